using System.Globalization;

namespace ExactSim.Tables;

/// <summary>The marks that may stand before a number's decimals.</summary>
[Flags]
internal enum DecimalMark
{
    None = 0,
    Point = 1,
    Comma = 2,
    Both = Point | Comma,
}

/// <summary>Reads one number as people write it: 1,234.5 or 1.234,5 or 1 234,5, and 40%, 25bp, $100 or (100).</summary>
internal static class NumberText
{
    private const int Longest = 400;
    private const string Currencies = "$€£¥₹";

    public static bool IsNumber(ReadOnlySpan<char> text) => Read(text, DecimalMark.Point) is not null || Read(text, DecimalMark.Comma) is not null;

    /// <summary>The finite number that the text is under this decimal mark, or null.</summary>
    public static double? Read(ReadOnlySpan<char> text, DecimalMark mark)
    {
        if (text.Length > Longest)
        {
            return null;
        }

        Span<char> plain = stackalloc char[text.Length], digits = stackalloc char[text.Length + 16];
        for (int i = 0; i < text.Length; i++)
        {
            plain[i] = Plain(text[i]);
        }

        ReadOnlySpan<char> body = Undress(plain, out bool negative, out long exponent);
        if (body.IndexOfAny('e', 'E') is >= 0 and int at)
        {
            if (!int.TryParse(body[(at + 1)..], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int power))
            {
                return null;
            }

            exponent += power;
            body = body[..at];
        }

        int split = body.IndexOf(mark == DecimalMark.Point ? '.' : ',');
        ReadOnlySpan<char> whole = split < 0 ? body : body[..split], fraction = split < 0 ? [] : body[(split + 1)..];
        int length = Ungroup(whole, digits);

        // A percentage moves the exponent, so that 1.1% is the same double as 0.011.
        return length >= 0 && length + fraction.Length > 0 && !fraction.ContainsAnyExceptInRange('0', '9')
            && digits[length..].TryWrite(CultureInfo.InvariantCulture, $".{fraction}e{exponent}", out int written)
            && double.Parse(digits[..(length + written)], NumberStyles.Float, CultureInfo.InvariantCulture) is var size && double.IsFinite(size)
            ? (negative ? 0 - size : size)
            : null;
    }

    private static char Plain(char letter) => letter switch
    {
        >= '\uFF01' and <= '\uFF5E' => (char)(letter - '\uFF01' + '!'),
        '\u2212' or '\u2013' => '-',
        '\u00A0' or '\u2009' or '\u202F' => ' ',
        '\u2019' => '\'',
        _ => letter,
    };

    // Takes off the sign, accountants' brackets, a currency's symbol and a unit.
    private static ReadOnlySpan<char> Undress(ReadOnlySpan<char> text, out bool negative, out long exponent)
    {
        bool bracketed = text is ['(', .., ')'];
        text = (bracketed ? text[1..^1] : text).Trim(Currencies).Trim();
        negative = bracketed || text is ['-', ..];
        text = (!bracketed && text is ['-' or '+', ..] ? text[1..] : text).TrimStart(Currencies).TrimStart();
        (int unit, exponent) = text switch
        {
            [.., '%'] => (1, -2),
            [.., 'b', 'p'] => (2, -4),
            [.., 'b', 'p', 's'] => (3, -4),
            _ => (0, 0),
        };
        return text[..^unit].TrimEnd();
    }

    // Copies the digits of a whole number and counts them, or gives -1. Groups have three digits, or two before the last as in India.
    private static int Ungroup(ReadOnlySpan<char> whole, Span<char> digits)
    {
        int first = whole.IndexOfAnyExceptInRange('0', '9'), length = 0;
        if (first < 0)
        {
            whole.CopyTo(digits);
            return whole.Length;
        }

        if (first is 0 or > 3 || whole[0] == '0' || whole[first] is not (',' or '.' or ' ' or '\''))
        {
            return -1;
        }

        foreach (Range range in whole.Split(whole[first]))
        {
            ReadOnlySpan<char> group = whole[range];
            bool fits = length == 0 || group.Length == 3 || (group.Length == 2 && whole[first] == ',' && range.End.Value < whole.Length);
            if (!fits || group.ContainsAnyExceptInRange('0', '9'))
            {
                return -1;
            }

            group.CopyTo(digits[length..]);
            length += group.Length;
        }

        return length;
    }
}
