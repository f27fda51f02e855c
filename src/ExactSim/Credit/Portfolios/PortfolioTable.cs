using ExactSim.Formulas;
using ExactSim.Tables;

namespace ExactSim.Credit;

/// <summary>Reads a portfolio's names from a table.</summary>
internal static class PortfolioTable
{
    public static readonly string[] Header = ["Name", .. NameField.All.Select(field => field.Name)];

    /// <param name="table">The rows.</param>
    /// <param name="warn">Is told where a default is used that may not have been meant.</param>
    public static NameColumns Read(Table table, Action<string>? warn)
    {
        if (table.RowCount == 0)
        {
            throw table.HeaderError($"there are no rows. Give one for each name, with the columns Name, MeanReversion, LongRunIntensity and Volatility.");
        }

        TextColumn name = table.Require("Name");
        var columns = new NameColumns(
            [.. Enumerable.Range(0, table.RowCount).Select(row => name.Filled(row).ToString())],
            field => field.Default is null ? table.Require(field.Name).Numbers() : Optional(table, field, warn),
            (column, row, fault) => table.Require(column).Error(row, fault),
            table.Place);
        return EndsWithTotals(columns) ? throw name.Error(table.RowCount - 1, $"this row holds the totals of the others, and would count as a name. Remove it.") : columns;
    }

    private static double[]? Optional(Table table, NameField field, Action<string>? warn)
    {
        string fallback = field == NameField.Intensity ? "its LongRunIntensity" : FormattableString.Invariant($"{field.Default}");
        if (table.Find(field.Name) is not { } column)
        {
            if (table.Columns.FirstOrDefault(other => Resembles(Table.Key(other.Name), Table.Key(field.Name))) is { } alike)
            {
                warn?.Invoke($"{table.Source} has no column {field.Name}, so each name has {fallback}. The column {TextColumn.Quote(alike.Name)} is ignored; rename it if it was meant.");
            }

            return null;
        }

        int[] empty = [.. Enumerable.Range(0, table.RowCount).Where(row => column[row].IsEmpty)];
        if (empty.Length > 0)
        {
            warn?.Invoke(column.Error(empty[0], $"the cell is empty, so the name has {fallback}.{(empty.Length > 1 ? $" The column has {empty.Length} such cells." : "")}").Message);
        }

        return column.Numbers(field.Default);
    }

    private static bool Resembles(string other, string wanted) => !Header.Select(Table.Key).Contains(other)
        && (other.Contains(wanted, StringComparison.Ordinal) || (other.Length > 4 && wanted.Contains(other, StringComparison.Ordinal)) || Spelling.Nearest(wanted, [other]) is not null);

    // A company may be called Total, so the numbers must add up too.
    private static bool EndsWithTotals(NameColumns columns) =>
        columns.Names.Length > 2 && Table.Key(columns.Names[^1]) is "TOTAL" or "TOTALS" or "GRANDTOTAL" or "SUM"
        && NameField.All.Select(field => columns[field]).Any(values => values[^1] > values[..^1].Max() && Math.Abs((values[..^1].Sum() / values[^1]) - 1) < 1e-3);
}
