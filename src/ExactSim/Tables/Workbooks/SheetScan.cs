namespace ExactSim.Tables;

/// <summary>A sheet, in the workbook's order.</summary>
internal sealed record SheetEntry(string Name, bool IsHidden);

/// <summary>
/// What ExcelDataReader does not tell of a workbook. It gives an error such as #DIV/0!, and a formula that was never calculated,
/// as an empty cell, which could be passed over or given a default; and it takes a damaged file on trust.
/// </summary>
internal interface IWorkbookFile
{
    /// <summary>The checked bytes for ExcelDataReader.</summary>
    byte[] Content { get; }

    IReadOnlyList<SheetEntry> Sheets { get; }

    SheetScan Scan(int sheet, CancellationToken cancellation);
}

/// <summary>The extent of a sheet's values, and its cells that have none to give. Rows and columns count from 0.</summary>
internal sealed class SheetScan
{
    public const string Uncalculated = "#UNCALCULATED!";

    /// <summary>Up to the last value. Formats alone often reach much further.</summary>
    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>Each error's text, or <see cref="Uncalculated"/>.</summary>
    public Dictionary<(int Row, int Column), string> Errors { get; } = [];

    public void Note(int row, int column, string? error = null)
    {
        Rows = Math.Max(Rows, row + 1);
        Columns = Math.Max(Columns, column + 1);
        if (error is not null)
        {
            Errors[(row, column)] = error;
        }
    }
}
