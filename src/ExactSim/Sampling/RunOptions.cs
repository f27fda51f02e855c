namespace ExactSim.Sampling;

/// <summary>How far a run has come.</summary>
/// <param name="Done">Draws finished.</param>
/// <param name="Count">Draws asked for.</param>
/// <param name="Remaining">The time left at the pace so far; null before the first draw is done.</param>
public sealed record RunProgress(long Done, long Count, TimeSpan? Remaining);

/// <summary>Which draws to make, and with what resources. Draw number i depends on the seed, i and the problem alone.</summary>
public sealed record RunOptions
{
    /// <summary>The most threads that a run may use.</summary>
    public const int MaxThreads = 1024;

    /// <summary>Draws are numbered from 0 up to this.</summary>
    public const long MaxDraws = 1L << 62;

    /// <summary>The number of draws.</summary>
    public long Count { get; init; } = 1;

    /// <summary>The seed. By default it is fresh entropy, below 2^53 so that it survives a trip through a double.</summary>
    public long Seed { get; init; } = FreshSeed();

    /// <summary>The number of the first draw.</summary>
    public long Skip { get; init; }

    /// <summary>The most threads to use. The default, one for each core, is also the most that are started.</summary>
    public int ThrottleLimit { get; init; } = Math.Min(Environment.ProcessorCount, MaxThreads);

    /// <summary>The confidence level of estimates.</summary>
    public double Confidence { get; init; } = 0.95;

    /// <summary>Called a few times a second, on the caller's thread, once a run has lasted a second.</summary>
    public Action<RunProgress>? Progress { get; init; }

    /// <summary>Stops the run, with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Throws if an option is out of range. Every run does this first.</summary>
    public void Validate()
    {
        if (Count < 1)
        {
            throw ExactSimException.Invalid($"-Count is {Count}. Ask for at least 1 draw.");
        }

        if (Skip < 0)
        {
            throw ExactSimException.Invalid($"-Skip is {Skip}. Draws are numbered from 0, so give 0 or more.");
        }

        if (Count > MaxDraws - Skip)
        {
            throw ExactSimException.Limit($"-Skip plus -Count passes the limit of {MaxDraws} draws for one seed. Lower them, or use several seeds.");
        }

        if (ThrottleLimit is < 1 or > MaxThreads)
        {
            throw ExactSimException.Invalid($"-ThrottleLimit is {ThrottleLimit}. Give from 1 to {MaxThreads} threads.");
        }

        if (Confidence is not (> 0 and < 1))
        {
            throw ExactSimException.Invalid($"-Confidence is {Confidence}. Give a fraction between 0 and 1, such as 0.95.");
        }
    }

    // The shared generator is seeded by the operating system, and unlike the cryptographic one it loads no native library.
    private static long FreshSeed() => Random.Shared.NextInt64(1L << 53);
}
