using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Distributions;

/// <summary>A law of one real number, with checked parameters. It is immutable, and displays as its <see cref="Expression"/>.</summary>
public abstract class Distribution
{
    private protected Distribution()
    {
    }

    /// <summary>The law as it is written, with numbers for its parameters, such as <c>Normal(0, 1)</c>. It parses back to the same law.</summary>
    public string Expression { get; internal set; } = "";

    /// <summary>The mean: infinite where it diverges, and NaN where both tails do.</summary>
    public abstract double Mean { get; }

    /// <summary>The variance: infinite where it diverges, and NaN where the mean is.</summary>
    public abstract double Variance { get; }

    /// <summary>The <see cref="Support"/>.</summary>
    internal Interval Range => new(Support.Low, Support.High);

    /// <summary>The least and greatest values, or the limits that they approach.</summary>
    private protected virtual (double Low, double High) Support => (0, double.PositiveInfinity);

    /// <summary>Reads a law such as <c>Gamma(k, 1/2)</c>, whose arguments may be formulas of the named constants.</summary>
    /// <exception cref="ExactSimException">The law is unknown, or a parameter is out of range.</exception>
    public static Distribution Parse(string text, IEnumerable<KeyValuePair<string, double>>? parameter = null) =>
        LawCatalog.Parse(new FormulaText("Distribution", text), ConstantTable.ScopeOf([], parameter));

    /// <summary>The density at x; for a law of whole numbers, the probability of x.</summary>
    public double Density(double x) => Math.Exp(LogDensity(x));

    /// <summary>The logarithm of <see cref="Density"/>, which stays finite where that underflows.</summary>
    public double LogDensity(double x) => double.IsInfinity(Checked(x)) || x < Support.Low || x > Support.High ? double.NegativeInfinity : LogDensityAt(x);

    /// <summary>The probability of x or less.</summary>
    public double Cdf(double x) => Split(Checked(x)).Lower;

    /// <summary>The probability of more than x. Unlike 1 - Cdf(x), it keeps its digits in the upper tail.</summary>
    public double Survival(double x) => Split(Checked(x)).Upper;

    /// <summary>The least x whose <see cref="Cdf"/> is at least p. For 0 and 1, the ends of the law's range.</summary>
    public double Quantile(double p) => Locate(Tails.FromLower(Probability(p)), fromAbove: false);

    /// <summary>The least x whose <see cref="Survival"/> is at most p. It reaches upper tails that 1 - p cannot express.</summary>
    public double UpperQuantile(double p) => Locate(Tails.FromUpper(Probability(p)), fromAbove: true);

    /// <summary>Readies the law for sampling. <see cref="DiscreteDistribution.PrepareWhole"/> gives the same draws as 64-bit whole numbers.</summary>
    public Simulation<Variate, double> Prepare() => new RealSampler(Fill).Named(Expression);

    /// <summary>The <see cref="Expression"/>.</summary>
    public override string ToString() => Expression;

    internal abstract double Draw(ref RandomStream random);

    /// <summary>A draw that builds no table, for a law that is drawn from only once.</summary>
    internal virtual double DrawOnce(ref RandomStream random) => Draw(ref random);

    /// <summary>The law given that its value is from low to high, either of which may be infinite; null if that has no probability.</summary>
    internal Truncation? Within(double low, double high)
    {
        (low, high) = (Math.Max(low, Support.Low), Math.Min(high, Support.High));
        return low < high || (low == high && MayHaveAtom(low)) ? Truncate(low, high) : null;
    }

    /// <summary>A block of draws. Laws override this with vector code, which must give the same bits at every width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal virtual void Fill(ref LaneStream lanes, Span<double> values)
    {
        foreach (ref double value in values)
        {
            value = Draw(ref lanes.Scalar);
        }
    }

    /// <summary>The logarithm of the limit at 0 of a density that behaves there as a constant times x^(shape - 1).</summary>
    private protected static double LogDensityAtZero(double shape, double logConstant) =>
        shape == 1 ? logConstant : shape < 1 ? double.PositiveInfinity : double.NegativeInfinity;

    /// <summary>Minus the logarithm of the upper tail.</summary>
    private protected static double Hazard(Tails tails) => tails.Lower < 0.5 ? -Elementary.Log1P(-tails.Lower) : -Math.Log(tails.Upper);

    /// <summary>For a finite x within the support.</summary>
    private protected abstract double LogDensityAt(double x);

    /// <summary>For a finite x within the support, and below its upper end.</summary>
    private protected abstract Tails TailsAt(double x);

    /// <summary>For a window within the support.</summary>
    private protected abstract Truncation? Truncate(double low, double high);

    private protected virtual bool MayHaveAtom(double x) => false;

    /// <summary>For tails that are both above 0. By default it searches, and compares the smaller tail.</summary>
    private protected virtual double QuantileAt(Tails tails) => Search(tails, fromAbove: tails.Upper < tails.Lower);

    private protected virtual double Invert(Tails tails, bool fromAbove) => QuantileAt(tails);

    /// <summary>Bisects the doubles from 0 on in the order of their bits, which takes at most 64 steps.</summary>
    private protected double Search(Tails tails, bool fromAbove)
    {
        long low = BitConverter.DoubleToInt64Bits(Math.Max(Support.Low, 0)) - 1, high = BitConverter.DoubleToInt64Bits(Support.High);
        while (high - low > 1)
        {
            long middle = low + ((high - low) / 2);
            Tails found = Split(BitConverter.Int64BitsToDouble(middle));
            (low, high) = (fromAbove ? found.Upper <= tails.Upper : found.Lower >= tails.Lower) ? (low, middle) : (middle, high);
        }

        return BitConverter.Int64BitsToDouble(high);
    }

    private static double Checked(double x) => double.IsNaN(x) ? throw ExactSimException.Invalid($"x is NaN. Give a number.") : x;

    private static double Probability(double p) =>
        p is >= 0 and <= 1 ? p : throw ExactSimException.Invalid($"p is {p}. Give a probability from 0 to 1, such as 0.95.");

    private Tails Split(double x) => x < Support.Low || double.IsNegativeInfinity(x) ? Tails.Before : x >= Support.High ? Tails.After : TailsAt(x);

    private double Locate(Tails tails, bool fromAbove) => tails.Lower == 0 ? Support.Low : tails.Upper == 0 ? Support.High : Invert(tails, fromAbove);
}
