using System.Runtime.CompilerServices;

namespace ExactSim.Statistics;

/// <summary>Sorts doubles by the digits of their bits, from the last on. Unlike a comparison sort, it has no branch to mispredict.</summary>
internal static class RadixOrder
{
    private const int DigitBits = 11, Digits = 1 << DigitBits;

    /// <summary>The rows in the order of their values, none of which is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Of(double[] values)
    {
        ulong[] keys = new ulong[values.Length], nextKeys = new ulong[values.Length];
        int[] rows = new int[values.Length], nextRows = new int[values.Length], starts = new int[Digits];
        for (int row = 0; row < rows.Length; row++)
        {
            // Turning a negative number's bits over, and a positive one's sign, puts the bits in the numbers' order.
            long bits = BitConverter.DoubleToInt64Bits(values[row]);
            (keys[row], rows[row]) = ((ulong)(bits ^ ((bits >> 63) | long.MinValue)), row);
        }

        for (int shift = 0; shift < 64; shift += DigitBits)
        {
            Array.Clear(starts);
            foreach (ulong key in keys)
            {
                starts[(key >> shift) % Digits]++;
            }

            for (int digit = 0, total = 0; digit < Digits; digit++)
            {
                (starts[digit], total) = (total, total + starts[digit]);
            }

            for (int i = 0; i < keys.Length; i++)
            {
                int place = starts[(keys[i] >> shift) % Digits]++;
                (nextKeys[place], nextRows[place]) = (keys[i], rows[i]);
            }

            (keys, nextKeys, rows, nextRows) = (nextKeys, keys, nextRows, rows);
        }

        return rows;
    }
}
