using System.Runtime.CompilerServices;

namespace ExactSim.Statistics;

/// <summary>Sorts doubles by the upper half of their bits in three counting passes, and then by comparison the few that this leaves level.</summary>
internal static class RadixOrder
{
    private const int DigitBits = 11, Digits = 1 << DigitBits;

    /// <summary>The values in order, and the row of each. None may be NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double[] Sorted, int[] Rows) Of(double[] values)
    {
        ulong[] keys = SortedKeys(values);
        int[] rows = Array.ConvertAll(keys, key => (int)key);
        double[] sorted = values.Take(rows);
        for (int start = 0, end = 1; start < keys.Length; start = end++)
        {
            while (end < keys.Length && keys[end] >> 32 == keys[start] >> 32)
            {
                end++;
            }

            if (end - start > 1)
            {
                sorted.AsSpan(start..end).Sort(rows.AsSpan(start..end));
            }
        }

        return (sorted, rows);
    }

    /// <summary>A key has a value's upper bits above its row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ulong[] SortedKeys(double[] values)
    {
        ulong[] keys = new ulong[values.Length], next = new ulong[values.Length];
        int[] starts = new int[Digits];
        for (int row = 0; row < keys.Length; row++)
        {
            // Turning a negative number's bits over, and a positive one's sign, puts the bits in the numbers' order.
            long bits = BitConverter.DoubleToInt64Bits(values[row]);
            keys[row] = ((ulong)(bits ^ ((bits >> 63) | long.MinValue)) >> 32 << 32) | (uint)row;
        }

        for (int shift = 32; shift < 64; shift += DigitBits, (keys, next) = (next, keys))
        {
            Array.Clear(starts);
            foreach (ulong key in keys)
            {
                starts[(key >> shift) % Digits]++;
            }

            for (int digit = 0, total = 0; digit < Digits; digit++)
            {
                int inBucket = starts[digit];
                starts[digit] = total;
                total += inBucket;
            }

            foreach (ulong key in keys)
            {
                next[starts[(key >> shift) % Digits]++] = key;
            }
        }

        return keys;
    }
}
