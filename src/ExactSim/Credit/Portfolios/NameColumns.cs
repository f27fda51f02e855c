using System.Globalization;
using ExactSim.Formulas;
using ExactSim.Tables;

namespace ExactSim.Credit;

/// <summary>A portfolio's names and their numbers, checked. Names ignore case.</summary>
internal sealed class NameColumns
{
    public const int MaxNames = 1_000_000;

    /// <summary>Comparing spellings with more names than this would delay an error.</summary>
    private const int MostHinted = 20_000;

    private readonly double[][] columns;
    private readonly Dictionary<string, int> positions;

    /// <param name="names">The names.</param>
    /// <param name="given">A field's value for each name, or null if it has a default and none is given.</param>
    /// <param name="refuse">Makes the error for a column and a row.</param>
    /// <param name="place">Says where a row is.</param>
    public NameColumns(string[] names, Func<NameField, double[]?> given, Func<string, int, FormattableString, Exception> refuse, Func<int, string> place)
    {
        (Names, positions) = (names, new(CheckSize(names.Length), StringComparer.OrdinalIgnoreCase));
        for (int row = 0; row < names.Length; row++)
        {
            if (!positions.TryAdd(names[row], row))
            {
                throw refuse("Name", row, $"{TextColumn.Quote(names[row])} is a duplicate of the name on {place(positions[names[row]])}. Give each name once; case is ignored.");
            }
        }

        columns = new double[NameField.All.Length][];
        foreach (NameField field in NameField.All)
        {
            double[] values = columns[field.Position] = given(field) ?? [.. Enumerable.Repeat(field.Default!.Value, names.Length)];
            for (int row = 0; row < values.Length; row++)
            {
                values[row] = field == NameField.Intensity && double.IsNaN(values[row]) ? this[NameField.LongRunIntensity][row] : values[row];
                if (field.Fault(values[row]) is { } fault)
                {
                    throw refuse(field.Name, row, fault);
                }
            }
        }
    }

    public string[] Names { get; }

    public object[] Identity => [Names, .. columns];

    public double[] this[NameField field] => columns[field.Position];

    /// <summary>Like names, called N1, N2 and so on. A field that is not given is 0 or its default; the long-run intensity is then the initial one.</summary>
    public static NameColumns Alike(long size, Func<NameField, double?> given)
    {
        double level = given(NameField.LongRunIntensity) ?? given(NameField.Intensity) ?? throw ExactSimException.Invalid($"-Size needs -LongRunIntensity or -Intensity, such as 0.02 defaults a year.");
        string[] names = [.. Enumerable.Range(1, CheckSize(size)).Select(i => string.Create(CultureInfo.InvariantCulture, $"N{i}"))];
        return new NameColumns(
            names,
            field => [.. Enumerable.Repeat(given(field) ?? field.Default ?? (field == NameField.LongRunIntensity ? level : 0), names.Length)],
            (field, _, fault) => ExactSimException.Invalid($"-{(field == NameField.LongRunIntensity.Name && given(NameField.LongRunIntensity) is null ? NameField.Intensity.Name : field)}: {fault}"),
            row => names[row]);
    }

    public Cir Process(int name) => new(this[NameField.MeanReversion][name], this[NameField.LongRunIntensity][name], this[NameField.Volatility][name], this[NameField.Intensity][name]);

    /// <summary>A name's position, or null.</summary>
    public int? Find(ReadOnlySpan<char> name) => positions.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out int position) ? position : null;

    /// <summary>Says that a name is not in the portfolio, and what may have been meant.</summary>
    public string Unknown(ReadOnlySpan<char> name) => $"{TextColumn.Quote(name)} is an unknown name: it is not in the portfolio. "
        + (name.Length < 100 && Spelling.Nearest(name.ToString(), Names.Take(MostHinted)) is { } meant ? $"Did you mean {TextColumn.Quote(meant)}?" : $"Its names begin with {TextColumn.Quote(Names[0])}.");

    private static int CheckSize(long size) =>
        size < 1 ? throw ExactSimException.Invalid($"-Size is {size}. A portfolio needs at least 1 name.")
        : size > MaxNames ? throw ExactSimException.Limit($"The portfolio has {size:N0} names, past the limit of {MaxNames:N0}. Lower -Size, or split the file.")
        : (int)size;
}
