using System.Collections;
using System.Globalization;

namespace ExactSim.Sampling;

/// <summary>A short name for a problem that is the same on every machine, so that shards of different problems are told apart.</summary>
internal static class Fingerprint
{
    private const ulong OffsetBasis = 0xCBF29CE484222325, Prime = 0x100000001B3;

    /// <summary>Follows each part. It is no character, so that "ab", "c" and "a", "bc" differ.</summary>
    private const char EndOfPart = '\uFFFF';

    /// <summary>Hashes numbers, text and lists of them by 64-bit FNV-1a. Anything else counts as its invariant text.</summary>
    public static string Of(params ReadOnlySpan<object?> parts)
    {
        ulong hash = OffsetBasis;
        foreach (object? part in parts)
        {
            Add(ref hash, part);
        }

        // The letter keeps spreadsheets from reading it as a number.
        return string.Create(CultureInfo.InvariantCulture, $"p{hash:x16}");
    }

    /// <summary>The same fingerprint, hashed when it is first asked for. Lists are copied now, since their owner may change them before then.</summary>
    public static Lazy<string> Deferred(ReadOnlySpan<object?> parts)
    {
        object?[] copies = Array.ConvertAll(parts.ToArray(), Copy);
        return new Lazy<string>(() => Of(copies));
    }

    private static object? Copy(object? part) => part switch
    {
        double[] or double[,] => ((Array)part).Clone(),
        IEnumerable<double> numbers => numbers.ToList(),
        IEnumerable list and not string => list.Cast<object?>().Select(Copy).ToList(),
        _ => part,
    };

    private static void Add(ref ulong hash, object? part)
    {
        switch (part)
        {
            case double number:
                AddBytes(ref hash, BitConverter.DoubleToUInt64Bits(number), sizeof(double));
                break;
            case double[] numbers:
                foreach (double number in numbers)
                {
                    AddBytes(ref hash, BitConverter.DoubleToUInt64Bits(number), sizeof(double));
                }

                break;
            case IEnumerable list and not string:
                foreach (object? item in list)
                {
                    Add(ref hash, item);
                }

                break;
            default:
                foreach (char letter in Convert.ToString(part, CultureInfo.InvariantCulture) ?? "")
                {
                    AddBytes(ref hash, letter, sizeof(char));
                }

                break;
        }

        AddBytes(ref hash, EndOfPart, sizeof(char));
    }

    private static void AddBytes(ref ulong hash, ulong bytes, int count)
    {
        for (; count > 0; count--, bytes >>= 8)
        {
            hash = (hash ^ (byte)bytes) * Prime;
        }
    }
}
