using System.Text;
using System.Text.Unicode;

namespace ExactSim.Tables;

/// <summary>A file's bytes, and the encoding that they are in: the one that they mark, else UTF-8 if they are valid as that, else Windows-1252.</summary>
internal sealed class TextFile
{
    private const int SniffedBytes = 4096;

    private readonly byte[] bytes;
    private readonly Encoding encoding;

    public TextFile(string name, byte[] bytes)
    {
        (Name, this.bytes) = (name, bytes);
        encoding = bytes switch
        {
            [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => throw ExactSimException.Invalid($"{name} is a workbook or an archive, not text. Save the sheet as CSV."),
            [0xFF, 0xFE, ..] or [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..] or [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode,
            _ when bytes.AsSpan(0, Math.Min(bytes.Length, SniffedBytes)).Contains((byte)0) => throw ExactSimException.Invalid($"{name} is not a text file. Save the table as CSV."),
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
    }

    public string Name { get; }

    /// <summary>Reads the file, even while a spreadsheet has it open.</summary>
    public static TextFile Open(string path)
    {
        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            if (!stream.CanSeek || stream.Length > Array.MaxLength)
            {
                throw ExactSimException.Limit($"{path} is not an ordinary file of at most 2 GB. Save it as one.");
            }

            byte[] bytes = new byte[stream.Length];
            stream.ReadExactly(bytes);
            return new TextFile(path, bytes);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Directory.Exists(path) ? ExactSimException.Invalid($"{path} is a folder. Name a file in it.")
                : File.Exists(path) ? ExactSimException.Invalid($"{path} cannot be read. {failure.Message}")
                : ExactSimException.Invalid($"{path} does not exist. Check the path.");
        }
    }

    /// <summary>The text from its start. A byte-order mark overrules the encoding, and is left out.</summary>
    public TextReader Reader() => new StreamReader(new MemoryStream(bytes, writable: false), encoding, detectEncodingFromByteOrderMarks: true);
}
