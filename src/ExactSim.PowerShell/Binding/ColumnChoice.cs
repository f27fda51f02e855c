using System.Management.Automation;
using ExactSim.Formulas;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Binding;

/// <summary>Chooses columns by their names alone, so that a record is read alike when it is live, deserialized or in a file.</summary>
internal static class ColumnChoice
{
    public const string Value = "Value", Time = "Time", Hit = "Hit", Path = "Path";

    private const int NamesShown = 12;

    /// <summary>Whether the rows are passages, whose Time is censored where Hit is false. On a path, Hit means something else.</summary>
    public static bool ArePassages(string[] names) => Find(names, Time) is not null && Find(names, Hit) is not null && Find(names, Path) is null;

    /// <summary>What the rows are. Only rows with a Path and a Time are asked whether a path comes twice.</summary>
    public static RowKind KindOf(string[] names, Func<bool> repeatsPath)
    {
        bool Has(params string[] wanted) => Array.TrueForAll(wanted, name => Find(names, name) is not null);
        return Has("Chain", "Iteration") ? RowKind.Chain
            : Has("Loss", "Probability", "Frequency") ? RowKind.Distribution
            : Has(Path, Time) && repeatsPath() ? RowKind.Paths
            : RowKind.Independent;
    }

    /// <summary>The column that holds the rows' main number, if its name tells.</summary>
    public static string? Main(string[] names) => Find(names, ArePassages(names) ? Time : Value) ?? (names is [var only] ? only : null);

    /// <summary>The names that -Property asks for, in its order. A name that is no column's is tried as a wildcard.</summary>
    public static string[] Resolve(string[] names, IEnumerable<string> wanted, string place) =>
        [.. wanted.SelectMany(name => Matches(names, name, place)).Distinct()];

    public static bool IsTime(string name) => name.Equals(Time, StringComparison.OrdinalIgnoreCase);

    public static bool IsPath(string name) => name.Equals(Path, StringComparison.OrdinalIgnoreCase);

    /// <summary>Marks the times of passages as censored where they were not hits. A column of counts that happens to be called Hit marks nothing.</summary>
    public static SampleColumn[] Censor(SampleColumn[] columns, SampleColumn hits) => hits.Values.Contains(0) && !hits.Values.AsSpan().ContainsAnyExcept(0, 1)
        ? Array.ConvertAll(columns, column => IsTime(column.Name) ? column with { Censored = Array.ConvertAll(hits.Values, hit => hit == 0) } : column)
        : columns;

    public static string? Find(string[] names, string name) => Array.Find(names, known => known.Equals(name, StringComparison.OrdinalIgnoreCase));

    public static string List(IEnumerable<string> names) => string.Join(", ", names.Take(NamesShown)) + (names.Skip(NamesShown).Any() ? ", ..." : "");

    private static string[] Matches(string[] names, string name, string place)
    {
        string[] found = Find(names, name) is { } exact ? [exact]
            : name.AsSpan().ContainsAny('[', '`') ? []
            : Array.FindAll(names, new WildcardPattern(name, WildcardOptions.IgnoreCase).IsMatch);
        string guess = found.Length == 0 && Spelling.Nearest(name, names) is { } meant ? $" Did you mean '{meant}'?" : "";
        return found.Length > 0
            ? found
            : throw ExactSimException.Invalid($"{place} has no property '{name}'.{guess} It has {(names.Length == 0 ? "none" : List(names))}.");
    }
}
