using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.InteropServices;

namespace ExactSim.Formulas;

/// <summary>A compiled formula of up to three variables.</summary>
internal delegate double Compiled(double first, double second, double third);

/// <summary>A compiled formula of any number of variables, which lie in order in memory from <paramref name="first"/> on.</summary>
internal delegate double CompiledRow(ref double first);

/// <summary>Compiles expressions to IL. The compiled code and <see cref="Tape.Evaluate"/> give the same bits.</summary>
internal static class Compiler
{
    /// <summary>Past this many steps the JIT takes longer than the interpreter loses.</summary>
    private const int MaxSteps = 4000;

    public static Compiled Compile(this Expr expression)
    {
        var tape = new Tape(expression);
        return Build<Compiled>(tape, [typeof(double), typeof(double), typeof(double)]) ?? ((first, second, third) => tape.Evaluate(first, second, third));
    }

    public static CompiledRow CompileRow(this Expr expression)
    {
        var tape = new Tape(expression);
        return Build<CompiledRow>(tape, [typeof(double).MakeByRefType()]) ?? Interpret(tape);

        static CompiledRow Interpret(Tape tape)
        {
            int count = 1 + (int)tape.Steps.ToArray().Max(step => step.Node.Op == Op.Variable ? step.Node.Value : 0);
            return (ref first) => tape.Evaluate(MemoryMarshal.CreateReadOnlySpan(ref first, count));
        }
    }

    private static TDelegate? Build<TDelegate>(Tape tape, Type[] parameters)
        where TDelegate : Delegate
    {
        if (tape.Steps.Length > MaxSteps)
        {
            return null;
        }

        // A delegate that is closed over an object is called without a thunk that shuffles the arguments.
        var method = new DynamicMethod("Formula", typeof(double), [typeof(object), .. parameters], typeof(Compiler).Module, skipVisibility: true);
        ILGenerator il = method.GetILGenerator();
        foreach (Tape.Instruction step in tape.Steps)
        {
            Emit(il, step, isRow: parameters[0].IsByRef);
            il.Emit(OpCodes.Stloc, il.DeclareLocal(typeof(double)));
        }

        il.Emit(OpCodes.Ldloc, (short)(tape.Steps.Length - 1));
        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<TDelegate>(tape);
    }

    private static void Emit(ILGenerator il, Tape.Instruction step, bool isRow)
    {
        Expr node = step.Node;
        bool square = node.Op == Op.Power && node[1].Is(2);
        ReadOnlySpan<int> slots = [step.A, square ? step.A : step.B, step.C];
        foreach (int slot in slots[..node.Arguments.Length])
        {
            il.Emit(OpCodes.Ldloc, (short)slot);
        }

        switch (square ? Op.Multiply : node.Op)
        {
            case Op.Constant:
                il.Emit(OpCodes.Ldc_R8, node.Value);
                break;
            case Op.Variable when isRow:
                il.Emit(OpCodes.Ldarg_1);
                il.Emit(OpCodes.Ldc_I4, sizeof(double) * (int)node.Value);
                il.Emit(OpCodes.Add);
                il.Emit(OpCodes.Ldind_R8);
                break;
            case Op.Variable:
                il.Emit(OpCodes.Ldarg, (short)(node.Value + 1));
                break;
            case Op.Add:
                il.Emit(OpCodes.Add);
                break;
            case Op.Subtract:
                il.Emit(OpCodes.Sub);
                break;
            case Op.Multiply:
                il.Emit(OpCodes.Mul);
                break;
            case Op.Divide:
                il.Emit(OpCodes.Div);
                break;
            default:
                il.Emit(OpCodes.Call, MethodOf(node));
                break;
        }
    }

    private static MethodInfo MethodOf(Expr node) => node.Op switch
    {
        Op.Power => Binary(Math.Pow),
        Op.Min => Binary(Math.Min),
        Op.Max => Binary(Math.Max),
        Op.Less => Binary(Operations.Less),
        Op.LessOrEqual => Binary(Operations.LessOrEqual),
        Op.Equal => Binary(Operations.Equal),
        Op.If => new Compiled(Operations.If).Method,
        _ => node.Function!.Evaluate.Method,
    };

    private static MethodInfo Binary(Func<double, double, double> function) => function.Method;
}
