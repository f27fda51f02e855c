using System.IO.Compression;
using System.Runtime.CompilerServices;
using CsCheck;
using ExactSim.Tables;

namespace ExactSim.Tests.Tables;

public class WorkbookTests
{
    private const string Loans = "xl/worksheets/sheet2.xml";

    [Theory]
    [InlineData("bank-pd.xlsx", null)]
    [InlineData("bank-pd.xlsx", "loans")]
    [InlineData("bank-pd.xls", null)]
    [InlineData("bank-pd.xls", "2")]
    public void ASheetIsReadAsATextFileIs(string file, string sheet)
    {
        List<string> warnings = [];
        Table table = Table.Read(Sample(file), new ReadOptions { Sheet = sheet, Warn = warnings.Add }.Expecting(["EAD"]));
        var percent = new NumberRules(Exponent: -2);
        Assert.Equal([500_000.5, 250_000], table.Require("EAD").Numbers());
        Assert.Equal([0.4, 0.8], table.Require("LGD").Numbers(percent));
        Assert.Equal([0.1, 0.02], table.Require("PD").Numbers(percent));
        Assert.Contains("row 6 ('Total')", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Error", "row 3, column 2 (X)", "#DIV/0!")]
    [InlineData("Formula", "row 3, column 2 (X)", "never calculated")]
    [InlineData("Merged", "row 3, column 2 (X)", "merged")]
    [InlineData("Date", "row 3, column 2 (X)", "2026-03-01")]
    [InlineData("Other", "no sheet 'Other'", "'Error', 'Formula'")]
    public void ACellWithoutAValueGetsNoDefault(string sheet, string place, string cause) => Agree.Refused(
        () => Table.Read(Sample("faults.xlsx"), new ReadOptions { Sheet = sheet }).Require("X").Numbers(new NumberRules(WhenEmpty: 0)), place, cause);

    [Theory]
    [InlineData("Hidden", 2, 1)]
    [InlineData("Text", 2.5, 0)]
    public void HiddenRowsAndNumbersAsTextCount(string sheet, double second, int warningCount)
    {
        List<string> warnings = [];
        Assert.Equal([1, second, 4], Table.Read(Sample("faults.xlsx"), new ReadOptions { Sheet = sheet, Warn = warnings.Add }).Require("X").Numbers());
        Assert.Equal(warningCount, warnings.Count);
    }

    [Theory]
    [InlineData("<row r=\"1048576\"><c r=\"XFD1048576\"><v>1</v></c></row>", "past the limit")]
    [InlineData("<row r=\"2000000000\"><c r=\"A2000000000\"><v>1</v></c></row>", "damaged")]
    [InlineData("<row r=\"9\"><c", "damaged")]
    public void AnOversizedOrMalformedSheetIsRefused(string lastRow, string cause) =>
        Agree.Refused(() => ReadAmounts(Rewritten(xml => xml.Replace("</sheetData>", $"{lastRow}</sheetData>", StringComparison.Ordinal))), "f.xlsx", cause);

    [Fact, Trait("Speed", "Slow")]
    public void AnArchiveThatUnpacksOutOfAllProportionIsRefused() =>
        Agree.Refused(() => ReadAmounts(Rewritten(xml => xml + new string(' ', 70 << 20))), "f.xlsx unpacks to 70 MB");

    [Fact]
    public void ADamagedArchiveIsRefusedOrStillRight()
    {
        byte[] whole = File.ReadAllBytes(Sample("bank-pd.xlsx"));
        Property.ForAll(Damage(whole), 300, bytes =>
        {
            Exception failure = Record.Exception(() => Assert.Equal([500_000.5, 250_000], ReadAmounts(bytes)));
            Assert.True(failure is null or ExactSimException, failure?.ToString());
        });
    }

    // The old format has no checksum, so a changed digit cannot be seen.
    [Fact]
    public void ADamagedOldWorkbookIsReadOrRefused() => Property.ForAll(Damage(File.ReadAllBytes(Sample("bank-pd.xls"))), 300, bytes =>
    {
        Exception failure = Record.Exception(() => ReadAmounts(bytes));
        Assert.True(failure is null or ExactSimException, failure?.ToString());
    });

    internal static string Sample(string name, [CallerFilePath] string here = "") => Path.Combine(Path.GetDirectoryName(here), "../../reference/files", name);

    private static double[] ReadAmounts(byte[] bytes) => Table.Read("f.xlsx", bytes, new ReadOptions { Sheet = "Loans" }).Require("EAD").Numbers();

    // The file cut short, or with one byte changed.
    private static Gen<byte[]> Damage(byte[] whole) => Gen.Select(Gen.Int[0, whole.Length - 1], Gen.Byte, Gen.Int[0, 4]).Select(
        (at, octet, kind) => kind == 0 ? whole[..at] : [.. whole[..at], octet, .. whole[(at + 1)..]]);

    private static byte[] Rewritten(Func<string, string> change)
    {
        using ZipArchive source = ZipFile.OpenRead(Sample("bank-pd.xlsx"));
        using var bytes = new MemoryStream();
        using (var copy = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (ZipArchiveEntry entry in source.Entries)
            {
                using var reader = new StreamReader(entry.Open());
                using var writer = new StreamWriter(copy.CreateEntry(entry.FullName).Open());
                writer.Write(entry.FullName == Loans ? change(reader.ReadToEnd()) : reader.ReadToEnd());
            }
        }

        return bytes.ToArray();
    }
}
