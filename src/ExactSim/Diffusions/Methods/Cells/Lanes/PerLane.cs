using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>One item for each lane.</summary>
[InlineArray(ProposalLanes.Lanes)]
internal struct PerLane<T>
{
    private T item;
}

/// <summary>Reads rows without checking a lane's number, which comes from a mask.</summary>
internal static class PerLane
{
    private const int CacheLine = 64;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T Of<T>(this ref PerLane<T> row, int lane) => ref Unsafe.Add(ref row[0], (uint)lane);

    /// <summary>How many doubles a table of rows needs, if it is to be <see cref="Aligned"/>.</summary>
    public static int RoomFor<TRows>()
        where TRows : unmanaged => (Unsafe.SizeOf<TRows>() + CacheLine) / sizeof(double);

    /// <summary>
    /// A table of rows in this room on the stack, where no vector straddles two lines of the cache. The lanes that so many paths can reach are cleared,
    /// and so is whatever follows the rows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe ref TRows Aligned<TRows>(Span<double> room, int paths)
        where TRows : unmanaged
    {
        var table = new Span<byte>((void*)(((nint)Unsafe.AsPointer(ref room[0]) + CacheLine - 1) & -CacheLine), sizeof(TRows));
        int cleared = 0;
        for (; paths <= EightLanes.Count && cleared + sizeof(PerLane<double>) <= table.Length; cleared += sizeof(PerLane<double>))
        {
            table.Slice(cleared, EightLanes.Count * sizeof(double)).Clear();
        }

        table[cleared..].Clear();
        return ref Unsafe.As<byte, TRows>(ref table[0]);
    }

    /// <summary>One number of a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Lane<T>(this T vector, int lane)
        where T : struct, ILanes<T> => Unsafe.Add(ref Unsafe.As<T, double>(ref vector), lane & (T.Count - 1));

    /// <summary>The vector of numbers that begins with this lane's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T At<T>(this ref PerLane<double> row, int lane) => ref Unsafe.As<double, T>(ref row.Of(lane));
}
