using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Copulas.Generators;

/// <summary>Splits a user's formula at its kinks, and checks that it is a generator: continuous, falling, convex, and 0 at 1.</summary>
internal sealed class GeneratorReader(FormulaText source, Action<FormattableString>? warn, CancellationToken cancellation)
{
    /// <summary>The formula is read from this far above 0 to this far below 1, and the generator goes on straight from there.</summary>
    private const double Edge = 1e-13;

    /// <summary>A piece stops this far short of a kink, as a share of t, so that rounding does not take it over to the other side.</summary>
    private const double KinkMargin = 1e-13;

    /// <summary>A leap in the generator or a fall in Kendall's function of up to this, at a kink, is rounding in the user's constants.</summary>
    private const double KinkRounding = 1e-11;

    /// <summary>Rounding that may move a draw by more than the first earns a warning, and by more than the second a refusal.</summary>
    private const double NotableBlur = 1e-9, MostBlur = 1e-5;

    private const int MostPieces = 1000, MostSwitchBoxes = 20_000;

    public static FormattableString Rule => $"A generator is convex, and falls to 0 as t goes from 0 to 1, as (t^(-2) - 1)/2 and -log(t) do.";

    /// <summary>The pieces, from 0 to 1.</summary>
    public GeneratorPiece[] Read(Expr formula)
    {
        if (!formula.DependsOn(GeneratorPiece.T))
        {
            throw ExactSimException.Invalid($"{source} does not depend on t.", Rule);
        }

        GeneratorPiece[] pieces = Split(formula.Fold<Expr>(WithCotangent));
        new ConvexityProof(source, pieces[^1]).Refute(Math.Clamp(Math.Log(2), pieces[^1].Shallowest, pieces[^1].Deepest));
        double offset = RoundingAtOne(pieces[^1]);
        pieces = Trimmed(Array.ConvertAll(pieces, piece => new GeneratorPiece(piece.Formula - offset, piece.Shallowest, piece.Deepest)));
        Array.ForEach(pieces, piece => new ConvexityProof(source, piece).Run(cancellation));
        CheckTop(pieces[^1]);
        foreach ((GeneratorPiece left, GeneratorPiece right) in pieces.Zip(pieces[1..]))
        {
            CheckKink(left.At(left.Shallowest), right.At(right.Deepest), left.Value(left.Shallowest).IsPositive);
        }

        return pieces;
    }

    // The derivatives of 1/tan(u) are differences of huge terms near the tangent's pole, where the cotangent's own are small.
    private static Expr WithCotangent(Expr node, Expr[] parts)
    {
        static Expr CotangentFor(Expr tangent) => Function.Cos.Of(tangent[0]) / Function.Sin.Of(tangent[0]);
        static bool IsTangent(Expr e) => e.Function == Function.Tan;

        return (node.Op, parts) switch
        {
            (Op.Divide, [var top, var bottom]) when IsTangent(bottom) => top * CotangentFor(bottom),
            (Op.Divide, [var top, { Op: Op.Power } power]) when IsTangent(power[0]) => top * Expr.Pow(CotangentFor(power[0]), power[1]),
            (Op.Power, [var lower, { IsConstant: true, Value: < 0 } power]) when IsTangent(lower) => Expr.Pow(CotangentFor(lower), -power.Value),
            _ => node.With(parts),
        };
    }

    private GeneratorPiece[] Split(Expr formula)
    {
        var search = new SwitchSearch(GeneratorPiece.T, SwitchingFunction.StepsOf(formula), MostSwitchBoxes);
        List<GeneratorPiece> pieces = [];
        for (double from = Edge; from < 1 - Edge;)
        {
            Switch? next = search.Next(from, 1 - Edge);
            if (next is { IsIsolated: false } || pieces.Count == MostPieces)
            {
                throw ExactSimException.OutOfReach(
                    $"{source} changes branch too often, or at no clear place, near t = {next?.Place ?? from:G4}.",
                    $"Write it with at most {MostPieces} pieces, as in if(t < 0.5, ..., ...).");
            }

            double to = next is null ? 1 - Edge : Math.Min(next.Place * (1 - KinkMargin), next.Place - (next.Beyond - next.Place));
            if (from < to)
            {
                pieces.Add(new GeneratorPiece(SwitchingFunction.BranchAt(formula, (from + to) / 2, Expr.Variable(1)), -Math.Log(to), -Math.Log(from)));
            }

            from = next is null ? 1 : Math.Max(next.Place * (1 + KinkMargin), next.Beyond);
        }

        return [.. pieces];
    }

    // Constants are rounded, so the value at 1 may miss 0. That can be much beside a flat generator's own values, as for Frank's with a large theta.
    private double RoundingAtOne(GeneratorPiece last)
    {
        double value = last.Value(0).Value;
        Interval bounds = new Tape(last.Formula).Enclose(new Interval(1 - 1e-15, 1));
        bool isRounding = bounds.Contains(0) || Math.Abs(value) < last.Value(last.Shallowest).Value / 100;
        return !double.IsFinite(value) || !bounds.IsBounded ? 0 : isRounding ? value : throw NotZero(value);
    }

    // A convex function that is 0 at 1 has tangents that reach 0 no later.
    private void CheckTop(GeneratorPiece last)
    {
        LogNumber value = last.Value(last.Shallowest);
        if (!value.IsPositive || !(last.At(last.Shallowest).Run <= 2 * last.Shallowest))
        {
            throw NotZero(value.Value);
        }
    }

    private ExactSimException NotZero(double value) => ExactSimException.Invalid(
        $"{source} is {value:G6} at t = 1, but must be 0 there.",
        $"Subtract that value. If you have the other convention's generator, which is 1 at 0, give its inverse function.");

    private void CheckKink(GeneratorPoint left, GeneratorPoint right, bool isPositive)
    {
        // The leap is measured by how far t would have to move to make it.
        double gap = left.Place.Lower * (left.Depth - right.Depth), leap = Math.Abs(left.LogValue - right.LogValue) * Math.Max(left.Run, right.Run);
        string? fault = !isPositive || !(leap <= KinkRounding + (2 * gap)) ? "leaps" : right.Run < left.Run - KinkRounding - gap ? "has a concave kink" : null;
        if (fault is not null)
        {
            throw ExactSimException.Invalid($"{source} {fault} at t = {ConvexityProof.Show(left.Depth)}.", Rule);
        }
    }

    // Terms that cancel, as in t^2 - 2t + 1, leave no digits near an end. The outer pieces stop where the rounding is still well within the way to that.
    private GeneratorPiece[] Trimmed(GeneratorPiece[] pieces)
    {
        (double Depth, double Blur) worst = default;
        for (int i = 0; i < pieces.Length; i++)
        {
            var proof = new ConvexityProof(source, pieces[i]);
            double[] ladder = pieces[i].Ladder(Math.Sqrt(2)), blurs = Array.ConvertAll(ladder, proof.Blur);
            double ToEnd(int rung) => Math.Min(ladder[rung], Math.Exp(-ladder[rung]));
            int[] lost = [.. Enumerable.Range(0, ladder.Length).Where(rung => !(blurs[rung] <= ToEnd(rung) / 2))];
            int first = i < pieces.Length - 1 ? 0 : lost.LastOrDefault(rung => ladder[rung] < Math.Log(2), -1) + 1;
            int last = i > 0 ? ladder.Length - 1 : lost.FirstOrDefault(rung => ladder[rung] >= Math.Log(2), ladder.Length) - 1;
            foreach (int rung in Enumerable.Range(0, ladder.Length).OrderByDescending(ToEnd))
            {
                bool isCut = rung < first || rung > last;
                double blur = isCut ? ToEnd(rung) : blurs[rung];
                if (blur > MostBlur || (isCut && first >= last))
                {
                    proof.Refute(ladder[rung]);
                    throw ExactSimException.OutOfReach(
                        $"{source} is level, or loses its digits to rounding, near t = {ConvexityProof.Show(ladder[rung])}.",
                        $"Write it as a product or a power, with no terms that cancel there, or make its dependence weaker.");
                }

                worst = blur > worst.Blur ? (ladder[rung], blur) : worst;
            }

            pieces[i] = new GeneratorPiece(pieces[i].Formula, ladder[first], ladder[last]);
        }

        if (worst.Blur > NotableBlur)
        {
            const string Mend = "A formula with no terms that cancel there would keep all digits.";
            warn?.Invoke($"Rounding in {source} may move a draw by up to {worst.Blur:0e0} near t = {ConvexityProof.Show(worst.Depth)}. {Mend}");
        }

        return pieces;
    }
}
