using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>Hands out the rows of a <see cref="LaneTable"/>. A formula reads a row as the variable with its number.</summary>
/// <param name="reserved">The first rows, which the caller has numbered itself.</param>
internal sealed class LaneLayout(int reserved)
{
    private readonly Dictionary<double, int> constants = [];
    private readonly List<int> scratch = [];

    public int Count { get; private set; } = reserved;

    /// <summary>Those that <see cref="Scratch"/> has given.</summary>
    public IEnumerable<int> ScratchRows => scratch;

    /// <summary>The first of some new rows.</summary>
    public int Add(int rows = 1) => (Count += rows) - rows;

    /// <summary>The row that holds a number in every lane.</summary>
    public int Constant(double value) => constants.TryGetValue(value, out int row) ? row : constants[value] = Add();

    /// <summary>A row for a value that lasts only while a tape runs. All tapes share these.</summary>
    public int Scratch(int number)
    {
        while (scratch.Count <= number)
        {
            scratch.Add(Add());
        }

        return scratch[number];
    }

    /// <summary>A table for the tapes that have been made so far.</summary>
    public LaneTable NewTable()
    {
        var table = new LaneTable(Count);
        foreach ((double value, int row) in constants)
        {
            table.Row(row).Fill(value);
        }

        return table;
    }
}

/// <summary>One lane of a <see cref="LaneTable"/>. It does not check a row's number, which comes from the table's layout.</summary>
internal readonly ref struct LaneCells(ref double first)
{
    private readonly ref double first = ref first;

    public ref double this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.Add(ref first, (uint)row * LaneTable.Width);
    }
}

/// <summary>Rows of numbers, each with a lane for every one of <see cref="Width"/> paths.</summary>
internal sealed class LaneTable
{
    public const int Width = 32;

    /// <summary>The numbers in a line of the processor's cache. Rows begin on one, so that no vector lies across two.</summary>
    private const int LineLength = 8;

    private readonly double[] cells;
    private readonly int first, rows;

    public LaneTable(int rows)
    {
        this.rows = rows;
        cells = GC.AllocateArray<double>((rows * Width) + LineLength, pinned: true);
        first = (int)((nuint)(-Marshal.UnsafeAddrOfPinnedArrayElement(cells, 0)) / sizeof(double) % LineLength);
    }

    public ref double this[int row, int lane] => ref cells[first + (row * Width) + lane];

    /// <summary>One row, or several in turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Row(int row, int count = 1) => cells.AsSpan(first + (row * Width), count * Width);

    public void CopyFrom(LaneTable other) => other.Row(0, rows).CopyTo(Row(0, rows));

    /// <summary>One lane of all the rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneCells Lane(int lane) => new(ref this[0, lane]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyLane(int from, int to)
    {
        LaneCells source = Lane(from), target = Lane(to);
        for (int row = 0; row < rows; row++)
        {
            target[row] = source[row];
        }
    }

    /// <summary>A bit for each lane in which a row is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Zero(int row) => EightLanes.ArePreferred ? Zero<EightLanes>(row) : Zero<FourLanes>(row);

    /// <summary>A bit for each lane in which a row is 0 or less, or has no value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint NotPositive(int row) => ~(EightLanes.ArePreferred ? Positive<EightLanes>(row) : Positive<FourLanes>(row));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Zero<T>(int row)
        where T : struct, ILanes<T>
    {
        uint zero = 0;
        ref double cell = ref this[row, 0];
        for (int lane = 0; lane < Width; lane += T.Count)
        {
            zero |= T.Bits(T.Abs(Unsafe.As<double, T>(ref Unsafe.Add(ref cell, (uint)lane))) <= 0) << lane;
        }

        return zero;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Positive<T>(int row)
        where T : struct, ILanes<T>
    {
        // Four vectors in a turn, since the turn would cost as much as the test.
        uint positive = 0;
        ref double cell = ref this[row, 0];
        for (int lane = 0; lane < Width; lane += 4 * T.Count)
        {
            ref T vector = ref Unsafe.As<double, T>(ref Unsafe.Add(ref cell, (uint)lane));
            uint earlier = T.Bits(vector > 0) | (T.Bits(Unsafe.Add(ref vector, 1) > 0) << T.Count);
            uint later = T.Bits(Unsafe.Add(ref vector, 2) > 0) | (T.Bits(Unsafe.Add(ref vector, 3) > 0) << T.Count);
            positive |= (earlier | (later << (2 * T.Count))) << lane;
        }

        return positive;
    }
}
