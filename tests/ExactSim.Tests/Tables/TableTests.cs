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
        foreach (Encoding encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, CodePagesEncodingProvider.Instance.GetEncoding(1252)! })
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
    [InlineData(" \n", "f.csv", "empty")]
    [InlineData("PK\u0003\u0004", "workbook", "CSV")]
    public void FaultsAreNamedWithTheirPlace(string text, string place, string cause) => Agree.Refused(() => Read(text).Require("X").Numbers(), place, cause);

    [Fact]
    public void PipelineRowsAreReadLikeAFile()
    {
        var rows = new TableBuilder("The pipeline");
        rows.Add([new("A", "0,5"), new("B", 1.234)]);
        rows.Add([new("A", ""), new("B", null)]);
        rows.Add([new("b", 2), new("a", "1.000,5"), new("C", "x")]);
        Table table = rows.Build();
        Assert.Equal([0.5, 1000.5], table.Require("A").Numbers());
        Assert.Equal([1.234, 2], table.Require("B").Numbers());
        Assert.Equal([true, true, false], table.Columns.Select(column => column.IsNumeric));
        Agree.Refused(() => table.Require("C").Numbers(0), "The pipeline, row 3, column 3 (C)");
    }

    [Fact]
    public void NumbersSurviveEveryCultureAndSeparator() => Property.ForAll(
        Gen.Select(Gen.Int[-999_999_999, 999_999_999].Array[1, 8], Property.Pick((",", "."), (".", ","), ("\u00A0", ","), ("'", "."), ("", ",")), Property.Pick(',', ';', '\t', '|')),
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
        Exception failure = Record.Exception(() => Assert.All(Read(text, "X").Columns.SelectMany(column => column.Numbers(0)), number => Assert.True(double.IsFinite(number))));
        Assert.True(failure is null or ExactSimException, failure?.ToString());
    });

    internal static Table Read(string text, params string[] expected) => Read(Encoding.UTF8.GetBytes(text), expected);

    private static Table Read(byte[] bytes, params string[] expected) => DelimitedFile.Read(new TextFile("f.csv", bytes), expected, default);
}
