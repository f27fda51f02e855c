using System.Buffers;
using System.Globalization;
using System.Text;

namespace ExactSim.Sampling;

/// <summary>Formats CSV rows as UTF-8 on a worker, in the invariant culture and with round-trip digits, without allocating.</summary>
internal sealed class CsvBuffer
{
    private const int LongestNumber = 32;

    private readonly ArrayBufferWriter<byte> bytes = new();
    private bool inRow;

    public void Add<T>(T number)
        where T : struct, IUtf8SpanFormattable
    {
        Separate();
        number.TryFormat(bytes.GetSpan(LongestNumber), out int length, default, CultureInfo.InvariantCulture);
        bytes.Advance(length);
    }

    public void Add(bool value) => Add(value ? "True" : "False");

    /// <summary>Adds one of our own words. It is not quoted, so it must not be a user's text.</summary>
    public void Add(string word)
    {
        Separate();
        Encoding.UTF8.GetBytes(word, bytes);
    }

    /// <summary>Adds a user's text, quoted. An apostrophe goes before text that a spreadsheet would run as a formula.</summary>
    public void AddText(string text)
    {
        Separate();
        bytes.Write(text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? "\"'"u8 : "\""u8);
        Encoding.UTF8.GetBytes(text.Replace("\"", "\"\"", StringComparison.Ordinal), bytes);
        bytes.Write("\""u8);
    }

    public void EndRow()
    {
        bytes.Write("\n"u8);
        inRow = false;
    }

    /// <summary>Writes the rows out and empties the buffer.</summary>
    public void MoveTo(Stream stream)
    {
        stream.Write(bytes.WrittenSpan);
        bytes.ResetWrittenCount();
    }

    private void Separate()
    {
        if (inRow)
        {
            bytes.Write(","u8);
        }

        inRow = true;
    }
}
