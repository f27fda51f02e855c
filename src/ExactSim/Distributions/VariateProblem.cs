using System.Numerics;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Distributions;

/// <summary>How variates are drawn. Every method is exact.</summary>
public enum VariateMethod
{
    /// <summary>The law's own algorithm, which is the quickest.</summary>
    Auto,

    /// <summary>The quantile of a uniform variate. Draw i uses draw i of Uniform(0, 1) with the same seed.</summary>
    Inversion,

    /// <summary>Box and Muller's pairs, for the normal and lognormal laws.</summary>
    BoxMuller,
}

/// <summary>Draws of a law of one number, which may be truncated.</summary>
/// <param name="Law">The law.</param>
public sealed record VariateProblem(Distribution Law)
{
    /// <summary>The draws are those of the law given that it is at least this.</summary>
    public double Lower { get; init; } = double.NegativeInfinity;

    /// <summary>The draws are those of the law given that it is at most this.</summary>
    public double Upper { get; init; } = double.PositiveInfinity;

    /// <summary>The method.</summary>
    public VariateMethod Method { get; init; }

    private bool IsTruncated => !(Lower <= Law.Range.Low && Upper >= Law.Range.High);

    private bool IsPlain => Method == VariateMethod.Auto && !IsTruncated;

    private string MethodName => Method == VariateMethod.Auto ? "Exact" : Method.ToString();

    /// <summary>Checks the problem, and readies it for sampling.</summary>
    /// <exception cref="ExactSimException">The bounds leave no probability, or the method does not serve the law.</exception>
    public Simulation<Variate, double> Prepare() =>
        IsPlain ? Law.Prepare() : Named(new RealSampler(Law is DiscreteDistribution ? AsDoubles(WholeFill()) : RealFill(), MethodName));

    /// <summary>The same draws as 64-bit whole numbers, for a law of those.</summary>
    /// <exception cref="ExactSimException">As for <see cref="Prepare"/>, or the law is one of real numbers.</exception>
    public Simulation<WholeVariate, long> PrepareWhole() =>
        Law is not DiscreteDistribution discrete ? throw ExactSimException.Invalid($"{Law} is no law of whole numbers. Use {nameof(Prepare)}.")
        : IsPlain ? discrete.PrepareWhole()
        : Named(new TableSampler(WholeFill(), MethodName));

    private static BlockFill<double> AsDoubles(BlockFill<long> fill) => (ref LaneStream lanes, Span<double> values) =>
    {
        Span<long> counts = stackalloc long[LaneStream.Block];
        fill(ref lanes, counts);
        WholeSampler.ToDoubles(counts, values);
    };

    private static BlockFill<T> Inverting<T>(Func<Tails, T> quantile) => (ref LaneStream lanes, Span<T> values) =>
    {
        Span<double> uniforms = stackalloc double[LaneStream.Block];
        lanes.FillUniform(uniforms);
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = quantile(Tails.FromLower(uniforms[i]));
        }
    };

    private static BlockFill<double> ByBoxMuller(double mean, double sd, bool isLogarithm) => (ref LaneStream lanes, Span<double> values) =>
    {
        BoxMuller.Fill(ref lanes, values);
        foreach (ref Vector<double> value in values.Vectors())
        {
            Vector<double> normal = new Vector<double>(mean) + (sd * value);
            value = isLogarithm ? VectorMath.Exp(normal) : normal;
        }
    };

    private Simulation<TRecord, TValue> Named<TRecord, TValue>(Simulation<TRecord, TValue> sampler) =>
        sampler.Named(Law.Expression, Math.Max(Lower, Law.Range.Low) + 0.0, Math.Min(Upper, Law.Range.High) + 0.0, Method);

    private BlockFill<double> RealFill() => (Method, Law, IsTruncated) switch
    {
        (VariateMethod.Auto, _, _) => new WindowFilter(Law, Truncated()).Fill,
        (VariateMethod.Inversion, _, _) when Truncated() is var cut =>
            Inverting(QuantileTable.OfSmooth(p => cut.Quantile(Tails.FromLower(p)), p => cut.Quantile(Tails.FromUpper(p))).At),
        (VariateMethod.BoxMuller, Normal normal, false) => ByBoxMuller(normal.Mean, normal.Deviation, isLogarithm: false),
        (VariateMethod.BoxMuller, LogNormal { Logarithm: var normal }, false) => ByBoxMuller(normal.Mean, normal.Deviation, isLogarithm: true),
        _ => throw WrongMethod(),
    };

    private BlockFill<long> WholeFill() => Method switch
    {
        VariateMethod.Auto => ((CountTruncation)Truncated()).NewSource().Fill,
        VariateMethod.Inversion => Inverting(((CountTruncation)Truncated()).WholeQuantile),
        _ => throw WrongMethod(),
    };

    private ExactSimException WrongMethod() =>
        Method != VariateMethod.BoxMuller
            ? ExactSimException.Invalid($"-Method is {Method}, but must be one of {string.Join(", ", Enum.GetNames<VariateMethod>())}.")
        : Law is Normal or LogNormal
            ? ExactSimException.Invalid($"-Method BoxMuller makes whole normal laws, and cannot keep to -Lower or -Upper. Use -Method Auto or Inversion.")
        : ExactSimException.Invalid($"-Method BoxMuller makes Normal and LogNormal variates, not {Law}. Use -Method Auto or Inversion, which serve any law.");

    private Truncation Truncated()
    {
        if (!(Lower <= Upper))
        {
            throw ExactSimException.Invalid($"-Lower is {Lower} and -Upper is {Upper}. Give a -Lower that is below -Upper.");
        }

        FormattableString window =
            double.IsPositiveInfinity(Upper) ? (FormattableString)$"from -Lower {Lower} on"
            : double.IsNegativeInfinity(Lower) ? (FormattableString)$"up to -Upper {Upper}"
            : $"from -Lower {Lower} to -Upper {Upper}";
        string values = Law is DiscreteDistribution ? "whole numbers" : "real numbers";
        string mend = Lower == Upper && Law is not DiscreteDistribution ? "Give a -Lower that is below -Upper." : "Widen or move the bounds.";
        return Law.Within(Lower, Upper) ?? throw ExactSimException.Invalid(
            $"{Law} has no probability {FormattableString.Invariant(window)}.",
            $"Its values are {values} from {Law.Range.Low} to {Law.Range.High}. {mend}");
    }
}
