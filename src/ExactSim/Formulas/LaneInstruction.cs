using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using Lanes = System.Numerics.Vector<double>;

namespace ExactSim.Formulas;

/// <summary>What a <see cref="LaneInstruction"/> does. Most are named as the operations and functions of formulas are.</summary>
internal enum LaneCode
{
    Copy, Add, Subtract, Multiply, MultiplyAdd, Divide, Min, Max, Less, If, Sqrt, Abs, Exp, Log, Sin, Cos,
    LessOrEqual, Equal, Floor, Logistic, Tanh, Sign, WholePower, Power,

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

    /// <summary>Where the rows begin in the table.</summary>
    private readonly uint to, a, b, c;

    /// <summary>The whole power, or the function's place in <see cref="Function.All"/>.</summary>
    private readonly int detail;

    public LaneInstruction(LaneCode code, int row, int[] operands, Expr? node = null)
    {
        this.code = code;
        to = (uint)row * LaneTable.Width;
        a = (uint)operands[0] * LaneTable.Width;
        b = (uint)operands.ElementAtOrDefault(1) * LaneTable.Width;
        c = (uint)operands.ElementAtOrDefault(2) * LaneTable.Width;
        detail = code == LaneCode.WholePower ? (int)node![1].Value : (int)(node?.Function?.Id ?? 0) - 1;
    }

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
                case LaneCode.Exp:
                    Exp(ref to, ref a, end);
                    break;
                case LaneCode.Log:
                    Log(ref to, ref a, end);
                    break;
                case LaneCode.Sin or LaneCode.Cos:
                    step.Sin(ref to, ref a, end);
                    break;
                default:
                    step.Other(ref to, ref a, ref b, end);
                    break;
            }
        }
    }

    [MethodImpl(Inline)]
    private static ref Lanes At(ref double row, nint bytes) => ref Unsafe.As<double, Lanes>(ref Unsafe.AddByteOffset(ref row, bytes));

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

    // The loop makes no call, and so keeps its constants in registers. The rare vector with a huge angle is left to the one after it.
    [MethodImpl(Apart)]
    private void Sin(ref double to, ref double a, nint end)
    {
        double shift = code == LaneCode.Cos ? 0.5 : 0;
        var largest = new Lanes(VectorMath.LargestAngle);
        nint i = 0;
        for (; i < end && !Vector.GreaterThanAny(Vector.Abs(At(ref a, i)), largest); i += Vector<byte>.Count)
        {
            At(ref to, i) = VectorMath.Sin(At(ref a, i), shift);
        }

        for (; i < end; i += Vector<byte>.Count)
        {
            Lanes x = At(ref a, i);
            At(ref to, i) = Vector.ConditionalSelect(Vector.GreaterThan(Vector.Abs(x), largest), Lanewise.Each(x, detail), VectorMath.Sin(x, shift));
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
