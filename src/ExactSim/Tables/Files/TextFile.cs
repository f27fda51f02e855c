using System.Text;
using System.Text.Unicode;

namespace ExactSim.Tables;

/// <summary>A file's bytes, and the encoding that they are in: the one that they mark, else UTF-8 if they are valid as that, else Windows-1252.</summary>
internal sealed class TextFile(string name, byte[] bytes, string? mend = null)
{
    private const int SniffedBytes = 4096, WesternCodePage = 1252;
    private const string TableMend = "Save the table as CSV or .xlsx.";

    private readonly Encoding encoding = bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, _, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..] or [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode,
        _ when bytes.AsSpan(0, Math.Min(bytes.Length, SniffedBytes)).Contains((byte)0) =>
            throw ExactSimException.Invalid($"{name} is {(mend is null ? $"neither text nor an Excel workbook. {TableMend}" : $"not text. {mend}")}"),
        _ when IsMarkup(bytes) => throw ExactSimException.Invalid($"{name} is a web page or XML, whatever its name says. {mend ?? TableMend}"),
        _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!,
    };

    public string Name => name;

    /// <summary>The text from its start. A byte-order mark overrules the encoding, and is left out.</summary>
    public TextReader Reader() => new StreamReader(new MemoryStream(bytes, writable: false), encoding, detectEncodingFromByteOrderMarks: true);

    // Many reporting systems give such a file the name of a workbook.
    private static bool IsMarkup(byte[] bytes)
    {
        string start = Encoding.UTF8.GetString(bytes, 0, Math.Min(bytes.Length, SniffedBytes)).TrimStart('\uFEFF').TrimStart();
        return Array.Exists(["<?xml", "<!DOCTYPE", "<html", "<table", "<Objs"], tag => start.StartsWith(tag, StringComparison.OrdinalIgnoreCase));
    }
}
