using System.Runtime.CompilerServices;

namespace ExactSim.Randomness;

/// <summary>The random streams of one seed. Stream i is a hash of (seed, i), so any of them starts at no cost.</summary>
internal readonly struct StreamFamily
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    private readonly ulong indexKey, key0, key1, key2, key3;

    public StreamFamily(long seed)
    {
        ulong state = Mix((ulong)seed);
        indexKey = Mix(state += Golden);
        key0 = Mix(state += Golden);
        key1 = Mix(state += Golden);
        key2 = Mix(state += Golden);
        key3 = Mix(state + Golden);
    }

    /// <summary>Each state word is a bijection of the index, so two streams of a seed never start alike.</summary>
    public RandomStream this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ulong hash = Mix(((ulong)index * Golden) ^ indexKey);
            return new RandomStream(Mix(hash + key0), Mix(hash + key1), Mix(hash + key2), Mix(hash + key3));
        }
    }

    /// <summary>A further stream for the same draw, whose state is four words from its first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RandomStream Spawn(ref RandomStream parent)
    {
        RandomStream copy = parent, child = new(copy.NextBits(), copy.NextBits(), copy.NextBits(), copy.NextBits());
        parent = copy;
        return child;
    }

    /// <summary>The finaliser of SplitMix64 (Steele, Lea and Flood 2014), a bijection with full avalanche.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }
}
