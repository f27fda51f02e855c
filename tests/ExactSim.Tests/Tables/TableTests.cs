using System.Globalization;
using System.Text;
using CsCheck;
using ExactSim.Tables;

namespace ExactSim.Tests.Tables;

public class TableTests
{
    [Theory]
    [InlineData("Name,Net Value\nA,1234.5\nB,0.4\n")]
    [InlineData("name ; NET_VALUE \r\nA;1.234,5\r\n;\r\n  \r\nB;40 %")]
    [InlineData("Name\tNetValue\rA\t1 234,5\rB\t0,4\r")]
    [InlineData("Report, fourth quarter\n\nName;NetValue\nA;1234,5\nB;0,4\n")]
    [InlineData("Report,,\nExported by,me,\n,,\nNote,Name,NetValue\n\"x, \"\"y\"\"\nz\",A,\"$1,234.50\"\n,B,4e-1\n")]
    [InlineData("sep=|\nName|NetValue|\nA|1'234.5|\nB|4000bp|\n")]
    [InlineData("```csv\nName, NetValue, Tags\n\"A\", \"1234.5\", a;b\nB, ０.４, c;d\n```\n")]
    [InlineData("Name,NetValue,Note\nA,1234.5\nB,.4,fine\n")]
    public void FilesAsPeopleSaveThemGiveTheSameTable(string text)
    {
        foreach (Table table in new[] { Read(text), Read(text, "Name", "NetValue") })
        {
            Assert.Equal([1234.5, 0.4], table.Require("NetValue").Numbers());
            Assert.Equal("B", table.Require("Name")[1].ToString());
        }
    }

    [Fact]
    public void EncodingsAreDetected()
    {
        Encoding western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        foreach (Encoding encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, western })
        {
            byte[] bytes = encoding.GetBytes("Name,X\nSociété €,1\n");
            Assert.Equal("Société €", Read(bytes).Require("Name")[0].ToString());
            Assert.Equal("Société €", Read([.. encoding.Preamble, .. bytes]).Require("Name")[0].ToString());
        }
    }

    [Theory]
    [InlineData("X\n0,5\n1,234\n", 0.5, 1.234)]
    [InlineData("X\n1.234\n2.345\n", 1.234, 2.345)]
    [InlineData("X;Y\n1.234;0,5\n2.345;1\n", 1234, 2345)]
    [InlineData("X,Y\n\"1,234\",0.5\n\"(1,00,000)\",1\n", 1234, -100000)]
    [InlineData("1.5\n−2\n", 1.5, -2)]
    [InlineData("1.5,3\n2,4\n", 1.5, 2)]
    [InlineData("Losses\n\nX\n1.1%\n7\n", 0.011, 7)]
    public void OtherCellsSettleTheDecimalMark(string text, double first, double second) => Assert.Equal([first, second], Read(text).Columns[0].Numbers());

    [Theory]
    [InlineData("X;Y\n1.234;1\n", "f.csv, line 2, column 1 (X)", "ambiguous")]
    [InlineData("X,Y\n\"1,234\",1\n", "line 2", "1234 with a decimal point and 1.234")]
    [InlineData("X;Y\n0.5;1\n\n0,5;1\n", "line 4", "mix")]
    [InlineData("0,5\n0,25\n", "line 1", "header")]
    [InlineData("X,Y\n1,0,5\n2,0,25\n3,0,75\n", "line 2", "decimal comma")]
    [InlineData("Y,X\n1,2\n3\n4,5\n", "line 3, column 2 (X)", "ends before")]
    [InlineData("Y,X\n1,2\n3,\n4,5\n", "line 3, column 2 (X)", "empty")]
    [InlineData("Y,X\n\"a\nb\",2\n3,NaN\n", "line 4, column 2 (X)", "'NaN'")]
    [InlineData("Y,X\nc,1\n5\" disk,2\n3\" disk,3\n", "line 3, column 1", "quotation mark")]
    [InlineData("X,x\n1,2\n", "line 1", "both")]
    [InlineData("A,B\n1,2\n", "no column X", "'A', 'B'")]
    [InlineData("X\n1\n\"\"\n2\n", "line 3", "empty")]
    [InlineData("X Y\n1 250\n2 300\n", "line 2", "ambiguous")]
    [InlineData("1 250\n2 300\n", "line 2", "ambiguous")]
    [InlineData("X\nUSD 1\nEUR 2\n", "line 3", "different currencies")]
    [InlineData(" \n", "f.csv", "empty")]
    [InlineData("PK\u0003\u0004", "workbook", "damaged")]
    public void FaultsAreNamedWithTheirPlace(string text, string place, string cause) => Agree.Refused(() => Read(text).Require("X").Numbers(), place, cause);

    [Theory]
    [InlineData("Desk,X\nA,10\nB,20\nTotal,30\n", "line 4 ('Total')", new[] { 10.0, 20 })]
    [InlineData("Desk,X\nGrand total,30\nA,10\nB,20\n", "line 2", new[] { 10.0, 20 })]
    [InlineData("Desk,X\nA,1\nB,2\nTotal Rates,3\nC,4\nD,5\nTotal Credit,9\nTotal,12\n", "line 7", new[] { 1.0, 2, 4, 5 })]
    [InlineData("Desk;X\nA;1,5\nB;2,5\nSumme;4\n", "Summe", new[] { 1.5, 2.5 })]
    [InlineData("Desk,X\nA,10\nB,20\n,30\n", "no label", new[] { 10.0, 20 })]
    [InlineData("Desk,X\nA,1\nB,2\n,3\nC,4\nD,5\n,9\n,12\n", "line 4 (no label)", new[] { 1.0, 2, 4, 5 })]
    [InlineData("Desk,X\nA,1\n,5\nB,2\n,8\n", "line 5 (no label)", new[] { 1.0, 5, 2 })]
    [InlineData("Firm,PD,X\nShell,0.02,200\nBP,0.01,100\nTotal SA,0.03,500\n", "is read as data", new[] { 200.0, 100, 500 })]
    [InlineData("Desk,X\nA,10\nB,20\nAverage,15\n", "Average", new[] { 10.0, 20 })]
    [InlineData("Firm,X\nShell,10\nBP,20\nTotal,17\n", "is read as data", new[] { 10.0, 20, 17 })]
    [InlineData("Desk,X\nA,10\nB,20\n\nSource: the ledger\n", "note", new[] { 10.0, 20 })]
    [InlineData("X\n1\n\n2\n", "line 3 is empty", new[] { 1.0, 2 })]
    public void NoRowIsLeftOutOrDoubtedInSilence(string text, string warning, double[] expected)
    {
        List<string> warnings = [];
        Assert.Equal(expected, Read(text, new ReadOptions { Warn = warnings.Add }).Require("X").Numbers());
        Assert.Contains(warning, Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("\"0.95\",\"0.99\"\n\"1\",\"2\"\n\"3\",\"4\"\n")]
    [InlineData("0,1\n1,2.5\n3,4.5\n")]
    [InlineData("2023;2024\n1;2\n3;4\n")]
    public void ARowThatMayBeNamesIsSettledByTheCaller(string text)
    {
        List<string> warnings = [];
        Assert.Equal([1, 3], Read(text, new ReadOptions { HasHeader = true, Warn = warnings.Add }).Columns[0].Numbers());
        Assert.Equal(3, Read(text, new ReadOptions { HasHeader = false, Warn = warnings.Add }).RowCount);
        Assert.Empty(warnings);
        Assert.Equal(3, Read(text, new ReadOptions { Warn = warnings.Add }).RowCount);
        Assert.Contains("-Header or -NoHeader", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("X Y\n1 250\n2 30\n", 1, 2)]
    [InlineData("  X Value\n  - -----\n1.5   2.5\n2.5  10.0\n", 1.5, 2.5)]
    [InlineData("# X Y\n1.0e+00 2.0e+00\n3.0e+00 4.0e+00\n", 1, 3)]
    [InlineData("X\n1 250\n2 300\n", 1250, 2300)]
    [InlineData("| X | Y |\n|---|---|\n| 1 | 2 |\n| 3 | 4 |\n", 1, 3)]
    public void SpacesPartColumnsOrGroupDigitsAsTheHeaderShows(string text, double first, double second) =>
        Assert.Equal([first, second], Read(text).Require("X").Numbers());

    [Theory]
    [InlineData("PD (%)", "PD", -2)]
    [InlineData("spread_bps", "spread", -4)]
    [InlineData("EAD in thousands", "EAD", 3)]
    [InlineData("Exposure (EUR m)", "Exposure", 6)]
    [InlineData("Notional ($'000)", "Notional", 3)]
    [InlineData("EAD [kEUR]", "EAD", 3)]
    [InlineData("Exposure (USD)", "Exposure", 0)]
    [InlineData("VaR 99%", "VaR 99%", 0)]
    public void AHeaderMayStateAUnit(string name, string stem, int exponent) =>
        Assert.Equal((stem, exponent), (HeaderUnit.Of(name).Stem, HeaderUnit.Of(name).Exponent));

    [Theory]
    [InlineData("Grade,Year,X\nGood,2026,1\nPoor,2026,2\nAverage,2026,9\n")]
    [InlineData("Name,X,StandardError\na,1,0.1\nb,2,0.1\ntotal,3,0.2\n")]
    public void DataThatIsNamedLikeATotalStays(string text) => Assert.Equal(3, Read(text).RowCount);

    [Fact]
    public void TotalsOfAnyGroupsLeaveTheRowsAsTheyWere() => Property.ForAll(Gen.Int[1, 99_999].Array[2, 5].Array[1, 4], 300, groups =>
    {
        string Rows(int[] group, int i) => string.Concat(group.Select(amount => $"Loan,{amount}\n")) + $"Total region {i},{group.Sum()}\n";
        int[] amounts = [.. groups.SelectMany(group => group)];
        string text = $"Kind,X\n{string.Concat(groups.Select(Rows))}Total,{amounts.Sum()}\n";
        Assert.Equal(amounts.Select(amount => (double)amount), Read(text).Require("X").Numbers());
    });

    [Fact]
    public void PipelineRowsAreReadLikeAFile()
    {
        var rows = new TableBuilder("the pipeline", null);
        rows.Add([new("A", "0,5"), new("B", 1.234)]);
        rows.Add([new("A", ""), new("B", null)]);
        rows.Add([new("b", 2), new("a", "1.000,5"), new("C", "x")]);
        Table table = rows.Build();
        Assert.Equal([0.5, 1000.5], table.Require("A").Numbers());
        Assert.Equal([1.234, 2], table.Require("B").Numbers());
        Assert.Equal([true, true, false], table.Columns.Select(column => column.Census.IsNumeric));
        Agree.Refused(() => table.Require("C").Numbers(new NumberRules(WhenEmpty: 0)), "Row 3 of the pipeline: 'C'");
    }

    [Fact]
    public void NumbersSurviveEveryCultureAndSeparator() => Property.ForAll(
        Gen.Select(
            Gen.Int[-999_999_999, 999_999_999].Array[1, 8],
            Property.Pick((",", "."), (".", ","), ("\u00A0", ","), ("'", "."), ("", ",")),
            Property.Pick(',', ';', '\t', '|')),
        300,
        drawn =>
        {
            (int[] cents, (string group, string mark), char separator) = drawn;
            var format = new NumberFormatInfo { NumberGroupSeparator = group, NumberDecimalSeparator = mark };
            string quote = separator == ',' ? "\"" : "";
            string text = $"Name{separator}X\n" + string.Concat(cents.Select(value => $"n{separator}{quote}{(value / 100m).ToString("N2", format)}{quote}\n"));
            Assert.Equal(cents.Select(value => value / 100.0), Read(text).Require("X").Numbers());
        });

    [Fact]
    public void AnyTextIsReadOrRefused() => Property.ForAll(Gen.String[Gen.Char["01,,;.\t\n\n\r\" e-%(X)"], 0, 40], 3000, text =>
    {
        IEnumerable<double> Numbers() => Read(text, "X").Columns.SelectMany(column => column.Numbers(new NumberRules(WhenEmpty: 0)));
        Exception failure = Record.Exception(() => Assert.All(Numbers(), number => Assert.True(double.IsFinite(number))));
        Assert.True(failure is null or ExactSimException, failure?.ToString());
    });

    internal static Table Read(string text, params string[] expected) => Read(Encoding.UTF8.GetBytes(text), expected);

    internal static Table Read(string text, ReadOptions options) => Table.Read("f.csv", Encoding.UTF8.GetBytes(text), options);

    private static Table Read(byte[] bytes, params string[] expected) => Table.Read("f.csv", bytes, new ReadOptions().Expecting(expected));
}
