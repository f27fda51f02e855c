using System.Management.Automation;
using ExactSim.Inference;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>Reads the -Data of a Markov chain, a column at a time as its formulas ask for them.</summary>
internal static class ObservationsArgument
{
    private const string Source = "-Data";

    /// <summary>A data file, numbers, rows, or a table of whole columns.</summary>
    public static Observations Read(object? data, SessionState session, CancellationToken cancellation)
    {
        if (DataFile.PathOf(data) is { } path)
        {
            Table table = TableArgument.Read(session, "Data", path, null, cancellation);
            return new Observations(
                [.. table.Columns.Select(column => column.Name)],
                table.RowCount,
                name => table.Require(name) is { IsNumeric: true } column ? column.Numbers() : Column(name),
                table.Place);
        }

        if (Flatten(data).FirstOrDefault() is var first && Row.IsBare(Argument.Unwrap(first)))
        {
            return new Observations(new Dictionary<string, double[]> { [ColumnChoice.Value] = Column(null) });
        }

        data = Flatten(data).ToArray();
        return new Observations(Row.Names(first!), ((Array)data).Length, Column, null);

        double[] Column(string? name) => new ColumnReader(Source, name is null ? null : [name]).Read(data, session, cancellation)[0].Values;
    }

    private static IEnumerable<object?> Flatten(object? data) =>
        Argument.Unwrap(data) is { } item && !Row.IsBare(item) && Rows.Within(item, Source, nestedAreRows: true) is { } rows ? rows.SelectMany(Flatten) : [data];
}
