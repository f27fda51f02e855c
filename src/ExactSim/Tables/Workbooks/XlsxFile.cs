using System.Globalization;
using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace ExactSim.Tables;

/// <summary>An .xlsx workbook: a zip archive of XML parts (ECMA-376).</summary>
internal sealed class XlsxFile : IWorkbookFile
{
    private const long MostUnpacked = 1L << 30;

    /// <summary>A real sheet packs to about a tenth. A part above this size that packs to less than this share is refused unread.</summary>
    private const long LargePart = 1L << 26, GreatestPacking = 200;

    private const int BufferSize = 1 << 16, Letters = 26;
    private const string WorkbookPart = "xl/workbook.xml", Namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";

    /// <summary>The table of the archive's checksum, CRC-32, which .NET does not verify.</summary>
    private static readonly uint[] Remainders = [.. Enumerable.Range(0, 256).Select(octet => Remainder((uint)octet))];

    private readonly List<string?> parts = [];

    /// <summary>Programs that cannot calculate ask Excel to do so on loading, and may give each formula the value 0 until then.</summary>
    private readonly bool awaitsCalculation;

    public XlsxFile(string name, byte[] bytes, CancellationToken cancellation)
    {
        Content = bytes;
        using ZipArchive archive = Open();
        Check(name, archive, cancellation);
        XElement? book = Load(archive, WorkbookPart);
        if (book?.Name.NamespaceName != Namespace)
        {
            throw ExactSimException.Invalid(
                $"{name} is an archive, or a workbook of another kind, such as .ods, .xlsb or Strict Open XML. Save the table as .xlsx or CSV.");
        }

        XElement links = Load(archive, "xl/_rels/workbook.xml.rels") ?? throw new InvalidDataException("The list of its parts is missing.");
        List<SheetEntry> sheets = [];
        foreach (XElement sheet in book.Descendants(XName.Get("sheet", Namespace)))
        {
            string? id = sheet.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == "id")?.Value;
            string? target = links.Elements().FirstOrDefault(link => link.Attribute("Id")?.Value == id)?.Attribute("Target")?.Value;
            parts.Add(target is ['/', .. var absolute] ? absolute : $"xl/{target}");
            sheets.Add(new SheetEntry(sheet.Attribute("name")?.Value ?? "", sheet.Attribute("state")?.Value is "hidden" or "veryHidden"));
        }

        Sheets = sheets;
        awaitsCalculation = book.Element(XName.Get("calcPr", Namespace))?.Attribute("fullCalcOnLoad")?.Value is "1" or "true";
    }

    public byte[] Content { get; }

    public IReadOnlyList<SheetEntry> Sheets { get; }

    public SheetScan Scan(int sheet, CancellationToken cancellation)
    {
        using ZipArchive archive = Open();
        using Stream part = Find(archive, parts[sheet])?.Open() ?? throw new InvalidDataException($"The sheet '{Sheets[sheet].Name}' is missing.");
        using var xml = XmlReader.Create(part, new XmlReaderSettings { IgnoreWhitespace = true });
        var scan = new SheetScan();
        List<(int Row, int Column)> zeros = [];
        bool isAnyCalculated = false;
        for (int row = -1, column = -1; xml.Read();)
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                cancellation.ThrowIfCancellationRequested();
                row = xml.GetAttribute("r") is { } number ? int.Parse(number, CultureInfo.InvariantCulture) - 1 : row + 1;
                column = -1;
                Workbook.CheckPlace(row, 0);
            }
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                column = xml.GetAttribute("r") is { } address ? ColumnOf(address) : column + 1;
                Workbook.CheckPlace(row, column);
                if (!xml.IsEmptyElement && NoteCell(xml, scan, row, column) is { } result)
                {
                    isAnyCalculated |= result != "0";
                    zeros.AddRange(awaitsCalculation && !isAnyCalculated ? [(row, column)] : []);
                }
            }
        }

        if (!isAnyCalculated)
        {
            zeros.ForEach(cell => scan.Note(cell.Row, cell.Column, SheetScan.Uncalculated));
        }

        return scan;
    }

    // Gives a formula's stored result, if the cell has one.
    private static string? NoteCell(XmlReader xml, SheetScan scan, int row, int column)
    {
        string? type = xml.GetAttribute("t"), value = null;
        bool hasFormula = false, hasValue = false, isInValue = false;
        for (int depth = xml.Depth; xml.Read() && xml.Depth > depth;)
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                hasFormula |= xml.LocalName == "f";
                isInValue = xml.LocalName is "v" or "t";
            }
            else if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && isInValue)
            {
                hasValue = true;
                value = hasFormula || type == "e" ? xml.Value : null;
            }
        }

        if (type == "e")
        {
            scan.Note(row, column, value ?? "#N/A");
        }
        else if (hasValue || (hasFormula && type != "str"))
        {
            scan.Note(row, column, hasValue ? null : SheetScan.Uncalculated);
        }

        return hasFormula ? value : null;
    }

    private static int ColumnOf(string address)
    {
        int column = 0;
        for (int i = 0; i < address.Length && char.IsAsciiLetterUpper(address[i]); i++)
        {
            column = checked((Letters * column) + address[i] - 'A' + 1);
        }

        return column - 1;
    }

    private static void Check(string name, ZipArchive archive, CancellationToken cancellation)
    {
        ZipArchiveEntry[] read = [.. archive.Entries.Where(entry => Path.GetExtension(entry.Name).ToUpperInvariant() is ".XML" or ".RELS")];
        double unpacked = read.Sum(entry => (double)entry.Length);
        if (unpacked > MostUnpacked || Array.Exists(read, entry => entry.Length > LargePart && entry.Length / GreatestPacking > entry.CompressedLength))
        {
            throw ExactSimException.Limit(
                $"{name} unpacks to {unpacked / (1 << 20):N0} MB, which is past the limit of {MostUnpacked >> 20:N0} MB,",
                $"or far more than a workbook of its size holds. Copy the table alone into a new workbook, or save it as CSV.");
        }

        byte[] buffer = new byte[BufferSize];
        foreach (ZipArchiveEntry entry in read)
        {
            using Stream part = entry.Open();
            uint sum = uint.MaxValue;
            for (int count; (count = part.Read(buffer)) > 0; cancellation.ThrowIfCancellationRequested())
            {
                sum = Checksum(sum, buffer.AsSpan(0, count));
            }

            if (~sum != entry.Crc32)
            {
                throw new InvalidDataException($"The checksum of {entry.FullName} is wrong.");
            }
        }
    }

    private static uint Checksum(uint sum, ReadOnlySpan<byte> octets)
    {
        uint[] remainders = Remainders;
        foreach (byte octet in octets)
        {
            sum = remainders[(byte)(sum ^ octet)] ^ (sum >> 8);
        }

        return sum;
    }

    private static uint Remainder(uint octet)
    {
        const uint Polynomial = 0xEDB88320;
        for (int bit = 0; bit < 8; bit++)
        {
            octet = (octet >> 1) ^ (Polynomial * (octet & 1));
        }

        return octet;
    }

    private static ZipArchiveEntry? Find(ZipArchive archive, string? part) =>
        archive.Entries.FirstOrDefault(entry => entry.FullName.Replace('\\', '/').Equals(part, StringComparison.OrdinalIgnoreCase));

    // Through XmlReader, which refuses entities that could expand without end.
    private static XElement? Load(ZipArchive archive, string part)
    {
        using Stream? stream = Find(archive, part)?.Open();
        using XmlReader? xml = stream is null ? null : XmlReader.Create(stream);
        return xml is null ? null : XElement.Load(xml);
    }

    private ZipArchive Open() => new(new MemoryStream(Content, writable: false));
}
