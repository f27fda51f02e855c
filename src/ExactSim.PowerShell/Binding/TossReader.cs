using System.Collections;
using System.Globalization;
using ExactSim.Sampling;

namespace ExactSim.PowerShell.Binding;

/// <summary>Reads tosses strictly. PowerShell's own conversion takes the strings 'False' and '0', and any other object, for true.</summary>
/// <param name="property">The property of each row that holds the toss. Without it, a row must have only one, or one called Value.</param>
internal sealed class TossReader(string? property)
{
    public const string Accepted = "true, false, 1 or 0";

    private readonly List<bool> tosses = [];

    public IReadOnlyList<bool> Tosses => tosses;

    /// <summary>True for heads, false for tails, and null for anything else.</summary>
    public static bool? Read(object? value) => Argument.Unwrap(value) switch
    {
        bool heads => heads,
        NumericRecord record => Bit(record),
        char letter => Read(letter.ToString()),
        string text => bool.TryParse(text, out bool heads) ? heads : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? Bit(number) : null,
        IConvertible number and not (Enum or DateTime or DBNull) => Bit(number.ToDouble(CultureInfo.InvariantCulture)),
        _ => null,
    };

    /// <summary>A value as an error shows it.</summary>
    public static string Show(object? value) => Argument.Unwrap(value) switch
    {
        null => "$null",
        var other => Convert.ToString(other, CultureInfo.InvariantCulture) is { Length: > 40 } text ? $"'{text[..40]}...'" : string.Create(CultureInfo.InvariantCulture, $"'{other}'"),
    };

    /// <summary>Takes one pipeline input, or a whole list.</summary>
    public void Add(object? input)
    {
        object? item = Argument.Unwrap(input);
        foreach (object? row in Row.IsList(item) ? (IEnumerable)item! : new[] { item })
        {
            object? cell = Cell(Argument.Unwrap(row));
            tosses.Add(Read(cell) ?? throw ExactSimException.Invalid($"Toss {tosses.Count + 1} of the input is {Show(cell)}, but must be {Accepted}. Mend it, since skipping it could bias the result."));
        }
    }

    private static bool? Bit(double number) => number == 1 ? true : number == 0 ? false : null;

    private object? Cell(object? row)
    {
        if (row is null || (property is null && (Row.IsBare(row) || Row.IsList(row) || row is NumericRecord)))
        {
            return row;
        }

        object? cell = (property ?? (Row.Names(row) is [var only] ? only : ColumnChoice.Find(Row.Names(row), ColumnChoice.Value))) is { } name ? Row.Read(row, name) : Row.Absent;
        return cell != Row.Absent ? cell : throw ExactSimException.Invalid(
            $"Toss {tosses.Count + 1} of the input has {(property is null ? "no single property" : $"no property '{property}'")}. Name the one that holds the toss with -Property; it has {ColumnChoice.List(Row.Names(row))}.");
    }
}
