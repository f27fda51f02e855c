using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>A law on 0, 1, 2 and so on, with a probability for each. Bernoulli's law is its case of two.</summary>
internal sealed class Categorical(double[] probabilities) : DiscreteDistribution
{
    /// <summary>How far from 1 the probabilities may add up.</summary>
    private const double TotalRounding = 1e-9;

    public override double Mean => probabilities.Select((p, i) => p * i).Sum();

    public override double Variance
    {
        get
        {
            double mean = Mean;
            return probabilities.Select((p, i) => p * (i - mean) * (i - mean)).Sum();
        }
    }

    private protected override (double Low, double High) Support { get; } =
        (Array.FindIndex(probabilities, p => p > 0), Array.FindLastIndex(probabilities, p => p > 0));

    /// <summary>Checks that probabilities add up to 1, and takes out what rounding they have.</summary>
    /// <param name="probabilities">The probabilities.</param>
    /// <param name="source">What errors call them.</param>
    public static double[] Normalized(IReadOnlyList<double> probabilities, string source)
    {
        foreach ((int i, double p) in probabilities.Index())
        {
            if (p is not (>= 0 and <= 1))
            {
                throw ExactSimException.Invalid($"{source}: p{i + 1} is {p}, but must be from 0 to 1. Divide weights by their sum.");
            }
        }

        double total = probabilities.Sum();
        return Math.Abs(total - 1) <= TotalRounding
            ? [.. probabilities.Select(p => p / total)]
            : throw ExactSimException.Invalid(
                $"{source}: the probabilities add up to {total:G12}, but must add up to 1. Divide each by that sum, or write fractions such as 1/3.");
    }

    /// <summary>Picks a place in proportion to its weight, in one pass. A weight of 0 is never picked.</summary>
    public static int Pick(ReadOnlySpan<double> weights, double total, ref RandomStream random)
    {
        int last = weights.LastIndexOfAnyExcept(0.0), place = 0;
        for (double rest = total * random.NextUniform(); place < last && (rest -= weights[place]) >= 0;)
        {
            place++;
        }

        return place;
    }

    internal override double DrawOnce(ref RandomStream random) => Pick(probabilities, 1, ref random);

    private protected override IWholeSource NewSource() => new AliasTable(probabilities);

    internal override CountProfile? ProfileWithin(long first, long last)
    {
        int anchor = Enumerable.Range((int)first, (int)(last - first) + 1).MaxBy(i => probabilities[i]);
        return probabilities[anchor] > 0 ? new(anchor, k => Math.Log(probabilities[anchor + (int)k] / probabilities[anchor]), 0, CountShape.Listed) : null;
    }

    private protected override double LogMass(double count) => Math.Log(probabilities[(int)count]);

    private protected override Tails TailsAtCount(double count) =>
        new(Math.Min(1, probabilities.Take((int)count + 1).Sum()), Math.Min(1, probabilities.Skip((int)count + 1).Sum()));
}
