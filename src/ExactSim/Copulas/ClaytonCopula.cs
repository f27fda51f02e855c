using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Copulas;

/// <summary>Clayton's copula, with generator (1 + t)^(-1/θ) and a gamma frailty. Negative θ, down to -1 / (d - 1), has no frailty.</summary>
internal sealed class ClaytonCopula(int dimension, double theta) : ArchimedeanCopula(CopulaFamily.Clayton, dimension, theta)
{
    protected override double Tau => Math.Abs(Theta) == Smallest ? 0 : Theta / (Theta + 2);

    public override void Draw(ref RandomStream random, Span<Tails> point)
    {
        if (Theta > 0)
        {
            base.Draw(ref random, point);
            return;
        }

        // With a = -θ, the copula is s^(1/a), where s is 1 less the sum of 1 - u^a. Given the first k coordinates,
        // the next one shrinks s by a uniform to the power 1 / (1/a - k).
        double a = -Theta, left = 1, used = 0;
        for (int k = 0; k < point.Length; k++)
        {
            Tails shrink = Tails.FromHazard(random.NextExponential() / Math.Max(0, (1 / a) - k));
            double drop = left * shrink.Lower;
            left *= shrink.Upper;
            point[k] = FromMinusLog(-(drop < 0.5 ? Elementary.Log1P(-drop) : Math.Log(used + left)) / a);
            used += drop;
        }
    }

    protected override double DrawLogFrailty(ref RandomStream random)
    {
        var gamma = new GammaVariate(1 / Theta);
        return Math.Log(gamma.DrawCore(ref random)) + gamma.DrawLogFactor(ref random);
    }

    protected override Tails Generator(double logT) => FromMinusLog(Elementary.Softplus(logT) / Theta);
}
