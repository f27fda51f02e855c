using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;
using ExactSim.Credit;
using ExactSim.Inference;
using ExactSim.Statistics;

namespace ExactSim.Sharding;

/// <summary>Takes an estimate or a row of a loss distribution apart into flat columns, and rebuilds it from them after CSV, JSON, CLIXML or remoting.</summary>
internal static class RowColumns
{
    /// <summary>Each kind of row, with a column that the kinds after it lack.</summary>
    private static readonly (Type Type, string? Mark)[] Kinds =
    [
        (typeof(LossProbability), nameof(LossProbability.Frequency)),
        (typeof(JamEstimate), nameof(JamEstimate.WeightSum)),
        (typeof(WeightedEstimate), nameof(WeightedEstimate.LogIntegral)),
        (typeof(Estimate), null),
    ];

    private static readonly ConcurrentDictionary<Type, PropertyInfo[]> Columns = new();

    public static Dictionary<string, object?> Of(object row) => ColumnsOf(row.GetType()).ToDictionary(column => column.Name, column => column.GetValue(row));

    /// <summary>Rebuilds a row of the kind that the columns show.</summary>
    /// <param name="cell">A column's value, as text or typed; null if there is none.</param>
    /// <param name="place">How messages name the row.</param>
    public static object Read(Func<string, object?> cell, string place)
    {
        Type type = Kinds.First(kind => kind.Mark is null || cell(kind.Mark) is not (null or "")).Type;
        object row = RuntimeHelpers.GetUninitializedObject(type);
        foreach (PropertyInfo column in ColumnsOf(type))
        {
            object? value = cell(column.Name);
            if (value is not (null or ""))
            {
                string wanted = column.PropertyType == typeof(bool) ? "True or False" : column.PropertyType == typeof(long) ? "a whole number in plain digits" : "a number";
                column.SetValue(row, Convert(value, column.PropertyType) ?? throw ExactSimException.Invalid($"{place} has '{value}' as its {column.Name}, which is not {wanted}. Export the shard again."));
            }
            else if (column.Name is not (nameof(Estimate.Gaps) or nameof(Estimate.Problem)))
            {
                throw ExactSimException.Invalid(
                    $"{place} has no {column.Name}, so it is not a whole estimate. Give the output of -Summary or of an estimator, with all its columns; for a CSV file, check that it is not cut short, and the -Delimiter.");
            }
        }

        return row;
    }

    private static PropertyInfo[] ColumnsOf(Type type) =>
        Columns.GetOrAdd(type, kind => [.. kind.GetProperties().Where(property => property.CanWrite).OrderBy(property => property.DeclaringType == kind)]);

    private static object? Convert(object value, Type type)
    {
        // A float has lost digits, and anything else that is not text or a number has no business here.
        string? text = value is string or bool or double or decimal or long or int or BigInteger ? System.Convert.ToString(value, CultureInfo.InvariantCulture) : null;
        return text is null ? null
            : type == typeof(string) ? text
            : type == typeof(bool) ? (bool.TryParse(text, out bool flag) ? flag : null)
            : type == typeof(long) ? (long.TryParse(Invariant(text), NumberStyles.Integer, CultureInfo.InvariantCulture, out long whole) ? whole : null)
            : double.TryParse(Invariant(text), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && !double.IsNaN(number) ? number : null;
    }

    // Export-Csv writes numbers in its own culture, but never with thousands separators, so a comma can only be the decimal sign.
    private static string Invariant(string number) => string.Concat(number.Select(letter => letter switch
    {
        ',' or '\u066B' => ".",
        '\u2212' => "-",
        '∞' => "Infinity",
        _ => char.GetUnicodeCategory(letter) == UnicodeCategory.Format ? "" : letter.ToString(),
    }));
}
