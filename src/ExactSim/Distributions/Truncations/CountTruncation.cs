using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions.Truncations;

/// <summary>A truncated law of whole numbers.</summary>
/// <param name="law">The law before truncation.</param>
/// <param name="first">The window's least value.</param>
/// <param name="last">Its greatest, or the greatest that 64 bits hold.</param>
/// <param name="profile">The probabilities about the likeliest value between them.</param>
internal sealed class CountTruncation(DiscreteDistribution law, long first, long last, CountProfile profile)
    : Truncation(first, last == long.MaxValue ? double.PositiveInfinity : last)
{
    /// <summary>The values in a <see cref="HeadTable"/>, unless the law is listed.</summary>
    private const int HeadSize = 4095;

    private readonly CountHat hat = new(profile, first, last);

    // An anchor beyond 2^53 is no double, so its probability is found from that of the nearest one.
    public override double LogChance => law.LogDensity(profile.Anchor) - profile.At((long)(double)profile.Anchor - profile.Anchor) + Math.Log(Sums.Total);

    private CountSums Sums => field ??= new CountSums(profile, first, last, law.Range.High);

    public override double Draw(ref RandomStream random) => DrawWhole(ref random);

    public long DrawWhole(ref RandomStream random) => hat.Draw(ref random);

    public override double Quantile(Tails tails) => WholeQuantile(tails);

    public long WholeQuantile(Tails tails) => Sums.Quantile(tails);

    /// <summary>A table, for many draws.</summary>
    public IWholeSource NewSource()
    {
        if (profile.Shape == CountShape.LogConcave)
        {
            return new LogConcaveTable(profile.Anchor, last, k => profile.At(k), first);
        }

        long end = profile.Shape == CountShape.Listed ? last : Math.Min(last, first + HeadSize - 1);
        IEnumerable<double> head = Enumerable.Range(0, (int)(end - first) + 1).Select(i => Math.Exp(profile.At(first + i - profile.Anchor)));
        CountTruncation? rest = end < last ? new(law, end + 1, last, law.ProfileWithin(end + 1, last)!) : null;
        return new HeadTable(first, [.. head, rest is null ? 0 : Math.Exp(profile.At(end + 1 - profile.Anchor)) * rest.Sums.Total], rest);
    }
}
