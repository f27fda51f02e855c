using System.Globalization;
using System.Numerics;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Binding;

/// <summary>Collects one column's cells as numbers, or says which cell is not one.</summary>
/// <param name="name">The column's name.</param>
/// <param name="place">Names a row, given its number from 0.</param>
/// <param name="isOptional">Whether the column is a label, to be left out, if it has no number at all.</param>
/// <param name="allowInfinity">Whether infinite values are data.</param>
internal sealed class ColumnBuilder(string name, Func<int, string> place, bool isOptional, bool allowInfinity)
{
    private readonly List<double> values = [];
    private int flags;
    private char mark;
    private string? firstFault;

    public string Name => name;

    public void Add(double number)
    {
        if (!double.IsFinite(number) && (double.IsNaN(number) || !allowInfinity))
        {
            throw Refuse(Locate(string.Create(CultureInfo.InvariantCulture, $"is {number}, not a finite number. Mend the row, or filter it out with Where-Object.")));
        }

        values.Add(firstFault is null ? number : throw Refuse(firstFault));
    }

    public void AddRange(ReadOnlySpan<double> numbers)
    {
        values.EnsureCapacity(values.Count + numbers.Length);
        foreach (double number in numbers)
        {
            Add(number);
        }
    }

    public void AddCell(object? cell)
    {
        if (Number(cell is string written ? Plain(written) : cell) is { } number)
        {
            Add(number);
        }
        else if (Flag(cell) is { } flag)
        {
            flags++;
            Add(flag ? 1 : 0);
        }
        else
        {
            firstFault ??= Locate(Fault(cell));
            if (!isOptional || values.Count > 0 || (cell is string text && HasComma(text)))
            {
                throw Refuse(firstFault);
            }
        }
    }

    /// <summary>The column, or null for a label.</summary>
    public SampleColumn? Build() => values.Count == 0 ? null : new SampleColumn(name, [.. values]) { IsFlag = flags == values.Count };

    private static double? Number(object? cell) => cell switch
    {
        double number => number,
        string text => double.TryParse(text.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null,
        NumericRecord record => record.Number,
        float single => double.Parse(single.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
        BigInteger big => (double)big,
        int or long or decimal or short or sbyte or ulong or uint or ushort or byte => Convert.ToDouble(cell, CultureInfo.InvariantCulture),
        _ => null,
    };

    private static bool? Flag(object? cell) => cell as bool? ?? (bool.TryParse(cell as string, out bool flag) ? flag : null);

    private static string Fault(object? cell) => cell switch
    {
        _ when cell == Row.Absent => "is missing. Give every row that property.",
        null or DBNull => "is $null. Fill it in, or filter the row out with Where-Object.",
        string text when string.IsNullOrWhiteSpace(text) => "is empty. Fill it in, or filter the row out with Where-Object.",
        string text => $"is '{(text.Length > 40 ? text[..40] + "..." : text)}', " + (HasComma(text)
            ? "whose comma could be read in two ways. Write decimals with a point, as in 0.25, and no thousands separators; or give the file as -Path, which detects its decimal mark."
            : "which is not a number. Mend the row, or filter it out with Where-Object."),
        _ => $"is a {cell.GetType().Name}, not a number. Give numbers, or name a property that holds them with -Property.",
    };

    private static bool HasComma(string text) => text.Contains(',', StringComparison.Ordinal) && !text.Any(letter => char.IsLetter(letter) && letter is not ('e' or 'E'));

    // Export-Csv writes the culture's decimal comma and no separators. A column that has had one of the two marks may not have the other.
    private string Plain(string text)
    {
        if (NumberFormatInfo.CurrentInfo.NumberDecimalSeparator != "," || text.AsSpan().IndexOfAny('.', ',') is not (>= 0 and var at) || Number(text.Replace(',', '.')) is null)
        {
            return text;
        }

        mark = mark == default || mark == text[at] ? text[at] : throw Refuse(Locate($"is '{text}', but the column mixes the decimal comma and the decimal point. Use one of them throughout."));
        return text.Replace(',', '.');
    }

    private string Locate(string fault) => $"{place(values.Count)}: '{name}' {fault}";

    private ExactSimException Refuse(string message) =>
        new(Refusal.InvalidInput, isOptional ? $"{message} To leave the column out, choose the others with -Property or Select-Object." : message);
}
