using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;

namespace ExactSim.Diffusions.Methods.Flows;

/// <summary>
/// Adds up the rates in a <see cref="LinearFlow"/>'s work, and picks among them. Many are the leaves of a binary tree of sums, so that an event
/// costs their logarithm (Gibson and Bruck 2000). A sum is always made afresh from its two parts, so rounding errors do not build up.
/// </summary>
internal static class RateTable<TCode>
    where TCode : struct, ISystemCode
{
    private static int Count
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => default(TCode).Sources;
    }

    private static bool IsTree
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Count > LinearFlow.MaxListed && !default(TCode).HasBound;
    }

    /// <summary>The total; NaN if a rate is negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Total(ref double work)
    {
        if (Count == 0 || IsTree)
        {
            return Count == 0 ? 0 : Unsafe.Add(ref work, 1);
        }

        double total = Unsafe.Add(ref work, 1);
        double least = total;
        for (int i = 1; i < Count; i++)
        {
            total += Unsafe.Add(ref work, 1 + i);
            least = double.MinNative(least, Unsafe.Add(ref work, 1 + i));
        }

        return least < 0 ? double.NaN : total;
    }

    /// <summary>The rate that holds this height, when all are stacked in their order. The height is below the total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Pick(ref double work, double height)
    {
        if (IsTree)
        {
            return Descend(ref work, height);
        }

        int picked = 0;
        double stacked = 0;
        for (int i = 0; i < Count - 1; i++)
        {
            stacked += Unsafe.Add(ref work, 1 + i);
            picked += Numerics.Branchless.One(height >= stacked);
        }

        return picked;
    }

    /// <summary>Makes every sum, after all the rates have been set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Rebuild(ref double work)
    {
        if (IsTree)
        {
            int leaves = LinearFlow.FirstRateOf(Count, ratesVary: false);
            for (int unused = leaves + Count; unused < 2 * leaves; unused++)
            {
                Unsafe.Add(ref work, unused) = 0;
            }

            for (int node = leaves - 1; node > 0; node--)
            {
                Sum(ref work, node);
            }
        }
    }

    /// <summary>Makes the sums above the rates that a source's event has changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Update(ref double work, int[][] affected, int source)
    {
        if (IsTree)
        {
            int leaves = LinearFlow.FirstRateOf(Count, ratesVary: false);
            foreach (int rate in affected[source])
            {
                for (int node = (leaves + rate) / 2; node > 0; node /= 2)
                {
                    Sum(ref work, node);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Sum(ref double work, int node)
    {
        double left = Unsafe.Add(ref work, 2 * node), right = Unsafe.Add(ref work, (2 * node) + 1);
        Unsafe.Add(ref work, node) = double.MinNative(left, right) < 0 ? double.NaN : left + right;
    }

    // Rounding must never lead to a rate of zero.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Descend(ref double work, double height)
    {
        int leaves = LinearFlow.FirstRateOf(Count, ratesVary: false);
        int node = 1;
        while (node < leaves)
        {
            double left = Unsafe.Add(ref work, 2 * node);
            int isRight = Numerics.Branchless.One(height >= left) & Numerics.Branchless.One(Unsafe.Add(ref work, (2 * node) + 1) > 0);
            height -= isRight * left;
            node = (2 * node) + isRight;
        }

        return node - leaves;
    }
}
