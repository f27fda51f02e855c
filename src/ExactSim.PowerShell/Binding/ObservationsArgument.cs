using ExactSim.Inference;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>Reads the -Data of a Markov chain, a column at a time as its formulas ask for them.</summary>
internal static class ObservationsArgument
{
    /// <summary>A data file, numbers, rows, or a table of whole columns.</summary>
    public static Observations Read(object? data, DataFile files)
    {
        SampleTable sample = new ColumnReader("-Data", new ColumnRequest(null) { EveryColumn = true }, files.Options.Warn).Take(data, files).Sample;
        Table table = sample.Table;
        string[] names = [.. table.Columns.Select(NameOf)];
        double[] Column(string name)
        {
            TableColumn cells = table.Require(name);
            return sample.Read(new ChosenColumn(cells, IsNamedInFull: cells.Name == name)).Values;
        }

        return new Observations(names, table.RowCount, Column, table.Place);
    }

    // No formula can hold a name such as 'Return (%)', so there it is Return.
    private static string NameOf(TableColumn column) =>
        column.Name.All(letter => char.IsLetterOrDigit(letter) || letter == '_') ? column.Name : column.Unit.Stem;
}
