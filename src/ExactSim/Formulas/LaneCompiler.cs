using System.Collections.Concurrent;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics;
using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>Some instructions of a <see cref="LaneTape"/>, for the first lanes of a table and perhaps some after them.</summary>
internal delegate void LaneLoop(ref double table, int lanes);

/// <summary>
/// Joins a tape's arithmetic into loops of machine code, which keep their values in the widest registers that pay.
/// They give the same bits as the instructions do one by one.
/// </summary>
internal sealed class LaneCompiler
{
    /// <summary>Longer loops take the JIT more time for each instruction.</summary>
    private const int LongestLoop = 64;

    private const short TableArgument = 1, LanesArgument = 2;

    /// <summary>The class that has the operations, the vector, and its length.</summary>
    private static readonly (Type Operations, Type Vector, int Count) Width =
        EightLanes.ArePreferred ? (typeof(Vector512), typeof(Vector512<double>), 8)
        : Vector256.IsHardwareAccelerated ? (typeof(Vector256), typeof(Vector256<double>), 4)
        : (typeof(Vector128), typeof(Vector128<double>), 2);

    private static readonly MethodInfo Create = Width.Operations.GetMethod(nameof(Vector512.Create), genericParameterCount: 0, [typeof(double)])!;

    private static readonly ConcurrentDictionary<string, MethodInfo> Methods = [];

    private readonly ILGenerator il;

    /// <summary>The rows that the loop has set so far.</summary>
    private readonly Dictionary<int, LocalBuilder> values = [];

    private LaneCompiler(ILGenerator il) => this.il = il;

    /// <summary>Emits the code for a vector.</summary>
    private delegate void Term();

    /// <summary>The loops that do a tape's work in turn.</summary>
    /// <param name="instructions">The tape.</param>
    /// <param name="scratch">The rows that nothing reads after it.</param>
    public static LaneLoop[] Compile(LaneInstruction[] instructions, IEnumerable<int> scratch)
    {
        // Going backwards shows which rows are still to be read.
        HashSet<int> unread = [.. scratch];
        List<LaneLoop> loops = [];
        for (int end = instructions.Length, start; end > 0; end = start)
        {
            start = end - 1;
            while (start > 0 && end - start < LongestLoop && instructions[start].IsArithmetic && instructions[start - 1].IsArithmetic)
            {
                start--;
            }

            LaneInstruction[] part = instructions[start..end];
            loops.Add(part[0].IsArithmetic ? Join(part, unread) : Calling(part[0]));
            foreach (LaneInstruction instruction in part.Reverse())
            {
                unread.Add(instruction.Target);
                unread.ExceptWith(instruction.Operands);
            }
        }

        loops.Reverse();
        return [.. loops];
    }

    // The one of this name that takes only vectors of doubles.
    private static MethodInfo MethodOf(string name) => Width.Operations.GetMember(name).Cast<MethodInfo>()
        .Select(method => method.IsGenericMethod ? method.MakeGenericMethod(typeof(double)) : method)
        .First(method => Array.TrueForAll(method.GetParameters(), parameter => parameter.ParameterType == Width.Vector));

    private static LaneLoop Calling(LaneInstruction function) => (ref table, lanes) => function.Call(ref table, lanes);

    private static LaneLoop Join(LaneInstruction[] part, HashSet<int> unread)
    {
        Type[] parameters = [typeof(object), typeof(double).MakeByRefType(), typeof(int)];
        var method = new DynamicMethod("Lanes", typeof(void), parameters, typeof(LaneCompiler).Module, skipVisibility: true) { InitLocals = false };
        new LaneCompiler(method.GetILGenerator()).Loop(part, unread);
        return method.CreateDelegate<LaneLoop>(part);
    }

    private void Loop(LaneInstruction[] part, HashSet<int> unread)
    {
        Label turn = il.DefineLabel();
        il.MarkLabel(turn);
        for (int number = 0; number < part.Length; number++)
        {
            int row = part[number].Target;
            ValueOf(part[number])();
            il.Emit(OpCodes.Stloc, values[row] = il.DeclareLocal(Width.Vector));
            if (!unread.Contains(row) && Array.FindLastIndex(part, instruction => instruction.Target == row) == number)
            {
                Address(row);
                il.Emit(OpCodes.Ldloc, values[row]);
                il.Emit(OpCodes.Stobj, Width.Vector);
            }
        }

        il.Emit(OpCodes.Ldarg, TableArgument);
        Compiler.Offset(il, Width.Count);
        il.Emit(OpCodes.Starg, TableArgument);
        il.Emit(OpCodes.Ldarg, LanesArgument);
        il.Emit(OpCodes.Ldc_I4, Width.Count);
        il.Emit(OpCodes.Sub);
        il.Emit(OpCodes.Dup);
        il.Emit(OpCodes.Starg, LanesArgument);
        il.Emit(OpCodes.Ldc_I4_0);
        il.Emit(OpCodes.Bgt, turn);
        il.Emit(OpCodes.Ret);
    }

    // These follow Lanewise.
    private Term ValueOf(LaneInstruction instruction)
    {
        Term[] operands = Array.ConvertAll(instruction.Operands, Row);
        Term a = operands[0], b = operands.ElementAtOrDefault(1) ?? a, zero = Constant(0), one = Constant(1);
        Term OrNaN(Term value, Term of) => Call(nameof(Vector512.BitwiseOr), value, Call(nameof(Vector512.IsNaN), of));
        Term Below(Term left, Term right) => Compare(nameof(Vector512.LessThan), left, right);
        Term Ordered(Term value) => OrNaN(OrNaN(value, a), b);
        Term Compare(string name, Term left, Term right) => Call(nameof(Vector512.BitwiseAnd), Call(name, left, right), one);
        Term Raised(int power) => power > 1 ? Call(nameof(Vector512.Multiply), Raised(power - 1), a) : a;
        return instruction.Code switch
        {
            LaneCode.Copy => a,
            LaneCode.MultiplyAdd => Call(nameof(Vector512.FusedMultiplyAdd), operands),
            LaneCode.Min => Ordered(Call(nameof(Vector512.MinNative), a, b)),
            LaneCode.Max => Ordered(Call(nameof(Vector512.MaxNative), a, b)),
            LaneCode.Less => Ordered(Below(a, b)),
            LaneCode.LessOrEqual => Ordered(Compare(nameof(Vector512.LessThanOrEqual), a, b)),
            LaneCode.Equal => Ordered(Compare(nameof(Vector512.Equals), a, b)),
            LaneCode.Sign => OrNaN(Call(nameof(Vector512.Subtract), Below(zero, a), Below(a, zero)), a),
            LaneCode.If => OrNaN(Call(nameof(Vector512.ConditionalSelect), Call(nameof(Vector512.Equals), a, zero), operands[2], b), a),
            LaneCode.WholePower => instruction.Power < 0 ? Call(nameof(Vector512.Divide), one, Raised(-instruction.Power)) : Raised(instruction.Power),

            // The rest have the names that vectors give them.
            _ => Call(instruction.Code.ToString(), operands),
        };
    }

    private Term Call(string name, params Term[] arguments) => () =>
    {
        Array.ForEach(arguments, argument => argument());
        il.Emit(OpCodes.Call, Methods.GetOrAdd(name, MethodOf));
    };

    private Term Constant(double value) => () =>
    {
        il.Emit(OpCodes.Ldc_R8, value);
        il.Emit(OpCodes.Call, Create);
    };

    private Term Row(int row) => () =>
    {
        if (values.TryGetValue(row, out LocalBuilder? value))
        {
            il.Emit(OpCodes.Ldloc, value);
            return;
        }

        Address(row);
        il.Emit(OpCodes.Ldobj, Width.Vector);
    };

    private void Address(int row)
    {
        il.Emit(OpCodes.Ldarg, TableArgument);
        Compiler.Offset(il, row * LaneTable.Width);
    }
}
