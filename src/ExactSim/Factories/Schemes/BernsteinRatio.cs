using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace ExactSim.Factories.Schemes;

/// <summary>
/// Tosses d times. After k heads it gives heads with probability ones[k] and tails with probability zeros[k], and otherwise
/// starts again (Mossel and Peres 2005). For a polynomial the two add up to 1, so one round is enough.
/// </summary>
internal sealed class BernsteinRatio(double[] ones, double[]? zeros, Factory input) : UnaryFactory(NameOf(ones, zeros).ToString(), input)
{
    private int Degree => ones.Length - 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        while (true)
        {
            long heads = tosser.CountHeads(Input, Degree);
            double u = tosser.Random.NextUniform();
            if (zeros is null || u < ones[heads] + zeros[heads])
            {
                return u < ones[heads];
            }
        }
    }

    protected override Forecast Expect(double q)
    {
        double one = 0, either = 0;
        for (int k = 0; k <= Degree; k++)
        {
            double weight = Math.Exp(SpecialFunctions.BinomialLn(Degree, k) + (k * Math.Log(q)) + ((Degree - k) * Math.Log(1 - q)));
            one = one + (weight * ones[k]);
            either = either + (weight * (zeros is null ? 1 : ones[k] + zeros[k]));
        }

        return new(one / either, Degree / either);
    }

    private static FactoryMethod NameOf(double[] ones, double[]? zeros) =>
        zeros is null ? FactoryMethod.Polynomial : ones.Length == 2 ? FactoryMethod.Logistic : FactoryMethod.Rational;
}
