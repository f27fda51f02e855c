namespace ExactSim.Numerics;

/// <summary>
/// A vector of doubles, so that one kernel serves every width. <see cref="System.Numerics.Vector{T}"/> would not do, since the runtime holds it to
/// 256 bits, and a module cannot change that. A lane's result is the same at every width. A comparison gives a mask: all of a lane's bits, or none.
/// </summary>
internal interface ILanes<T>
    where T : struct, ILanes<T>
{
    static abstract int Count { get; }

    static abstract implicit operator T(double value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T operator ^(T a, T b);

    static abstract T operator <(T a, T b);

    static abstract T operator >(T a, T b);

    static abstract T operator <=(T a, T b);

    static abstract T operator >=(T a, T b);

    static abstract T operator <<(T a, int places);

    static abstract T operator >>>(T a, int places);

    /// <summary>The lesser. What it gives for NaN depends on the processor.</summary>
    static abstract T Min(T a, T b);

    /// <summary>The greater, likewise.</summary>
    static abstract T Max(T a, T b);

    static abstract T Abs(T a);

    static abstract T Sqrt(T a);

    static abstract T Log(T a);

    /// <summary>a b + c, rounded once.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract T Select(T mask, T then, T otherwise);

    /// <summary>A bit for each lane of a mask.</summary>
    static abstract uint Bits(T mask);

    /// <summary>The way back, from the low bits.</summary>
    static abstract T Mask(uint bits);

    /// <summary>These 64 bits in every lane.</summary>
    static abstract T Word(ulong word);

    /// <summary>The sum of the lanes' bits as whole numbers.</summary>
    static abstract T AddWords(T a, T b);

    /// <summary>Their difference.</summary>
    static abstract T SubtractWords(T a, T b);

    /// <summary>Each lane's bits, turned left by three bytes.</summary>
    static abstract T RotateBy24(T a);

    /// <summary>From records of four numbers, one for each lane: this number of each, and the next.</summary>
    static abstract (T First, T Second) Columns(ref double records);

    /// <summary>The same from records at an address for each lane, and so many numbers into them.</summary>
    static abstract (T First, T Second) Columns(ref nint addresses, int skipped);

    /// <summary>From a table, for each lane: the number at the place that the masked bits of its word give, and the next.</summary>
    static abstract (T First, T Second) Pairs(ref double table, ref ulong words, uint mask);
}
