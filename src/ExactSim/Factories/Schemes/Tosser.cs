using System.Runtime.CompilerServices;
using ExactSim.Distributions;
using ExactSim.Randomness;

namespace ExactSim.Factories.Schemes;

/// <summary>What one draw works with: the coins, its own random stream, and its budget of flips. Pass it by reference.</summary>
internal struct Tosser(Coin? first, Coin? second, long budget, CancellationToken cancellation)
{
    /// <summary>Rounds that need no flip are work too, and get this many beyond the budget.</summary>
    private const long FreeRounds = 30_000_000;

    /// <summary>So many rounds for each flip are not counted among those.</summary>
    private const int RoundsPerFlip = 4;

    /// <summary>A larger budget than this buys no more rounds without a flip.</summary>
    private const long MostFreeRounds = 1L << 30;

    /// <summary>Rounds are counted against their limit once in so many.</summary>
    private const int RoundsPerPause = 1 << 16;

    /// <summary>Up to here, single flips are quicker than a binomial variate.</summary>
    private const int FewFlips = 24;

    public RandomStream Random;

    /// <summary>The first coin counts as tails, unflipped, with 1 minus this probability.</summary>
    public double Thinning = 1;

    private readonly double chance = first?.Probability ?? double.NaN;
    private long rounds;

    public long Flips { get; private set; }

    public readonly CancellationToken Cancellation => cancellation;

    /// <summary>No draw within this budget of flips makes more rounds.</summary>
    public static double MostRounds(long budget) => ((double)RoundsPerFlip * budget) + Math.Clamp(budget, FreeRounds, MostFreeRounds) + RoundsPerPause;

    public void Start(in RandomStream stream)
    {
        Random = stream;
        Flips = 0;
        rounds = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Flip()
    {
        if (Thinning < 1 && Random.NextUniform() >= Thinning)
        {
            return false;
        }

        Spend(1);
        return chance >= 0 ? Random.NextUniform() < chance : Call(first!);
    }

    public bool FlipSecond()
    {
        Spend(1);
        return second!.Probability is { } probability ? Random.NextUniform() < probability : Call(second);
    }

    /// <summary>The heads in many tosses. A simulated coin gives them as one binomial variate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long CountHeads(Factory coin, long tosses)
    {
        if (coin == InputCoin.First && chance >= 0 && Thinning == 1 && tosses > FewFlips)
        {
            Spend(tosses);
            return Binomial(tosses, chance);
        }

        if (coin.CountAtOnce(ref this, tosses) is { } counted)
        {
            return counted;
        }

        long heads = 0;
        for (long i = 0; i < tosses; i++)
        {
            heads += Ask(coin) ? 1 : 0;
        }

        return heads;
    }

    /// <summary>The successes in so many trials with a known chance, which cost no flip.</summary>
    public long Binomial(long trials, double p) =>
        p <= 0.5 ? BinomialVariate.Draw(trials, p, ref Random) : trials - BinomialVariate.Draw(trials, 1 - p, ref Random);

    /// <summary>Tosses a coin from within a loop, which can be cancelled and cannot go on for ever.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Ask(Factory coin)
    {
        if ((++rounds & (RoundsPerPause - 1)) == 0)
        {
            Pause();
        }

        return coin == InputCoin.First ? Flip() : coin.Toss(ref this);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Spend(long flips)
    {
        if (flips > budget - Flips)
        {
            Overspent();
        }

        Flips += flips;
    }

    private readonly bool Call(Coin coin)
    {
        cancellation.ThrowIfCancellationRequested();
        return coin.Toss();
    }

    private readonly void Pause()
    {
        cancellation.ThrowIfCancellationRequested();
        if (rounds - (RoundsPerFlip * Flips) > Math.Clamp(budget, FreeRounds, MostFreeRounds))
        {
            throw ExactSimException.Limit(
                $"A draw was still undecided after {rounds:N0} rounds, most of them without a flip.",
                $"The function's constants are too extreme for its factory: bring them nearer to 1.");
        }
    }

    private readonly void Overspent() => throw ExactSimException.Limit(
        $"A draw was still undecided when its budget of {budget:N0} flips ran out, and a guess would bias the result.",
        $"Raise -MaxFlip. If that does not help, p or f(p) is too near 0 or 1 for this factory, or the bounds do not converge.");
}
