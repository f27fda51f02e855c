using System.Collections;
using System.Globalization;

namespace ExactSim.Sampling;

/// <summary>A short name for a problem that is the same on every machine, so that shards of different problems are told apart.</summary>
internal static class Fingerprint
{
    /// <summary>Hashes numbers, text and lists of them by 64-bit FNV-1a. Anything else counts as its invariant text.</summary>
    public static string Of(params ReadOnlySpan<object?> parts)
    {
        ulong hash = 0xCBF29CE484222325;
        foreach (object? part in parts)
        {
            Add(ref hash, part);
        }

        // The letter keeps spreadsheets from reading it as a number.
        return string.Create(CultureInfo.InvariantCulture, $"p{hash:x16}");
    }

    private static void Add(ref ulong hash, object? part)
    {
        switch (part)
        {
            case double number:
                AddBytes(ref hash, BitConverter.DoubleToUInt64Bits(number), 8);
                break;
            case double[] numbers:
                foreach (double number in numbers)
                {
                    AddBytes(ref hash, BitConverter.DoubleToUInt64Bits(number), 8);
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
                    AddBytes(ref hash, letter, 2);
                }

                break;
        }

        AddBytes(ref hash, 0xFFFF, 2);
    }

    private static void AddBytes(ref ulong hash, ulong bytes, int count)
    {
        for (; count > 0; count--, bytes >>= 8)
        {
            hash = (hash ^ (byte)bytes) * 0x100000001B3;
        }
    }
}
