using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using Lanes = System.Numerics.Vector<double>;

namespace ExactSim.Formulas;

/// <summary>What a <see cref="LaneInstruction"/> does. Most are named as the operations and functions of formulas are. Plain arithmetic comes first.</summary>
internal enum LaneCode
{
    Copy, Add, Subtract, Multiply, MultiplyAdd, Divide, Min, Max, Less, LessOrEqual, Equal, If, Sqrt, Abs, Floor, Sign, WholePower,
    Exp, Log, Sin, Cos, Logistic, Tanh, Power,

    /// <summary>Any other function, lane by lane.</summary>
    Each,
}

/// <summary>One loop of a <see cref="LaneTape"/>: an operation on up to three rows, into a row that may be one of them.</summary>
internal readonly struct LaneInstruction
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
    private const MethodImplOptions Apart = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    /// <summary>A whole power of up to this size is found by multiplying.</summary>
    private const int LargestWholePower = 16;

    private readonly LaneCode code;
    private readonly int arity;

    /// <summary>Where the rows begin in the table.</summary>
    private readonly uint to, a, b, c;

    /// <summary>The whole power, or the function's place in <see cref="Function.All"/>.</summary>
    private readonly int detail;

    public LaneInstruction(LaneCode code, int row, int[] operands, Expr? node = null)
    {
        this.code = code;
        arity = operands.Length;
        to = (uint)row * LaneTable.Width;
        a = (uint)operands[0] * LaneTable.Width;
        b = (uint)operands.ElementAtOrDefault(1) * LaneTable.Width;
        c = (uint)operands.ElementAtOrDefault(2) * LaneTable.Width;
        detail = code == LaneCode.WholePower ? (int)node![1].Value : (int)(node?.Function?.Id ?? 0) - 1;
    }

    public LaneCode Code => code;

    /// <summary>Whether it takes only a few of the processor's instructions.</summary>
    public bool IsArithmetic => code <= LaneCode.WholePower;

    /// <summary>The row that it sets.</summary>
    public int Target => (int)(to / LaneTable.Width);

    /// <summary>The rows that it reads.</summary>
    public int[] Operands => [.. ((uint[])[a, b, c])[..arity].Select(start => (int)(start / LaneTable.Width))];

    /// <summary>For <see cref="LaneCode.WholePower"/>.</summary>
    public int Power => detail;

    public static LaneCode CodeOf(Expr node) =>
        node.Op == Op.Power && node[1].IsConstant && double.IsInteger(node[1].Value) && Math.Abs(node[1].Value) <= LargestWholePower ? LaneCode.WholePower
        : Enum.TryParse(node.Function?.Name ?? node.Op.ToString(), ignoreCase: true, out LaneCode code) ? code
        : LaneCode.Each;

    [MethodImpl(Apart)]
    public static void Run(LaneInstruction[] instructions, ref double table, int lanes)
    {
        nint end = lanes * (nint)sizeof(double);
        foreach (ref readonly LaneInstruction step in instructions.AsSpan())
        {
            ref double to = ref Unsafe.Add(ref table, step.to), a = ref Unsafe.Add(ref table, step.a);
            ref double b = ref Unsafe.Add(ref table, step.b), c = ref Unsafe.Add(ref table, step.c);
            switch (step.code)
            {
                case LaneCode.Copy:
                    Loop<Copy>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.Add:
                    Loop<Add>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.Subtract:
                    Loop<Subtract>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.Multiply:
                    Loop<Multiply>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.MultiplyAdd:
                    Loop<MultiplyAdd>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.Divide:
                    Loop<Divide>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.Min:
                    Loop<Min>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.Max:
                    Loop<Max>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.Less:
                    Loop<Less>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.LessOrEqual:
                    Loop<LessOrEqual>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.Sign:
                    Loop<Sign>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.If:
                    Loop<If>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.Sqrt:
                    Loop<Sqrt>(ref to, ref a, ref b, ref c, end);
                    break;
                case LaneCode.Abs:
                    Loop<Abs>(ref to, ref a, ref b, ref c, end);
                    break;
                default:
                    step.Call(ref table, lanes);
                    break;
            }
        }
    }

    /// <summary>Runs an instruction whose loop is a method of its own, as that of every function is.</summary>
    [MethodImpl(Inline)]
    public void Call(ref double table, int lanes)
    {
        nint end = lanes * (nint)sizeof(double);
        ref double result = ref Unsafe.Add(ref table, to), x = ref Unsafe.Add(ref table, a);
        switch (code)
        {
            case LaneCode.Exp:
                Exp(ref result, ref x, end);
                break;
            case LaneCode.Log:
                Log(ref result, ref x, end);
                break;
            case LaneCode.Sin or LaneCode.Cos when EightLanes.ArePreferred:
                Sin<EightLanes>(ref result, ref x, end);
                break;
            case LaneCode.Sin or LaneCode.Cos:
                Sin<FourLanes>(ref result, ref x, end);
                break;
            default:
                Other(ref result, ref x, ref Unsafe.Add(ref table, b), end);
                break;
        }
    }

    [MethodImpl(Inline)]
    private static ref Lanes At(ref double row, nint bytes) => ref At<Lanes>(ref row, bytes);

    [MethodImpl(Inline)]
    private static ref T At<T>(ref double row, nint bytes) => ref Unsafe.As<double, T>(ref Unsafe.AddByteOffset(ref row, bytes));

    // Four vectors in a turn, since the turn would cost as much as one of these operations.
    [MethodImpl(Inline)]
    private static void Loop<TOperation>(ref double to, ref double a, ref double b, ref double c, nint end)
        where TOperation : struct, IOperation
    {
        nint size = Vector<byte>.Count;
        for (nint i = 0; i < end; i += 4 * size)
        {
            ref Lanes result = ref At(ref to, i), x = ref At(ref a, i), y = ref At(ref b, i), z = ref At(ref c, i);
            result = TOperation.Of(x, y, z);
            Unsafe.Add(ref result, 1) = TOperation.Of(Unsafe.Add(ref x, 1), Unsafe.Add(ref y, 1), Unsafe.Add(ref z, 1));
            Unsafe.Add(ref result, 2) = TOperation.Of(Unsafe.Add(ref x, 2), Unsafe.Add(ref y, 2), Unsafe.Add(ref z, 2));
            Unsafe.Add(ref result, 3) = TOperation.Of(Unsafe.Add(ref x, 3), Unsafe.Add(ref y, 3), Unsafe.Add(ref z, 3));
        }
    }

    [MethodImpl(Apart)]
    private static void Exp(ref double to, ref double a, nint end)
    {
        for (nint i = 0; i < end; i += Vector<byte>.Count)
        {
            At(ref to, i) = VectorMath.Exp(At(ref a, i));
        }
    }

    [MethodImpl(Apart)]
    private static void Log(ref double to, ref double a, nint end)
    {
        for (nint i = 0; i < end; i += Vector<byte>.Count)
        {
            At(ref to, i) = VectorMath.Log(At(ref a, i));
        }
    }

    [MethodImpl(Inline)]
    private static Lanes Logistic(Lanes x) => Lanes.One / (Lanes.One + VectorMath.Exp(-x));

    [MethodImpl(Inline)]
    private static Lanes Raised(Lanes x, int power)
    {
        Lanes product = x;
        for (int factors = Math.Abs(power); factors > 1; factors--)
        {
            product *= x;
        }

        return power < 0 ? Lanes.One / product : product;
    }

    // Two short loops keep more vectors in flight than one long one. From the rare vector with a huge angle on, the lanes go one by one.
    [MethodImpl(Apart)]
    private void Sin<T>(ref double to, ref double a, nint end)
        where T : struct, ILanes<T>
    {
        T shift = code == LaneCode.Cos ? 0.5 : 0;
        nint reduced = 0;
        for (; reduced < end && T.Bits(T.Abs(At<T>(ref a, reduced)) > LaneMath.LargestAngle) == 0; reduced += Unsafe.SizeOf<T>())
        {
            At<T>(ref to, reduced) = LaneMath.Reduced(At<T>(ref a, reduced), shift);
        }

        for (nint i = 0; i < reduced; i += Unsafe.SizeOf<T>())
        {
            At<T>(ref to, i) = LaneMath.SinOfReduced(At<T>(ref to, i));
        }

        if (reduced < end)
        {
            SinOfAnyAngle(ref to, ref a, reduced, end);
        }
    }

    [MethodImpl(Apart)]
    private void SinOfAnyAngle(ref double to, ref double a, nint start, nint end)
    {
        for (nint i = start; i < end; i += sizeof(double))
        {
            double x = At<double>(ref a, i);
            FourLanes near = LaneMath.Sin<FourLanes>(x, code == LaneCode.Cos ? 0.5 : 0);
            At<double>(ref to, i) = Math.Abs(x) > LaneMath.LargestAngle ? Function.All[detail].Evaluate(x) : Unsafe.As<FourLanes, double>(ref near);
        }
    }

    [MethodImpl(Apart)]
    private void Other(ref double to, ref double a, ref double b, nint end)
    {
        for (nint i = 0; i < end; i += Vector<byte>.Count)
        {
            Lanes x = At(ref a, i);
            At(ref to, i) = code switch
            {
                LaneCode.Equal => Lanewise.Equal(x, At(ref b, i)),
                LaneCode.Floor => Vector.Floor(x),
                LaneCode.Logistic => Logistic(x),
                LaneCode.Tanh => (2 * Logistic(2 * x)) - Lanes.One,
                LaneCode.WholePower => Raised(x, detail),
                LaneCode.Power => Lanewise.Power(x, At(ref b, i)),
                _ => Lanewise.Each(x, detail),
            };
        }
    }

    private interface IOperation
    {
        static abstract Lanes Of(in Lanes a, in Lanes b, in Lanes c);
    }

    private struct Copy : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => a; }

    private struct Add : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => a + b; }

    private struct Subtract : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => a - b; }

    private struct Multiply : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => a * b; }

    private struct MultiplyAdd : IOperation
    {
        [MethodImpl(Inline)]
        public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => Vector.FusedMultiplyAdd(a, b, c);
    }

    private struct Divide : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => a / b; }

    private struct Min : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => Lanewise.Min(a, b); }

    private struct Max : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => Lanewise.Max(a, b); }

    private struct Less : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => Lanewise.Less(a, b); }

    private struct LessOrEqual : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => Lanewise.LessOrEqual(a, b); }

    private struct Sign : IOperation
    {
        [MethodImpl(Inline)]
        public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => Lanewise.Less(Lanes.Zero, a) - Lanewise.Less(a, Lanes.Zero);
    }

    private struct If : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => Lanewise.If(a, b, c); }

    private struct Sqrt : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => Vector.SquareRoot(a); }

    private struct Abs : IOperation { [MethodImpl(Inline)] public static Lanes Of(in Lanes a, in Lanes b, in Lanes c) => Vector.Abs(a); }
}
