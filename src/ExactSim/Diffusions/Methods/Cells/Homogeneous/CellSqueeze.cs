using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Settles nearly all tests by the bounds of the cells that have been copied into the lanes.</summary>
internal static class CellSqueeze
{
    /// <summary>The mask covers every cell's bins.</summary>
    private const ulong BinMask = 127;

    /// <summary>Pinned room for idle lanes to read in place of a bin.</summary>
    private static readonly double[] NoBin = GC.AllocateArray<double>(8, pinned: true);

    /// <summary>The number of the bin for each place, as whole numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T BinNumbers<T>(T fromOrigin, T binsPerUnit)
        where T : struct, ILanes<T> => (T.MultiplyAdd(fromOrigin, binsPerUnit, -0.5) + VectorMath.Rounder) & T.Word(BinMask);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe ulong AddressOfNoBin() => (ulong)Unsafe.AsPointer(ref NoBin[0]);

    /// <summary>The lanes that surely pass their test, and those left open. It is <see cref="Cell.PassesPoint"/> and PassesEnd, in vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static (uint Passed, uint Open) Test<T>(ref ProposalLanes proposals, uint lanes, uint ended)
        where T : struct, ILanes<T>
    {
        int count = ProposalLanes.Reach<T>(lanes);
        T idle = T.Word(AddressOfNoBin());
        for (int lane = 0; lane < count; lane += T.Count)
        {
            Proposal vector = proposals[lane];
            T number = BinNumbers(vector.Vector<T>(Field.At) - vector.Vector<T>(CellRows.BinOrigin), vector.Vector<T>(CellRows.BinsPerUnit));
            T offset = (number << Cell.BinShift) | (T.Mask(ended >> lane) & T.Word(Cell.QuadraticAt));
            vector.Vector<T>(CellRows.Bin) = T.Select(T.Mask(lanes >> lane), T.AddWords(vector.Vector<T>(CellRows.Bins), offset), idle);
        }

        uint passed = 0, hopeful = 0;
        for (int lane = 0; lane < count; lane += T.Count)
        {
            Proposal vector = proposals[lane];
            ref nint bins = ref Unsafe.As<double, nint>(ref vector[CellRows.Bin]);
            (T first, T second) = T.Columns(ref bins, 0);
            (T excess, T curve) = T.Columns(ref bins, 2);

            // At an end, the first two are the bin's start and phi there. This is Girsanov's weight against its ceiling, equation (9).
            T at = vector.Vector<T>(Field.At), k = vector.Vector<T>(CellRows.Gain);
            T within = at - first;
            T phi = T.MultiplyAdd(within, T.MultiplyAdd(curve, within, excess), second);
            T gain = k * vector.Vector<T>(Field.Limit);
            T ceiling = T.Max(vector.Vector<T>(CellRows.Peak) + gain, vector.Vector<T>(CellRows.WallPeak) + T.Max(gain, 0));
            T exposure = vector.Vector<T>(CellRows.ChordError) * T.Abs(at - vector.Vector<T>(Field.Origin));
            T spare = vector.Spares<T>() + (T.MultiplyAdd(k, vector.Vector<T>(Field.Used), phi) - ceiling);

            // At a Poisson point, they are the bounds on gamma.
            T isEnd = T.Mask(ended >> lane);
            T variate = T.Select(isEnd, spare, vector.Heights<T>());
            passed |= T.Bits(variate >= T.Select(isEnd, exposure, second)) << lane;
            hopeful |= T.Bits(variate >= T.Select(isEnd, 0 - exposure, first)) << lane;
        }

        return (passed, hopeful & ~passed & lanes);
    }
}
