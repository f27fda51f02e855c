using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace ExactSim.Tables;

/// <summary>Reads one sheet of an Excel workbook by the rules for a text file. ExcelDataReader is loaded only when one is read.</summary>
internal static class Workbook
{
    /// <summary>The size of Excel's own sheets.</summary>
    private const int MostRows = 1 << 20, MostColumns = 1 << 14;

    /// <summary>The most cells, from A1 to the last row and column that have a value.</summary>
    private const long MostCells = 50_000_000;

    /// <summary>The corner of each sheet that is looked at to choose among them.</summary>
    private const int SurveyedRows = 1000, SurveyedColumns = 256;

    public static bool IsWorkbook(byte[] bytes) => IsZip(bytes) || bytes is [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static Table Read(string name, byte[] bytes, ReadOptions options)
    {
        // Warnings wait, so that whatever the caller throws from one is not taken for damage.
        List<string> warnings = [];
        Action<string>? warn = warnings.Add;
        Table table;
        try
        {
            table = ReadSheet(name, bytes, options with { Warn = message => warn?.Invoke(message) });
        }
        catch (Exception failure) when (failure is not (ExactSimException or OperationCanceledException))
        {
            // The library has no one type for a malformed file.
            string detail = failure is InvalidDataException ? $" {failure.Message}" : "";
            throw ExactSimException.Invalid($"{name} is a damaged or incomplete workbook.{detail} Get a new copy, or let Excel repair it and save it again.");
        }

        warn = options.Warn;
        warnings.ForEach(warning => warn?.Invoke(warning));
        return table;
    }

    /// <summary>Refuses a cell that no spreadsheet could have written, before anything is made as large as its place.</summary>
    public static void CheckPlace(int row, int column)
    {
        if (row is < 0 or >= MostRows || column is < 0 or >= MostColumns)
        {
            throw new InvalidDataException("It has a cell outside Excel's rows and columns.");
        }
    }

    private static bool IsZip(byte[] bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..];

    private static Table ReadSheet(string name, byte[] bytes, ReadOptions options)
    {
        IWorkbookFile file = IsZip(bytes) ? new XlsxFile(name, bytes, options.Cancellation) : new XlsFile(name, bytes);
        int sheet = options.Sheet is null ? Choose(name, file, options) : Find(name, file.Sheets, options);
        string source = $"{name}, sheet {TableColumn.Quote(file.Sheets[sheet].Name)}";
        SheetScan scan = file.Scan(sheet, options.Cancellation);
        if ((long)scan.Rows * scan.Columns > MostCells)
        {
            throw ExactSimException.Limit(
                $"{source} has values as far as row {scan.Rows:N0} and column {scan.Columns:N0}, past the limit of {MostCells:N0} cells.",
                $"Copy the table alone into a new workbook, or save it as CSV.");
        }

        using IExcelDataReader reader = Open(file);
        for (int passed = 0; passed < sheet; passed++)
        {
            reader.NextResult();
        }

        var sheetRows = new SheetRows(reader, scan);
        using IEnumerator<FileRow> rows = sheetRows.Read().GetEnumerator();
        FileRow[] top = [.. TableLayout.Top(rows)];
        TableLayout layout = TableLayout.Of(top, options)
            ?? throw ExactSimException.Invalid($"{source} is empty. Fill it, or name another with {options.SheetParameter}: {Names(file.Sheets)}.");
        var table = new Table(source, options.Warn) { HeaderLine = layout.HasHeader ? layout.First.Line : 0 };
        TableFiller.Fill(table, top.Concat(Rest(rows)), layout, options);
        if (sheetRows.Hidden.FindAll(line => line > layout.First.Line) is [var first, ..] hidden)
        {
            table.Warn(
                $"{source} has hidden or filtered rows, {hidden.Count} from row {first} on, and they are read too.",
                $"Delete them if they should not count.");
        }

        return table;
    }

    private static IEnumerable<FileRow> Rest(IEnumerator<FileRow> rows)
    {
        while (rows.MoveNext())
        {
            yield return rows.Current;
        }
    }

    private static IExcelDataReader Open(IWorkbookFile file)
    {
        // The library asks for Windows-1252 whatever the workbook holds.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        return ExcelReaderFactory.CreateReader(new MemoryStream(file.Content, writable: false));
    }

    private static string Names(IEnumerable<SheetEntry> sheets) => Table.List(sheets.Select(sheet => sheet.Name));

    private static int Find(string name, IReadOnlyList<SheetEntry> sheets, ReadOptions options)
    {
        string wanted = options.Sheet!.Trim();
        int found = sheets.ToList().FindIndex(sheet => sheet.Name.Trim().Equals(wanted, StringComparison.OrdinalIgnoreCase));
        if (found < 0 && int.TryParse(wanted, CultureInfo.InvariantCulture, out int number) && number <= sheets.Count)
        {
            found = number - 1;
        }

        return found >= 0 ? found : throw ExactSimException.Invalid(
            $"{name} has no sheet {TableColumn.Quote(wanted)}. Give {options.SheetParameter} a number from 1 to {sheets.Count}, or one of {Names(sheets)}.");
    }

    // Of the visible sheets, the first that has the most of the expected names, or else numbers.
    private static int Choose(string name, IWorkbookFile file, ReadOptions options)
    {
        int[] visible = [.. Enumerable.Range(0, file.Sheets.Count).Where(sheet => !file.Sheets[sheet].IsHidden)];
        if (visible is [var only])
        {
            return only;
        }

        var corner = new SheetScan();
        corner.Note(SurveyedRows - 1, SurveyedColumns - 1);
        List<(int Sheet, TableLayout Layout)> tables = [];
        using IExcelDataReader reader = Open(file);
        for (int sheet = 0; sheet < file.Sheets.Count; sheet++, reader.NextResult())
        {
            options.Cancellation.ThrowIfCancellationRequested();
            if (visible.Contains(sheet) && TableLayout.Of(new SheetRows(reader, corner).Read(), options) is { } layout)
            {
                tables.Add((sheet, layout));
            }
        }

        if (tables.Count == 0)
        {
            throw ExactSimException.Invalid(
                $"Every visible sheet of {name} is empty. Fill one, or name one with {options.SheetParameter}: {Names(file.Sheets)}.");
        }

        // A cover sheet may have a date or a version, but seldom rows of numbers.
        static int NumberRows(TableLayout layout) => Math.Min(2, layout.Below.Count(row => row.Numbers > 0));
        (int chosen, TableLayout best) = tables.MaxBy(table => (table.Layout.Matches, NumberRows(table.Layout)));
        SheetEntry[] rivals =
        [
            .. from table in tables
               where table.Sheet != chosen && table.Layout.NumberShare > 0 && (table.Layout.Matches > 1 || table.Layout.Matches == best.Matches)
               select file.Sheets[table.Sheet],
        ];
        if (rivals.Length > 0)
        {
            options.Warn?.Invoke($"Of {name}, only the sheet {Names([file.Sheets[chosen]])} is read, though there are numbers in {Names(rivals)} too. "
                + $"Name the one that you want with {options.SheetParameter}.");
        }

        return chosen;
    }
}
