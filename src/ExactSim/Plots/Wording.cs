using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace ExactSim.Plots;

/// <summary>Numbers and users' text, as pictures show them.</summary>
internal static partial class Wording
{
    /// <summary>A number in a legend has at least the first of these digits, and a double has at most the second.</summary>
    private const int LegendDigits = 5, AllDigits = 17;

    /// <summary>A law or a formula with its long numbers rounded, to the fewest digits at which those that differ still do.</summary>
    public static string Rounded(string formula)
    {
        static double Value(Match literal) => double.Parse(literal.Value, CultureInfo.InvariantCulture);
        int digits = DigitsApart([.. Literal().Matches(formula).Select(Value).Where(double.IsFinite)]);
        return Literal().Replace(formula, literal => literal.Value.Count(char.IsAsciiDigit) > digits + 1 && double.IsFinite(Value(literal))
            ? Number(Value(literal), digits)
            : literal.Value);
    }

    /// <summary>The fewest digits for a legend at which numbers that differ by more than rounding are shown apart.</summary>
    public static int DigitsApart(double[] values)
    {
        int Shown(int digits) => values.Select(value => Number(value, digits)).Distinct().Count();
        int wanted = Shown(AllDigits - 2);
        return Enumerable.Range(LegendDigits, AllDigits - LegendDigits).First(digits => Shown(digits) >= wanted);
    }

    /// <summary>Plain where that is short, and otherwise as 1.5e-7.</summary>
    public static string Number(double value, int digits = 4)
    {
        string[] parts = (value + 0.0).ToString($"e{digits - 1}", CultureInfo.InvariantCulture).Split('e');
        int power = int.Parse(parts[1], CultureInfo.InvariantCulture);
        string lead = digits > 1 ? parts[0].TrimEnd('0').TrimEnd('.') : parts[0];
        string scientific = FormattableString.Invariant($"{lead}e{power}");
        return power >= -4 && (power < 6 || (power < 20 && lead.Length > power - 2))
            ? decimal.Parse(scientific, NumberStyles.Float, CultureInfo.InvariantCulture).ToString(CultureInfo.InvariantCulture)
            : scientific;
    }

    /// <summary>With the fewest digits that keep neighbours apart and each near its place.</summary>
    public static string[] Numbers(IReadOnlyList<double> values)
    {
        // Rounding may move a number by this share of the way to its neighbour.
        const double MostShift = 0.02;
        const int FewestDigits = 3;
        double Shift(int i, int digits) => Math.Abs(double.Parse(Number(values[i], digits), CultureInfo.InvariantCulture) - values[i]);
        double Gap(int i) => Math.Abs(values[i] - values[i == 0 ? Math.Min(1, values.Count - 1) : i - 1]);
        bool Suffice(int digits) => Enumerable.Range(0, values.Count).All(i => Shift(i, digits) <= MostShift * Gap(i));
        int enough = Enumerable.Range(FewestDigits, AllDigits - FewestDigits).FirstOrDefault(Suffice, AllDigits);
        return [.. values.Select(value => Number(value, enough))];
    }

    /// <summary>A share that is not all never shows as 100%.</summary>
    public static string Percent(double share) => Number(100 * share, share is > 0.99 and < 1 - 1e-12 ? 3 - (int)Math.Log10(1 - share) : 3) + "%";

    public static string Count(long count, string noun) => string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>One line without the characters that XML forbids or that a terminal obeys, and no longer than this.</summary>
    public static string Plain(string text, int length = int.MaxValue)
    {
        var plain = new StringBuilder();
        foreach (Rune letter in text.EnumerateRunes())
        {
            if (plain.Length >= length)
            {
                return plain + "...";
            }

            plain.Append(Rune.IsControl(letter) || letter.Value is 0xFFFE or 0xFFFF ? " " : letter.ToString());
        }

        return plain.ToString();
    }

    [GeneratedRegex(@"(?<![\w.])(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")]
    private static partial Regex Literal();
}
