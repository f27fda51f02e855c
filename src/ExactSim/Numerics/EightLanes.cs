using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ExactSim.Numerics;

/// <summary>Eight doubles: one vector of AVX-512, or several narrower ones.</summary>
internal readonly struct EightLanes : ILanes<EightLanes>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector512<double> lanes;

    [MethodImpl(Inline)]
    private EightLanes(Vector512<double> lanes) => this.lanes = lanes;

    /// <summary>Whether the processor is faster with these than with four. EXACTSIM_VECTOR_BITS, 256 or 512, overrules the runtime on that.</summary>
    public static bool ArePreferred { get; } =
        Environment.GetEnvironmentVariable("EXACTSIM_VECTOR_BITS") is { Length: > 0 } bits ? bits == "512" : Vector512.IsHardwareAccelerated;

    public static int Count => 8;

    [MethodImpl(Inline)]
    public static implicit operator EightLanes(double value) => new(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static EightLanes operator +(EightLanes a, EightLanes b) => new(a.lanes + b.lanes);

    [MethodImpl(Inline)]
    public static EightLanes operator -(EightLanes a, EightLanes b) => new(a.lanes - b.lanes);

    [MethodImpl(Inline)]
    public static EightLanes operator *(EightLanes a, EightLanes b) => new(a.lanes * b.lanes);

    [MethodImpl(Inline)]
    public static EightLanes operator /(EightLanes a, EightLanes b) => new(a.lanes / b.lanes);

    [MethodImpl(Inline)]
    public static EightLanes operator &(EightLanes a, EightLanes b) => new(a.lanes & b.lanes);

    [MethodImpl(Inline)]
    public static EightLanes operator |(EightLanes a, EightLanes b) => new(a.lanes | b.lanes);

    [MethodImpl(Inline)]
    public static EightLanes operator ^(EightLanes a, EightLanes b) => new(a.lanes ^ b.lanes);

    [MethodImpl(Inline)]
    public static EightLanes operator <(EightLanes a, EightLanes b) => new(Vector512.LessThan(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static EightLanes operator >(EightLanes a, EightLanes b) => new(Vector512.GreaterThan(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static EightLanes operator <=(EightLanes a, EightLanes b) => new(Vector512.LessThanOrEqual(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static EightLanes operator >=(EightLanes a, EightLanes b) => new(Vector512.GreaterThanOrEqual(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static EightLanes operator <<(EightLanes a, int places) => new(a.lanes << places);

    [MethodImpl(Inline)]
    public static EightLanes operator >>>(EightLanes a, int places) => new(a.lanes >>> places);

    [MethodImpl(Inline)]
    public static EightLanes Min(EightLanes a, EightLanes b) => new(Vector512.MinNative(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static EightLanes Max(EightLanes a, EightLanes b) => new(Vector512.MaxNative(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static EightLanes Abs(EightLanes a) => new(Vector512.Abs(a.lanes));

    [MethodImpl(Inline)]
    public static EightLanes Sqrt(EightLanes a) => new(Vector512.Sqrt(a.lanes));

    [MethodImpl(Inline)]
    public static EightLanes MultiplyAdd(EightLanes a, EightLanes b, EightLanes c) => new(Vector512.FusedMultiplyAdd(a.lanes, b.lanes, c.lanes));

    [MethodImpl(Inline)]
    public static uint Bits(EightLanes mask) => (uint)mask.lanes.ExtractMostSignificantBits();

    [MethodImpl(Inline)]
    public static EightLanes Mask(uint bits) =>
        new(Vector512.Equals(Vector512.Create((ulong)~bits) & Vector512.Create(1UL, 2, 4, 8, 16, 32, 64, 128), Vector512<ulong>.Zero).AsDouble());

    [MethodImpl(Inline)]
    public static EightLanes Word(ulong word) => new(Vector512.Create(word).AsDouble());

    [MethodImpl(Inline)]
    public static EightLanes AddWords(EightLanes a, EightLanes b) => new((a.lanes.AsUInt64() + b.lanes.AsUInt64()).AsDouble());

    [MethodImpl(Inline)]
    public static EightLanes SubtractWords(EightLanes a, EightLanes b) => new((a.lanes.AsUInt64() - b.lanes.AsUInt64()).AsDouble());

    [MethodImpl(Inline)]
    public static EightLanes Select(EightLanes mask, EightLanes then, EightLanes otherwise) =>
        new(Vector512.ConditionalSelect(mask.lanes, then.lanes, otherwise.lanes));

    [MethodImpl(Inline)]
    public static EightLanes Log(EightLanes a) => new(Vector512.Create(VectorMath.Log(a.lanes.GetLower()), VectorMath.Log(a.lanes.GetUpper())));

    [MethodImpl(Inline)]
    public static EightLanes RotateBy24(EightLanes a) =>
        Avx512F.IsSupported ? new(Avx512F.RotateLeft(a.lanes.AsUInt64(), 24).AsDouble()) : (a << 24) | (a >>> 40);

    [MethodImpl(Inline)]
    public static (EightLanes First, EightLanes Second) Columns(ref nint addresses, int skipped)
    {
        (Vector256<double> first, Vector256<double> second) = VectorMath.LoadColumns(ref addresses, skipped);
        (Vector256<double> laterFirst, Vector256<double> laterSecond) = VectorMath.LoadColumns(ref Unsafe.Add(ref addresses, 4), skipped);
        return (new(Vector512.Create(first, laterFirst)), new(Vector512.Create(second, laterSecond)));
    }

    [MethodImpl(Inline)]
    public static (EightLanes First, EightLanes Second) Pairs(ref double table, ref ulong words, uint mask)
    {
        (Vector256<double> first, Vector256<double> second) = VectorMath.LoadPairs(ref table, ref words, mask);
        (Vector256<double> laterFirst, Vector256<double> laterSecond) = VectorMath.LoadPairs(ref table, ref Unsafe.Add(ref words, 4), mask);
        return (new(Vector512.Create(first, laterFirst)), new(Vector512.Create(second, laterSecond)));
    }

    [MethodImpl(Inline)]
    public static (EightLanes First, EightLanes Second) Columns(ref double records)
    {
        (Vector256<double> first, Vector256<double> second) = VectorMath.LoadColumns(ref records);
        (Vector256<double> laterFirst, Vector256<double> laterSecond) = VectorMath.LoadColumns(ref Unsafe.Add(ref records, 16));
        return (new(Vector512.Create(first, laterFirst)), new(Vector512.Create(second, laterSecond)));
    }
}
