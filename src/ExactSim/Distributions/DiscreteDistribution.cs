using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Distributions;

/// <summary>A law of whole numbers from 0 on.</summary>
public abstract class DiscreteDistribution : Distribution
{
    private const double MaxLower = 2 * LawCatalog.MaxCount;

    private IWholeSource? source;

    private protected DiscreteDistribution()
    {
    }

    // Built at the first draw. Threads that race build equal tables.
    internal IWholeSource Source => source ??= NewSource();

    /// <summary>Readies the law for sampling as 64-bit whole numbers.</summary>
    public Simulation<WholeVariate, long> PrepareWhole() => new TableSampler(Source.Fill).Named(Expression);

    internal sealed override double Draw(ref RandomStream random) => Source.Draw(ref random);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal sealed override void Fill(ref LaneStream lanes, Span<double> values)
    {
        Span<long> counts = stackalloc long[LaneStream.Block];
        Source.Fill(ref lanes, counts);
        WholeSampler.ToDoubles(counts, values);
    }

    /// <summary>For a window within the support; null if it has no probability.</summary>
    internal abstract CountProfile? ProfileWithin(long first, long last);

    private protected abstract IWholeSource NewSource();

    /// <summary>For a whole number within the support.</summary>
    private protected abstract double LogMass(double count);

    /// <summary>For a whole number within the support, and below its upper end.</summary>
    private protected abstract Tails TailsAtCount(double count);

    private protected sealed override bool MayHaveAtom(double x) => double.IsInteger(x);

    private protected sealed override Truncation? Truncate(double low, double high)
    {
        if (low > MaxLower)
        {
            throw ExactSimException.Limit($"A count of at least {low} is needed, but 64-bit counts allow a lower bound up to {MaxLower}. Rescale the problem.");
        }

        // The conversion stops at the greatest 64-bit number, which is too far out for any law to reach.
        (long first, long last) = ((long)Math.Ceiling(low), (long)Math.Floor(high));
        return first <= last && ProfileWithin(first, last) is { } profile ? new CountTruncation(this, first, last, profile) : null;
    }

    private protected sealed override double LogDensityAt(double x) => double.IsInteger(x) ? LogMass(x) : double.NegativeInfinity;

    private protected sealed override Tails TailsAt(double x) => TailsAtCount(Math.Floor(x));

    // The tail that the caller gave is the one compared, so that Quantile(Cdf(k)) is k.
    private protected sealed override double Invert(Tails tails, bool fromAbove) => Search(tails, fromAbove);
}

/// <summary>Draws whole numbers, one at a time or a block at once.</summary>
internal interface IWholeSource
{
    long Draw(ref RandomStream random);

    void Fill(ref LaneStream lanes, Span<long> counts);
}
