using System.Runtime.CompilerServices;

namespace ExactSim.Factories.Schemes;

/// <summary>A product of linear functions of two coins. Each is tossed only if the answer still depends on it.</summary>
/// <param name="corners">The probability of heads after tails-tails, tails-heads, heads-tails and heads-heads.</param>
/// <param name="first">The coin that is tossed first.</param>
/// <param name="second">The other.</param>
internal sealed class Product(double[] corners, Factory first, Factory second) : Factory("Product", first, second)
{
    private readonly Factory first = first, second = second;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        (int afterTails, int afterHeads) = Answers(tosser.Random.NextUniform());
        int answers = afterTails == afterHeads || first.Toss(ref tosser) ? afterHeads : afterTails;
        return IsOpen(answers) ? second.Toss(ref tosser) == (answers == 2) : answers == 3;
    }

    protected override Forecast Predict(int point)
    {
        Forecast a = first.At(point), b = second.At(point);
        double[] cuts = [.. corners.Order()];
        double flips = 0;
        for (int i = 1; i < cuts.Length; i++)
        {
            (int afterTails, int afterHeads) = Answers((cuts[i - 1] + cuts[i]) / 2);
            double seconds = (IsOpen(afterTails) ? 1 - a.Chance : 0) + (IsOpen(afterHeads) ? a.Chance : 0);
            flips += (cuts[i] - cuts[i - 1]) * ((afterTails == afterHeads ? 0 : a.Flips) + (seconds * b.Flips));
        }

        return new(double.Lerp(double.Lerp(corners[0], corners[1], b.Chance), double.Lerp(corners[2], corners[3], b.Chance), a.Chance), flips);
    }

    private static bool IsOpen(int answers) => answers is 1 or 2;

    // For each side of the first coin, two bits: the answer after the second's tails, and after its heads.
    private (int AfterTails, int AfterHeads) Answers(double u) =>
        ((u < corners[0] ? 1 : 0) | (u < corners[1] ? 2 : 0), (u < corners[2] ? 1 : 0) | (u < corners[3] ? 2 : 0));
}
