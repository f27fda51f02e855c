using System.Numerics;

namespace ExactSim.Formulas;

/// <summary>The positions of the variables in an expression, a bit for each. The first 64, which are nearly always all, need no array.</summary>
internal readonly struct VariableSet
{
    private const int WordSize = 64;

    private readonly ulong first;
    private readonly ulong[]? rest;

    private VariableSet(ulong first, ulong[]? rest)
    {
        this.first = first;
        this.rest = rest;
    }

    public static VariableSet Of(int position)
    {
        (int word, int bit) = Math.DivRem(position, WordSize);
        if (word == 0)
        {
            return new VariableSet(1UL << bit, null);
        }

        ulong[] rest = new ulong[word];
        rest[^1] = 1UL << bit;
        return new VariableSet(0, rest);
    }

    public VariableSet Union(in VariableSet other)
    {
        if (rest is null || other.rest is null || rest == other.rest)
        {
            return new VariableSet(first | other.first, rest ?? other.rest);
        }

        (ulong[] longer, ulong[] shorter) = rest.Length >= other.rest.Length ? (rest, other.rest) : (other.rest, rest);
        ulong[] both = [.. longer];
        for (int word = 0; word < shorter.Length; word++)
        {
            both[word] |= shorter[word];
        }

        return new VariableSet(first | other.first, both);
    }

    public IEnumerable<int> Positions()
    {
        for (int word = 0; word <= (rest?.Length ?? 0); word++)
        {
            for (ulong bits = word == 0 ? first : rest![word - 1]; bits != 0; bits &= bits - 1)
            {
                yield return (word * WordSize) + BitOperations.TrailingZeroCount(bits);
            }
        }
    }

    public bool Overlaps(in VariableSet other)
    {
        ulong shared = first & other.first;
        for (int word = Math.Min(rest?.Length ?? 0, other.rest?.Length ?? 0) - 1; word >= 0 && shared == 0; word--)
        {
            shared = rest![word] & other.rest![word];
        }

        return shared != 0;
    }
}
