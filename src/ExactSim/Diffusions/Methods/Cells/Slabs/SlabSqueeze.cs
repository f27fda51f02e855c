using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Settles nearly all tests by the bins of the lanes' <see cref="SlabCell"/>s.</summary>
internal static class SlabSqueeze
{
    /// <summary>The lanes that surely pass their test, and those left open for a <see cref="SlabTest"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static (uint Passed, uint Open) Test<T>(ref ProposalLanes proposals, uint lanes, uint ended)
        where T : struct, ILanes<T>
    {
        int count = ProposalLanes.Reach<T>(lanes);
        FindBins<T>(ref proposals, count, lanes, ended);
        uint passed = 0, hopeful = 0;
        for (int lane = 0; lane < count; lane += T.Count)
        {
            Proposal vector = proposals[lane];
            ref nint bins = ref Unsafe.As<double, nint>(ref vector[SlabRows.Bin]);
            T used = vector.Vector<T>(Field.Used);
            T share = T.MultiplyAdd(used, vector.Vector<T>(SlabRows.SharePerTime), vector.Vector<T>(SlabRows.Share));
            T first = Line(ref bins, 0, share), second = Line(ref bins, 2, share), third = Line(ref bins, 4, share);

            // At an end, the three are the terms of Phi. This is Girsanov's weight against its ceiling.
            T u = vector.Vector<T>(Field.At) - vector.Vector<T>(SlabRows.Reference);
            T phi = T.MultiplyAdd(u, T.MultiplyAdd(u, third, second - vector.Vector<T>(Field.Drift)), first);
            T gain = T.MultiplyAdd(used, vector.Vector<T>(SlabRows.GainBend), vector.Vector<T>(SlabRows.Gain));
            T spare = vector.Spares<T>() + (T.MultiplyAdd(used, gain, phi) - vector.Vector<T>(SlabRows.Ceiling));
            T exposure = vector.Vector<T>(SlabRows.Error) * T.Abs(u);

            // At a Poisson point, the first two are the bounds on psi.
            T isEnd = T.Mask(ended >> lane);
            T variate = T.Select(isEnd, spare, vector.Heights<T>());
            vector.Vector<T>(SlabRows.Variate) = variate;
            passed |= T.Bits(variate >= T.Select(isEnd, exposure, second)) << lane;
            hopeful |= T.Bits(variate >= T.Select(isEnd, 0 - exposure, first)) << lane;
        }

        return (passed, hopeful & ~passed & lanes);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void FindBins<T>(ref ProposalLanes proposals, int count, uint lanes, uint ended)
        where T : struct, ILanes<T>
    {
        T idle = T.Word(CellSqueeze.AddressOfNoBin());
        for (int lane = 0; lane < count; lane += T.Count)
        {
            Proposal vector = proposals[lane];
            T number = CellSqueeze.BinNumbers(vector.Vector<T>(Field.At) - vector.Vector<T>(SlabRows.BinOrigin), vector.Vector<T>(SlabRows.BinsPerUnit));
            T bin = T.AddWords(vector.Vector<T>(SlabRows.Bins), T.AddWords(number, number << 1) << SlabCell.Bin.ThirdShift);
            vector.Vector<T>(SlabRows.Bin) = T.Select(T.Mask(lanes >> lane), T.AddWords(bin, T.Mask(ended >> lane) & T.Word(SlabCell.Bin.QuadraticAt)), idle);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Line<T>(ref nint bins, int skipped, T share)
        where T : struct, ILanes<T>
    {
        (T early, T change) = T.Columns(ref bins, skipped);
        return T.MultiplyAdd(share, change, early);
    }
}
