using System.Text.RegularExpressions;

namespace ExactSim.Tables;

/// <summary>The unit in a column's name, as in PD (%), spread_bps, EAD in thousands or Exposure (EUR m).</summary>
/// <param name="Stem">The name without it.</param>
/// <param name="Exponent">The power of ten by which it scales the column.</param>
/// <param name="IsCertain">False for a scale that is one only where an amount or a rate is expected: m may be metres, and bp blood pressure.</param>
internal sealed partial record HeaderUnit(string Stem, int Exponent, bool IsCertain)
{
    private const int LongestName = 200;

    /// <summary>Whether the unit names a currency.</summary>
    public bool HasCurrency { get; private init; }

    /// <summary>The power of ten of a word for thousands, millions or billions; null for any other.</summary>
    public static int? Magnitude(ReadOnlySpan<char> word) => word.ToString().ToUpperInvariant() switch
    {
        "K" or "000" or "000S" or "1000" or "1000S" or "THOUSAND" or "THOUSANDS" or "TSD" => 3,
        "M" or "MM" or "MN" or "MIO" or "MLN" or "MILLION" or "MILLIONS" => 6,
        "BN" or "MRD" or "BILLION" or "BILLIONS" => 9,
        _ => null,
    };

    /// <summary>Whether a cell is a unit and nothing else.</summary>
    public static bool IsUnit(string text) => text.Length > 0 && !NumberText.IsNumber(text) && Of($"x ({text})").Stem == "x";

    public static HeaderUnit Of(string name)
    {
        var none = new HeaderUnit(name, 0, IsCertain: true);
        if (name.Length > LongestName)
        {
            return none;
        }

        if (name is ['%', .. var rest] && rest.Any(char.IsLetter))
        {
            return new HeaderUnit(rest.Trim(' ', '_'), -2, IsCertain: true);
        }

        // The unit is the words at the end that belong to one. The first word is always the name's own.
        string text = Remarks().Replace(name, "");
        MatchCollection words = Word().Matches(text);
        (int Exponent, Match Word)? scale = null;
        bool hasCurrency = false;
        int first = words.Count;
        for (; first > 1; first--)
        {
            Match word = words[first - 1];
            (int? exponent, bool isCurrency) = Read(word.Value);

            // In VaR 99% or Top 1000, a number is part of the name.
            bool isNumber = word.Value == "1000" ? !text[..word.Index].Contains('(') : word.Value == "%" && IsLevel().IsMatch(text[..word.Index]);
            bool isJoint = word.Value is "in" or "IN" or "In" && first < words.Count;
            bool belongs = exponent is null ? isCurrency || isJoint : scale is null;
            if (isNumber || !belongs)
            {
                break;
            }

            scale = exponent is { } power ? (power, word) : scale;
            hasCurrency |= isCurrency;
        }

        string stem = first == words.Count ? text : text[..words[first].Index];
        stem = stem.TrimEnd(' ', '_', '-', ',', '/', '(', '[', '\'', '’', '\n', '\r');
        if (!stem.Any(char.IsLetter))
        {
            return none;
        }

        stem += stem.Count(letter => letter == '(') > stem.Count(letter => letter == ')') ? ")" : "";
        bool isCertain = scale is null || hasCurrency || scale.Value.Word.Value.ToUpperInvariant() switch
        {
            "K" or "M" or "MM" or "MN" or "BN" or "000" or "1000" => false,
            "BP" => text.AsSpan(Math.Min(stem.Length, text.Length)).ContainsAny('(', '['),
            _ => true,
        };
        return new HeaderUnit(stem, scale?.Exponent ?? 0, isCertain) { HasCurrency = hasCurrency };
    }

    // A word's scale, and whether it is a currency. It may be both, as in kEUR, MUSD, TEUR or USDm.
    private static (int? Exponent, bool IsCurrency) Read(string word)
    {
        string upper = word.ToUpperInvariant();
        int? exponent = upper switch
        {
            "%" or "％" or "PCT" or "PERCENT" or "PERCENTAGE" => -2,
            "‰" => -3,
            "BP" or "BPS" or "BASIS POINTS" or "BASISPOINTS" => -4,
            _ => Magnitude(word),
        };
        ReadOnlySpan<char> rest = upper;
        if (exponent is not null || Currency.Take(ref rest) is null)
        {
            return (exponent, false);
        }

        exponent = rest is "T" && upper[0] == 'T' ? Magnitude("K") : Magnitude(rest);
        return (exponent, rest.IsEmpty || exponent is not null);
    }

    [GeneratedRegex(@"(?i:basis points)|US\$|[\p{L}\d]+|[%％‰\p{Sc}]")]
    private static partial Regex Word();

    [GeneratedRegex(@"[\s(\[][\d.,]*\d\s?$")]
    private static partial Regex IsLevel();

    // Words beside a unit that do not change it.
    [GeneratedRegex(@"(?i)(?<=%)\s*of\s+(?:EAD|exposure|notional|par)\b|\bp\.\s?a\.?(?!\w)|\bper\s(?:annum|year)\b|\(\s*(?:decimal|fraction)\s*\)")]
    private static partial Regex Remarks();
}
