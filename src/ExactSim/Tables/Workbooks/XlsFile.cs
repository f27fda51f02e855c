using System.Buffers.Binary;
using System.Text;

namespace ExactSim.Tables;

/// <summary>An .xls workbook of Excel 5 to 2003: a stream of records, each a type, a length and a body ([MS-XLS]).</summary>
internal sealed class XlsFile : IWorkbookFile
{
    private const int HeadSize = 4, Excel97 = 0x0600;

    // A cell's record has its row, its column and its format, and then its value.
    private const int ColumnAt = 2, ValueAt = 6;

    private readonly List<int> starts = [];

    public XlsFile(string name, byte[] bytes)
    {
        var container = new CompoundFile(bytes);
        if (container.Find("EncryptedPackage") is not null)
        {
            throw Locked(name);
        }

        Content = container.Find("Workbook") ?? container.Find("Book")
            ?? throw ExactSimException.Invalid($"{name} is an Office file, but not a workbook. Save the table as .xlsx or CSV.");
        List<SheetEntry> sheets = [];
        foreach ((Record type, ArraySegment<byte> body) in Records(0))
        {
            if (type == Record.FilePass)
            {
                throw Locked(name);
            }

            // The sheet's start, whether it is hidden, its kind, of which 0 is a worksheet, and its name.
            if (type == Record.BoundSheet && body[5] == 0)
            {
                starts.Add(BinaryPrimitives.ReadInt32LittleEndian(body));
                sheets.Add(new SheetEntry(NameIn(body[6..]), IsHidden: (body[4] & 3) != 0));
            }
        }

        Sheets = sheets;
    }

    private enum Record
    {
        Formula = 0x0006,
        End = 0x000A,
        FilePass = 0x002F,
        BoundSheet = 0x0085,
        SeveralNumbers = 0x00BD,
        RichText = 0x00D6,
        SharedText = 0x00FD,
        Number = 0x0203,
        Text = 0x0204,
        FlagOrError = 0x0205,
        ShortNumber = 0x027E,
        Begin = 0x0809,
    }

    public byte[] Content { get; }

    public IReadOnlyList<SheetEntry> Sheets { get; }

    public SheetScan Scan(int sheet, CancellationToken cancellation)
    {
        var scan = new SheetScan();
        foreach ((Record type, ArraySegment<byte> body) in Records(starts[sheet]))
        {
            ReadOnlySpan<byte> value = body.Count > ValueAt ? body.AsSpan(ValueAt) : [];
            switch (type)
            {
                case Record.FlagOrError when value is [var code, 1, ..]:
                    scan.Note(Word(body), Word(body[ColumnAt..]), ErrorOf(code));
                    break;
                case Record.Formula when value is [2, _, var code, _, _, _, 0xFF, 0xFF, ..]:
                    scan.Note(Word(body), Word(body[ColumnAt..]), ErrorOf(code));
                    break;
                case Record.SeveralNumbers:
                    scan.Note(Word(body), Word(body[^sizeof(ushort)..]));
                    break;
                case Record.Formula or Record.RichText or Record.SharedText or Record.Number or Record.Text or Record.FlagOrError or Record.ShortNumber:
                    scan.Note(Word(body), Word(body[ColumnAt..]));
                    break;
            }
        }

        return scan;
    }

    private static ExactSimException Locked(string name) => ExactSimException.Invalid($"{name} is encrypted with a password. Save a copy without one.");

    private static int Word(ReadOnlySpan<byte> bytes) => BinaryPrimitives.ReadUInt16LittleEndian(bytes);

    private static string ErrorOf(byte code) => code switch
    {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x0F => "#VALUE!",
        0x17 => "#REF!",
        0x1D => "#NAME?",
        0x24 => "#NUM!",
        _ => "#N/A",
    };

    // A length, from Excel 97 on a flag for wide letters, and the letters.
    private string NameIn(ReadOnlySpan<byte> text)
    {
        if (Word(Content.AsSpan(HeadSize)) != Excel97)
        {
            return Encoding.Latin1.GetString(text.Slice(1, text[0]));
        }

        return (text[1] & 1) == 0 ? Encoding.Latin1.GetString(text.Slice(2, text[0])) : Encoding.Unicode.GetString(text.Slice(2, 2 * text[0]));
    }

    // The records of the workbook or of one sheet, without those of the charts within it. A stream that breaks off before its end is refused.
    private IEnumerable<(Record Type, ArraySegment<byte> Body)> Records(int start)
    {
        int depth = 0;
        do
        {
            var type = (Record)Word(Content.AsSpan(start));
            var body = new ArraySegment<byte>(Content, start + HeadSize, Word(Content.AsSpan(start + sizeof(ushort))));
            start += HeadSize + body.Count;
            depth += type switch { Record.Begin => 1, Record.End => -1, _ => 0 };
            if (depth == 1)
            {
                yield return (type, body);
            }
        }
        while (depth > 0);
    }
}
