using System.Management.Automation;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>A column to be read.</summary>
/// <param name="Cells">The column.</param>
/// <param name="IsNamedInFull">Whether the user asked for it by its whole name, and so for its numbers in the unit that the name states.</param>
internal readonly record struct ChosenColumn(TableColumn Cells, bool IsNamedInFull);

/// <summary>The columns that a cmdlet wants of its data.</summary>
/// <param name="Properties">Their names, as -Property gives them. Null means the main number, or <see cref="EveryColumn"/>.</param>
internal sealed record ColumnRequest(IReadOnlyList<string>? Properties)
{
    /// <summary>Without properties, takes every column that holds numbers or flags, and not only the main one.</summary>
    public bool EveryColumn { get; init; }

    /// <summary>Whether rows with no main number give all their measurements, and not a refusal.</summary>
    public bool AllowSeveral { get; init; }

    /// <summary>Whether data that lacks the properties gives its main number, and not a refusal.</summary>
    public bool ArePropertiesHints { get; init; }

    /// <summary>Whether infinite values are data. NaN never is.</summary>
    public bool AllowInfinity { get; init; }

    /// <summary>The column that says which group a row is in. It is read as text, and is no measurement unless the properties name it.</summary>
    public string? Label { get; init; }

    /// <summary>The names that help to find a file's header.</summary>
    public IEnumerable<string>? Expected => Label is null ? Properties : [.. Properties ?? [], Label];

    public TableColumn? LabelOf(Table table) => Label is null ? null : table.Require(Label);

    /// <summary>The columns that the properties name, in their order; null if the choice is left to the data.</summary>
    public ChosenColumn[]? Named(Table table)
    {
        if (Properties is null || (ArePropertiesHints && Properties.Any(name => table.Find(name) is null)))
        {
            return null;
        }

        return [.. Properties.SelectMany(name => Matching(table, name)).DistinctBy(choice => choice.Cells)];
    }

    private static IEnumerable<ChosenColumn> Matching(Table table, string name)
    {
        bool isPattern = name.AsSpan().ContainsAny('*', '?') && WildcardPattern.ContainsWildcardCharacters(name);
        if (!isPattern && table.Find(name) is { } found)
        {
            return [new ChosenColumn(found, IsNamedInFull: HeaderUnit.Of(name).Exponent == found.Unit.Exponent)];
        }

        string place = table.IsFile ? table.Source : $"Row 1 of {table.Source}";
        string[] names = ColumnChoice.Resolve([.. table.Columns.Select(column => column.Name)], [name], place);
        return names.Select(match => new ChosenColumn(table.Require(match), IsNamedInFull: true));
    }
}
