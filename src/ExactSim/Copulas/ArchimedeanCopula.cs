using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Copulas;

/// <summary>
/// An Archimedean copula, by Marshall and Olkin (1988): its generator at exponentials over one shared frailty.
/// All is in logarithms, since under strong dependence the frailty overflows or underflows.
/// </summary>
internal abstract class ArchimedeanCopula(CopulaFamily family, int dimension, double theta) : Copula
{
    /// <summary>Beyond these, theta gives the draws of independence or of perfect dependence, to the last digit.</summary>
    protected const double Smallest = 1e-100, Largest = 1e100;

    public sealed override CopulaDescription Description => new(family, dimension, Tau, theta, null, null);

    protected double Theta { get; } = double.CopySign(Math.Clamp(Math.Abs(theta), Smallest, Largest), theta + 0.0);

    protected abstract double Tau { get; }

    /// <summary>The copula with this theta, or else with this tau.</summary>
    /// <param name="family">An Archimedean family.</param>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="value">Theta or tau.</param>
    /// <param name="isTau">Which.</param>
    /// <param name="source">What errors call the value.</param>
    public static ArchimedeanCopula Create(CopulaFamily family, int dimension, double value, bool isTau, string source)
    {
        (double leastTheta, double leastTau) = family switch
        {
            CopulaFamily.Clayton => (-1.0 / (dimension - 1), -1.0 / ((2 * dimension) - 3)),
            CopulaFamily.Gumbel => (1, 0),
            _ => dimension == 2 ? (double.NegativeInfinity, -1) : (0, 0),
        };
        if (!(isTau ? value >= leastTau && value <= 1 : value >= leastTheta))
        {
            string range = isTau
                ? FormattableString.Invariant($"a tau from {leastTau:G6} to 1")
                : FormattableString.Invariant($"a theta of {leastTheta:G6} or more");
            string mend = value is < 0 and >= -1
                ? "For this negative dependence use -Family Gaussian or StudentT, or Frank in two dimensions."
                : "Give one in that range.";
            throw ExactSimException.Invalid($"{source} is {value}, but the {family} copula in {dimension} dimensions needs {range}. {mend}");
        }

        return family switch
        {
            CopulaFamily.Clayton => new ClaytonCopula(dimension, isTau ? Math.Max(leastTheta, 2 * value / (1 - value)) : value),
            CopulaFamily.Gumbel => new GumbelCopula(dimension, isTau ? 1 / (1 - value) : value),
            _ => new FrankCopula(dimension, isTau ? FrankCopula.ThetaOf(value) : value),
        };
    }

    public override void Draw(ref RandomStream random, Span<Tails> point)
    {
        double logFrailty = DrawLogFrailty(ref random);
        foreach (ref Tails coordinate in point)
        {
            coordinate = Generator(Math.Log(random.NextExponential()) - logFrailty);
        }
    }

    /// <summary>The uniform exp(-h).</summary>
    protected static Tails FromMinusLog(double h) => Tails.FromHazard(h).Swapped;

    protected abstract double DrawLogFrailty(ref RandomStream random);

    /// <summary>The frailty's Laplace transform at t, from log t.</summary>
    protected abstract Tails Generator(double logT);
}
