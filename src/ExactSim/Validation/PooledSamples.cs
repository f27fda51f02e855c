namespace ExactSim.Validation;

/// <summary>Two samples in one order. Values at or beyond the horizon count as equal.</summary>
internal sealed class PooledSamples
{
    private readonly List<(int First, int Second)> totals = [];

    /// <summary>From the values of each, in order.</summary>
    public PooledSamples(double[] first, double[] second, double? horizon)
    {
        First = first.Length;
        Second = second.Length;
        for (int i = 0, j = 0; i < First || j < Second; totals.Add((i, j)))
        {
            double value = j == Second || (i < First && first[i] < second[j]) ? first[i] : second[j];
            double through = value >= horizon ? double.PositiveInfinity : value;
            while (i < First && first[i] <= through)
            {
                i++;
            }

            while (j < Second && second[j] <= through)
            {
                j++;
            }
        }
    }

    /// <summary>The size of the first sample.</summary>
    public int First { get; }

    /// <summary>The size of the second.</summary>
    public int Second { get; }

    public double Count => (double)First + Second;

    /// <summary>The size of one sample that would be as far from its law as these two are from each other.</summary>
    public double EffectiveCount => First / Count * Second;

    /// <summary>For each distinct value, how many values of each sample are at or below it.</summary>
    public IReadOnlyList<(int First, int Second)> Totals => totals;

    /// <summary>For each distinct value, how many values of both samples are below it, and at or below it.</summary>
    public IEnumerable<(int Below, int Through)> Groups =>
        totals.Select((total, i) => (i == 0 ? 0 : totals[i - 1].First + totals[i - 1].Second, total.First + total.Second));

    /// <summary>The difference of the two distribution functions, times both sizes, so that it is exact.</summary>
    public long Lead((int First, int Second) total) => ((long)total.First * Second) - ((long)total.Second * First);
}
