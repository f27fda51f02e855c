using ExactSim.Randomness;

namespace ExactSim.Inference.Proposals;

/// <summary>Picks places in proportion to weights that are given by their logarithms, of any size. A weight of 0 is never picked.</summary>
internal sealed class WeightedChoice
{
    private readonly double[] totals;

    /// <summary>Takes the array over. At least one logarithm must be finite.</summary>
    public WeightedChoice(double[] logWeights)
    {
        totals = logWeights;
        double top = totals.Max(), total = 0;
        foreach (ref double entry in totals.AsSpan())
        {
            entry = total += Math.Exp(entry - top);
        }
    }

    public int Pick(ref RandomStream random) => FirstAbove(totals, Math.Min(totals[^1] * random.NextUniform(), Math.BitDecrement(totals[^1])));

    // The place of the first of some rising numbers that is above the value.
    private static int FirstAbove(double[] rising, double value)
    {
        int low = 0, high = rising.Length;
        while (low < high)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = rising[middle] > value ? (low, middle) : (middle + 1, high);
        }

        return low;
    }
}
