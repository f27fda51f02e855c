using System.IO.Compression;
using System.Text;
using ExactSim.Credit;
using ExcelDataReader;

namespace ExactSim.Benchmarks;

/// <summary>Importing a loan book from a workbook, against ExcelDataReader only fetching the same cells, and against the same book as CSV.</summary>
internal static class WorkbookBenchmark
{
    private const int Rounds = 3;
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private static readonly string[] Header = ["Obligor", "PD", "LGD", "EAD"];

    [Part("Workbooks")]
    public static void Speed()
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        Console.WriteLine("\nImporting a portfolio of Obligor, PD, LGD and EAD, in seconds, and the bytes that importing the workbook allocates");
        Console.WriteLine($"{"Rows",10}{"Workbook",10}{"Cells alone",13}{"Ratio",8}{"CSV",8}{"Bytes a row",13}");
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            string workbook = Path.Combine(folder.FullName, "book.xlsx");
            string text = Path.Combine(folder.FullName, "book.csv");
            foreach (int rows in (int[])[25_000, 100_000, 400_000])
            {
                WriteWorkbook(workbook, rows);
                File.WriteAllLines(text, Loans(rows).Prepend(Header).Select(cells => string.Join(',', cells)));
                double[] seconds = Timing.Race(Rounds, () => CreditPortfolio.Import(workbook), () => FetchCells(workbook), () => CreditPortfolio.Import(text));
                long before = GC.GetTotalAllocatedBytes(precise: true);
                CreditPortfolio.Import(workbook);
                long bytes = (GC.GetTotalAllocatedBytes(precise: true) - before) / rows;
                Console.WriteLine($"{rows,10:N0}{seconds[0],10:F2}{seconds[1],13:F2}{seconds[0] / seconds[1],8:F1}{seconds[2],8:F2}{bytes,13:N0}");
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static IEnumerable<string[]> Loans(int rows) =>
        Enumerable.Range(0, rows).Select(i => new[] { $"Firm {i}", $"0.0{1001 + (i % 8999)}", $"0.{25 + (i % 50)}", $"{1000 + (37L * i)}.25" });

    private static void FetchCells(string path)
    {
        using IExcelDataReader reader = ExcelReaderFactory.CreateReader(File.OpenRead(path));
        List<object[]> rows = [];
        while (reader.Read())
        {
            rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)]);
        }
    }

    private static void WriteWorkbook(string path, int rows)
    {
        using var archive = new ZipArchive(File.Create(path), ZipArchiveMode.Create);
        void Write(string part, params IEnumerable<string> pieces)
        {
            using var writer = new StreamWriter(archive.CreateEntry(part).Open());
            foreach (string piece in pieces)
            {
                writer.Write(piece);
            }
        }

        static string Cell(string text, string place) =>
            char.IsDigit(text[0]) ? $"<c r='{place}'><v>{text}</v></c>" : $"<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>";
        static string Row(string[] cells, int i) =>
            $"<row r='{i + 1}'>{string.Concat(cells.Select((text, column) => Cell(text, $"{(char)('A' + column)}{i + 1}")))}</row>";

        Write("xl/workbook.xml", $"<workbook xmlns='{Main}' xmlns:r='{Links}'><sheets><sheet name='Loans' sheetId='1' r:id='a'/></sheets></workbook>");
        Write(
            "xl/_rels/workbook.xml.rels",
            "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>",
            $"<Relationship Id='a' Type='{Links}/worksheet' Target='worksheets/sheet1.xml'/></Relationships>");
        Write("xl/worksheets/sheet1.xml", [$"<worksheet xmlns='{Main}'><sheetData>", .. Loans(rows).Prepend(Header).Select(Row), "</sheetData></worksheet>"]);
    }
}
