using System.Globalization;
using System.Text.RegularExpressions;
using ExactSim.Sampling;
using ExactSim.Statistics;
using ExactSim.Validation;

namespace ExactSim.PowerShell.Binding;

/// <summary>Finds the swept constants in a row of estimates: the numbers that an estimate does not have. A row from a file has no type to tell by.</summary>
internal static partial class SweptColumns
{
    private static readonly string[] Plain = NamesOf(typeof(Estimate));

    /// <summary>For each special kind of estimate, the columns that it adds.</summary>
    private static readonly (Type Kind, string[] Added)[] Kinds =
    [
        .. typeof(Estimate).Assembly.GetExportedTypes().Where(type => type.IsSubclassOf(typeof(Estimate)))
            .Select(type => (type, NamesOf(type).Except(Plain).ToArray())),
    ];

    public static string[] Of(object row, string[] names)
    {
        bool HasAll(string[] wanted) => Array.TrueForAll(wanted, name => ColumnChoice.Find(names, name) is not null);

        // A whole row shows its kind, so a constant may be called Horizon, as a column of another kind is. Some columns of a row could be of any kind.
        (Type Kind, string[] Added)[] possible = HasAll(Plain) ? Array.FindAll(Kinds, kind => HasAll(kind.Added)) : Kinds;
        bool hasQuantiles = Array.Exists(possible, kind => kind.Kind == typeof(SampleSummary));
        IEnumerable<string> added = names.Except(Plain.Concat(possible.SelectMany(kind => kind.Added)), StringComparer.OrdinalIgnoreCase);
        return [.. added.Where(name => !(hasQuantiles && QuantileName().IsMatch(name)) && IsNumber(Row.Read(row, name)))];
    }

    private static string[] NamesOf(Type type) => Array.ConvertAll(type.GetProperties(), property => property.Name);

    private static bool IsNumber(object? cell) => cell switch
    {
        string text => double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out _),
        _ => cell is double or float or decimal or int or long or NumericRecord,
    };

    [GeneratedRegex("^P[0-9_]+$")]
    private static partial Regex QuantileName();
}
