using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ExactSim.Statistics;

/// <summary>
/// Counts whole numbers, and tells how many lie below any. Each entry holds the count of its seven or fewer smaller siblings,
/// so that, unlike in a Fenwick tree, every call takes the same steps and no branch is mispredicted.
/// </summary>
internal readonly struct CountTree
{
    private const int DigitBits = 3, Siblings = 1 << DigitBits;

    private readonly int[][] tiers;

    /// <summary>For numbers from 0 to the greatest.</summary>
    public CountTree(int greatest) =>
        tiers = [.. Enumerable.Range(0, (int.Log2(greatest) / DigitBits) + 1).Select(tier => new int[(greatest >> (tier * DigitBits)) + Siblings])];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int number)
    {
        foreach (int[] tier in tiers)
        {
            // A lane that compares true is -1.
            Span<int> family = tier.AsSpan(number & -Siblings, Siblings);
            (Vector256.Create<int>(family) - Vector256.GreaterThan(Vector256<int>.Indices, Vector256.Create(number & (Siblings - 1)))).CopyTo(family);
            number >>= DigitBits;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Below(int number)
    {
        int count = 0;
        foreach (int[] tier in tiers)
        {
            count += tier[number];
            number >>= DigitBits;
        }

        return count;
    }
}
