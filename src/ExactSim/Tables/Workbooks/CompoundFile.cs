using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;

namespace ExactSim.Tables;

/// <summary>The container of an .xls workbook ([MS-CFB]): named streams, each a chain of sectors. A chain that loops or leaves the file is refused.</summary>
internal sealed class CompoundFile
{
    // Places in the header.
    private const int SectorShift = 30, FirstDirectory = 48, SmallLimit = 56, FirstSmallTable = 60, FirstIndex = 68, IndexStart = 76, HeaderSize = 512;

    // Places in an entry of the directory.
    private const int NameLength = 64, StreamStart = 116, StreamSize = 120, EntrySize = 128;

    private const int SmallSector = 64;

    private readonly byte[] bytes, directory;
    private readonly int sectorSize;
    private readonly int[] successors;

    public CompoundFile(byte[] file)
    {
        sectorSize = file[SectorShift] is 9 or 12 ? 1 << file[SectorShift] : throw new InvalidDataException("Its header is wrong.");

        // Some programs do not fill the last sector.
        bytes = file;
        Array.Resize(ref bytes, (file.Length + sectorSize - 1) / sectorSize * sectorSize);
        List<int> tableSectors = [.. Numbers(bytes.AsSpan(IndexStart..HeaderSize))];
        for (int next = Number(bytes, FirstIndex); next >= 0; next = Numbers(Sector(next))[^1])
        {
            tableSectors.AddRange(Numbers(Sector(next))[..^1]);
            CheckLength(tableSectors.Count, bytes.Length / sizeof(int));
        }

        tableSectors.RemoveAll(sector => sector < 0);
        CheckLength(tableSectors.Count, bytes.Length / sectorSize);
        successors = [.. tableSectors.SelectMany(sector => Numbers(Sector(sector)).ToArray())];
        directory = Chain(Number(bytes, FirstDirectory));
    }

    /// <summary>The first stream of this name, or null.</summary>
    public byte[]? Find(string name)
    {
        for (int entry = EntrySize; entry < directory.Length; entry += EntrySize)
        {
            int length = Math.Clamp(directory[entry + NameLength] - sizeof(char), 0, NameLength);
            if (Encoding.Unicode.GetString(directory, entry, length).Equals(name, StringComparison.OrdinalIgnoreCase))
            {
                int start = Number(directory, entry + StreamStart), size = Number(directory, entry + StreamSize);
                return (size < Number(bytes, SmallLimit) ? SmallChain(start) : Chain(start))[..size];
            }
        }

        return null;
    }

    private static int Number(byte[] source, int at) => BinaryPrimitives.ReadInt32LittleEndian(source.AsSpan(at));

    private static ReadOnlySpan<int> Numbers(ReadOnlySpan<byte> source) => MemoryMarshal.Cast<byte, int>(source);

    private static void CheckLength(long length, long most)
    {
        if (length > most)
        {
            throw new InvalidDataException("Its sectors run in a circle.");
        }
    }

    private static byte[] Follow(int start, ReadOnlySpan<int> successors, ReadOnlySpan<byte> sectors, int size)
    {
        using var stream = new MemoryStream();
        for (int sector = start; sector >= 0; sector = successors[sector])
        {
            stream.Write(sectors.Slice(checked(sector * size), size));
            CheckLength(stream.Length, sectors.Length);
        }

        return stream.ToArray();
    }

    private ReadOnlySpan<byte> Sector(int number) => bytes.AsSpan(checked((number + 1) * sectorSize), sectorSize);

    private byte[] Chain(int start) => Follow(start, successors, bytes.AsSpan(sectorSize), sectorSize);

    // Short streams lie in small sectors, within the stream of the directory's first entry.
    private byte[] SmallChain(int start) => Follow(start, Numbers(Chain(Number(bytes, FirstSmallTable))), Chain(Number(directory, StreamStart)), SmallSector);
}
