using System.Globalization;
using System.Text.RegularExpressions;
using ExactSim.Tables;

namespace ExactSim.Credit;

/// <summary>What the name of a portfolio's column says: which number it holds, in what unit, and for a PD over what time.</summary>
internal sealed partial class ColumnHeading
{
    private const int MonthsInYear = 12, LongestName = 200;

    /// <summary>Amounts that are often the exposure, but may leave out what is not yet drawn.</summary>
    private static readonly string[] Amounts = ["BALANCE", "OUTSTANDING", "PRINCIPAL", "AMOUNT", "FACEVALUE", "PAR"];

    /// <summary>The fields that banks qualify, as in Downturn LGD. An equity's volatility is not an intensity's.</summary>
    private static readonly NameField[] Qualified = [NameField.Exposure, NameField.Recovery, NameField.Lgd, NameField.Pd];

    private readonly string key;

    public ColumnHeading(string name)
    {
        name = name[..Math.Min(name.Length, LongestName)];
        Match tenor = Tenor().Match(name);
        if (tenor.Success && Mentions(name, NameField.Pd))
        {
            Years = double.Parse(tenor.Groups["count"].Value, CultureInfo.InvariantCulture) / (tenor.Groups["months"].Success ? MonthsInYear : 1);
            name = name.Remove(tenor.Index, tenor.Length);
        }

        HeaderUnit unit = HeaderUnit.Of(name);
        Exponent = unit.Exponent;
        key = Table.Key(unit.Stem);
        Field = Array.Find(NameField.All, field => field.Keys.Contains(key));
        Guess = Array.FindAll(Qualified, field => Mentions(unit.Stem, field)) switch
        {
            [var only] => only,
            [] when Words(unit.Stem).All(word => Amounts.Contains(word) || word is "LOAN" or "CURRENT") || Amounts.Contains(key) => NameField.Exposure,
            _ => null,
        };
    }

    /// <summary>The field that has this name, or null.</summary>
    public NameField? Field { get; }

    /// <summary>The field that the name suggests, or null.</summary>
    public NameField? Guess { get; }

    /// <summary>The place of the name among its field's, of which the first is the best.</summary>
    public int Rank => Array.IndexOf(Field!.Keys, key);

    /// <summary>The power of ten of the unit.</summary>
    public int Exponent { get; }

    /// <summary>The time that a PD's name states, as PD 5Y and 12-month PD do.</summary>
    public double? Years { get; }

    private static string[] Words(string name) => [.. Word().Matches(name).Select(word => word.Value.ToUpperInvariant()).DefaultIfEmpty("")];

    // Whether some words in a row are one of the field's names.
    private static bool Mentions(string name, NameField field)
    {
        string[] words = Words(name);
        return Enumerable.Range(0, words.Length).Any(first =>
            Enumerable.Range(first + 1, words.Length - first).Any(end => field.Keys.Contains(string.Concat(words[first..end]))));
    }

    [GeneratedRegex(@"\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|[0-9]+")]
    private static partial Regex Word();

    [GeneratedRegex(@"(?<count>[0-9]+(?:\.[0-9]+)?)[\s_-]*(?i:years?|yrs?|y|(?<months>months?|mths?|mo|m))(?!\p{Ll})")]
    private static partial Regex Tenor();
}
