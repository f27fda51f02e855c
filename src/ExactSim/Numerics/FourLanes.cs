using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ExactSim.Numerics;

/// <summary>Four doubles: one vector of AVX2, or two narrower ones.</summary>
internal readonly struct FourLanes : ILanes<FourLanes>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector256<double> lanes;

    [MethodImpl(Inline)]
    private FourLanes(Vector256<double> lanes) => this.lanes = lanes;

    public static int Count => 4;

    /// <summary>The sixteen masks, which are quicker to load than to make.</summary>
    private static ReadOnlySpan<long> Masks =>
    [
        0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 0, 0, -1, -1, 0, 0, 0, 0, -1, 0, -1, 0, -1, 0, 0, -1, -1, 0, -1, -1, -1, 0,
        0, 0, 0, -1, -1, 0, 0, -1, 0, -1, 0, -1, -1, -1, 0, -1, 0, 0, -1, -1, -1, 0, -1, -1, 0, -1, -1, -1, -1, -1, -1, -1,
    ];

    [MethodImpl(Inline)]
    public static implicit operator FourLanes(double value) => new(Vector256.Create(value));

    [MethodImpl(Inline)]
    public static FourLanes operator +(FourLanes a, FourLanes b) => new(a.lanes + b.lanes);

    [MethodImpl(Inline)]
    public static FourLanes operator -(FourLanes a, FourLanes b) => new(a.lanes - b.lanes);

    [MethodImpl(Inline)]
    public static FourLanes operator *(FourLanes a, FourLanes b) => new(a.lanes * b.lanes);

    [MethodImpl(Inline)]
    public static FourLanes operator /(FourLanes a, FourLanes b) => new(a.lanes / b.lanes);

    [MethodImpl(Inline)]
    public static FourLanes operator &(FourLanes a, FourLanes b) => new(a.lanes & b.lanes);

    [MethodImpl(Inline)]
    public static FourLanes operator |(FourLanes a, FourLanes b) => new(a.lanes | b.lanes);

    [MethodImpl(Inline)]
    public static FourLanes operator ^(FourLanes a, FourLanes b) => new(a.lanes ^ b.lanes);

    [MethodImpl(Inline)]
    public static FourLanes operator <(FourLanes a, FourLanes b) => new(Vector256.LessThan(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static FourLanes operator >(FourLanes a, FourLanes b) => new(Vector256.GreaterThan(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static FourLanes operator <=(FourLanes a, FourLanes b) => new(Vector256.LessThanOrEqual(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static FourLanes operator >=(FourLanes a, FourLanes b) => new(Vector256.GreaterThanOrEqual(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static FourLanes operator <<(FourLanes a, int places) => new(a.lanes << places);

    [MethodImpl(Inline)]
    public static FourLanes operator >>>(FourLanes a, int places) => new(a.lanes >>> places);

    [MethodImpl(Inline)]
    public static FourLanes Min(FourLanes a, FourLanes b) => new(Vector256.MinNative(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static FourLanes Max(FourLanes a, FourLanes b) => new(Vector256.MaxNative(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static FourLanes Abs(FourLanes a) => new(Vector256.Abs(a.lanes));

    [MethodImpl(Inline)]
    public static FourLanes Sqrt(FourLanes a) => new(Vector256.Sqrt(a.lanes));

    [MethodImpl(Inline)]
    public static FourLanes MultiplyAdd(FourLanes a, FourLanes b, FourLanes c) => new(Vector256.FusedMultiplyAdd(a.lanes, b.lanes, c.lanes));

    [MethodImpl(Inline)]
    public static uint Bits(FourLanes mask) => mask.lanes.ExtractMostSignificantBits();

    [MethodImpl(Inline)]
    public static FourLanes Mask(uint bits) => new(Vector256.LoadUnsafe(ref MemoryMarshal.GetReference(Masks), (bits & 15) * 4).AsDouble());

    [MethodImpl(Inline)]
    public static FourLanes Word(ulong word) => new(Vector256.Create(word).AsDouble());

    [MethodImpl(Inline)]
    public static FourLanes AddWords(FourLanes a, FourLanes b) => new((a.lanes.AsUInt64() + b.lanes.AsUInt64()).AsDouble());

    [MethodImpl(Inline)]
    public static FourLanes SubtractWords(FourLanes a, FourLanes b) => new((a.lanes.AsUInt64() - b.lanes.AsUInt64()).AsDouble());

    [MethodImpl(Inline)]
    public static FourLanes Select(FourLanes mask, FourLanes then, FourLanes otherwise) => Avx.IsSupported
        ? new(Avx.BlendVariable(otherwise.lanes, then.lanes, mask.lanes))
        : new(Vector256.ConditionalSelect(mask.lanes, then.lanes, otherwise.lanes));

    [MethodImpl(Inline)]
    public static FourLanes Log(FourLanes a) => new(VectorMath.Log(a.lanes));

    [MethodImpl(Inline)]
    public static FourLanes RotateBy24(FourLanes a)
    {
        var bytes = Vector256.Create(0x0403020100070605, 0x0C0B0A09080F0E0D, 0x0403020100070605, 0x0C0B0A09080F0E0D).AsByte();
        return Avx2.IsSupported ? new(Avx2.Shuffle(a.lanes.AsByte(), bytes).AsDouble()) : (a << 24) | (a >>> 40);
    }

    [MethodImpl(Inline)]
    public static (FourLanes First, FourLanes Second) Columns(ref nint addresses, int skipped)
    {
        (Vector256<double> first, Vector256<double> second) = VectorMath.LoadColumns(ref addresses, skipped);
        return (new(first), new(second));
    }

    [MethodImpl(Inline)]
    public static (FourLanes First, FourLanes Second) Pairs(ref double table, ref ulong words, uint mask)
    {
        (Vector256<double> first, Vector256<double> second) = VectorMath.LoadPairs(ref table, ref words, mask);
        return (new(first), new(second));
    }

    [MethodImpl(Inline)]
    public static (FourLanes First, FourLanes Second) Columns(ref double records)
    {
        (Vector256<double> first, Vector256<double> second) = VectorMath.LoadColumns(ref records);
        return (new(first), new(second));
    }
}
