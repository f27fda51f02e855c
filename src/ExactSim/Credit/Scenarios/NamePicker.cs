using System.Runtime.CompilerServices;
using ExactSim.Distributions;
using ExactSim.Randomness;

namespace ExactSim.Credit.Scenarios;

/// <summary>Picks names in proportion to their rates, in constant time. It has no table if every rate is zero.</summary>
internal sealed class NamePicker
{
    public NamePicker(double[] rates)
    {
        Total = rates.Sum();
        Table = Total > 0 ? new AliasTable(rates) : null;
    }

    public double Total { get; }

    public AliasTable? Table { get; }
}

/// <summary>One scenario's picks. After the first few they are made in batches, so that the cache misses of a large table overlap.</summary>
internal sealed class NameBatch
{
    private const int Size = 32;

    private readonly int[] names = new int[Size];
    private AliasTable? table;
    private int taken;

    public void Start(NamePicker picker) => (table, taken) = (picker.Table, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Next(ref RandomStream random)
    {
        int place = taken++;
        if (place < Size)
        {
            return (int)table!.Draw(ref random);
        }

        if (place % Size == 0)
        {
            Refill(ref random);
        }

        return names[place % Size];
    }

    private void Refill(ref RandomStream random)
    {
        foreach (ref int name in names.AsSpan())
        {
            name = (int)table!.Draw(ref random);
        }
    }
}
