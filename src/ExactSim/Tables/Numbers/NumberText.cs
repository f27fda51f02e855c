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

/// <summary>What a cell is as a number.</summary>
/// <param name="Values">Its value under each decimal mark; null under one with which it is no finite number.</param>
/// <param name="Exponent">The power of ten that it shows, as % and bp do; null if it shows none.</param>
/// <param name="Currency">Its currency, if it has one.</param>
internal readonly record struct Reading((double? Point, double? Comma) Values, int? Exponent = null, string? Currency = null)
{
    public bool IsNumber => Values is not (null, null);

    /// <summary>The mark without which the cell is no number: None if it has no mark, and Both if each gives another number.</summary>
    public DecimalMark Needs => Values switch
    {
        (not null, null) => DecimalMark.Point,
        (null, not null) => DecimalMark.Comma,
        var (point, comma) => point == comma ? DecimalMark.None : DecimalMark.Both,
    };
}

/// <summary>Reads one number as people write it: 1,234.5 or 1.234,5 or 1 234,5, and 40%, 25bp, $100, USD 2.5m or (100).</summary>
internal static class NumberText
{
    private const int Longest = 400;

    /// <summary>Room for a point and an exponent beside the digits.</summary>
    private const int Spare = 16;

    public static bool IsNumber(ReadOnlySpan<char> text) => Readings(text, 0).IsNumber;

    /// <summary>The finite number that the text is under this decimal mark, or null.</summary>
    public static double? Read(ReadOnlySpan<char> text, DecimalMark mark) =>
        mark == DecimalMark.Point ? Readings(text, 0).Values.Point : Readings(text, 0).Values.Comma;

    /// <summary>An infinity as .NET, R or Python writes it, or null.</summary>
    public static double? Infinity(ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> word = text is ['-' or '−' or '+', ..] ? text[1..] : text;
        if (word is "∞" || word.Equals("Inf", StringComparison.OrdinalIgnoreCase) || word.Equals("Infinity", StringComparison.OrdinalIgnoreCase))
        {
            return text[0] is '-' or '−' ? double.NegativeInfinity : double.PositiveInfinity;
        }

        return null;
    }

    /// <summary>Reads a cell. Unless it shows a scale of its own, it is scaled by this power of ten.</summary>
    public static Reading Readings(ReadOnlySpan<char> text, int exponent)
    {
        if (text.IsEmpty || text.Length > Longest)
        {
            return default;
        }

        if (exponent == 0 && AsProgramsWrite(text) is { IsNumber: true } simple)
        {
            return simple;
        }

        Span<char> plain = stackalloc char[text.Length];
        for (int i = 0; i < text.Length; i++)
        {
            plain[i] = Plain(text[i]);
        }

        ReadOnlySpan<char> body = plain;
        bool isNegative = TakeSign(ref body);
        string? currency = Currency.Take(ref body);
        isNegative = isNegative || TakeSign(ref body);
        int? own = TakeScale(ref body, isAmount: currency is not null);

        // An accountant's format shows zero as a dash beside the currency.
        if (currency is not null && body is "-" or "—")
        {
            return new Reading((0, 0), own, currency);
        }

        long power = own ?? exponent;
        return new Reading((Value(body, '.', power, isNegative), Value(body, ',', power, isNegative)), own, currency);
    }

    // Digits with at most a sign, a point and an exponent, and not three decimals, which could be a group of thousands.
    private static Reading AsProgramsWrite(ReadOnlySpan<char> text)
    {
        const NumberStyles Style = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        if (text is [.., '.', _, _, _] || !char.IsAsciiDigit(text[^1]) || !double.TryParse(text, Style, CultureInfo.InvariantCulture, out double number))
        {
            return default;
        }

        return double.IsFinite(number) ? new Reading((number + 0, text.Contains('.') ? null : number + 0)) : default;
    }

    // A scale moves the exponent, so that 1.1% is the same double as 0.011.
    private static double? Value(ReadOnlySpan<char> body, char mark, long exponent, bool isNegative)
    {
        if (body.IndexOfAny('e', 'E') is >= 0 and int at)
        {
            // No program groups the digits of a number that has an exponent.
            if (!int.TryParse(body[(at + 1)..], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int power)
                || body[..at].Contains(mark == '.' ? ',' : '.'))
            {
                return null;
            }

            exponent += power;
            body = body[..at];
        }

        int split = body.IndexOf(mark);
        ReadOnlySpan<char> whole = split < 0 ? body : body[..split];
        ReadOnlySpan<char> fraction = split < 0 ? [] : body[(split + 1)..];
        Span<char> digits = stackalloc char[body.Length + Spare];
        int length = Ungroup(whole, digits);
        if (length < 0 || length + fraction.Length == 0 || fraction.ContainsAnyExceptInRange('0', '9')
            || !digits[length..].TryWrite(CultureInfo.InvariantCulture, $".{fraction}e{exponent}", out int written))
        {
            return null;
        }

        double size = double.Parse(digits[..(length + written)], NumberStyles.Float, CultureInfo.InvariantCulture);
        double value = isNegative ? 0 - size : size;
        return double.IsFinite(value) ? value : null;
    }

    private static char Plain(char letter) => letter switch
    {
        >= '\uFF01' and <= '\uFF5E' => (char)(letter - '\uFF01' + '!'),
        '\u2212' or '\u2013' => '-',
        '\u00A0' or '\u2009' or '\u202F' => ' ',
        '\u2019' => '\'',
        _ => letter,
    };

    // Takes off a sign, accountants' brackets, or the minus that ledgers put last.
    private static bool TakeSign(ref ReadOnlySpan<char> text)
    {
        (Range rest, bool isNegative) = text switch
        {
            ['(', .., ')'] => (1..^1, true),
            ['-', _, ..] => (1.., true),
            ['+', _, ..] => (1.., false),
            [.., >= '0' and <= '9', '-'] => (..^1, true),
            _ => (.., false),
        };
        text = text[rest].Trim();
        return isNegative;
    }

    // Without a currency, 3M may be three months and 10k a race.
    private static int? TakeScale(ref ReadOnlySpan<char> text, bool isAmount)
    {
        int end = text.LastIndexOfAnyInRange('0', '9') + 1;
        ReadOnlySpan<char> unit = text[end..].TrimStart();
        int? exponent = unit switch
        {
            "%" => -2,
            "‰" => -3,
            "bp" or "bps" or "BP" or "BPS" => -4,
            [_, ..] when isAmount => HeaderUnit.Magnitude(unit),
            _ => null,
        };
        text = exponent is null ? text : text[..end];
        return exponent;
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
