using System.Numerics;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.InteropServices;

namespace ExactSim.Formulas;

/// <summary>A compiled formula of up to three variables.</summary>
internal delegate double Compiled(double first, double second, double third);

/// <summary>A compiled formula of any number of variables, which lie in order in memory from <paramref name="first"/> on.</summary>
internal delegate double CompiledRow(ref double first);

/// <summary>Compiled formulas of such a row, whose values go back into it.</summary>
internal delegate void CompiledAssignment(ref double first);

/// <summary>Compiles expressions to IL. The compiled code and <see cref="Tape.Evaluate"/> give the same bits.</summary>
internal static class Compiler
{
    /// <summary>Past this many steps the JIT takes longer than the interpreter loses.</summary>
    public const int MaxSteps = 4000;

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

    /// <summary>Sets each position of a row to its formula, all from the values before.</summary>
    public static CompiledAssignment CompileAssignment(int[] positions, Expr[] values)
    {
        Type[] parameters = [typeof(object), typeof(double).MakeByRefType()];
        var method = new DynamicMethod("Assignment", typeof(void), parameters, typeof(Compiler).Module, skipVisibility: true);
        ILGenerator il = method.GetILGenerator();
        var tape = new Tape(values);
        LocalBuilder[] results = Compute(il, tape, position =>
        {
            il.Emit(OpCodes.Ldarg_1);
            Offset(il, position);
            il.Emit(OpCodes.Ldind_R8);
        });
        foreach ((int position, LocalBuilder result) in positions.Zip(results))
        {
            il.Emit(OpCodes.Ldarg_1);
            Offset(il, position);
            il.Emit(OpCodes.Ldloc, result);
            il.Emit(OpCodes.Stind_R8);
        }

        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<CompiledAssignment>(tape);
    }

    /// <summary>Emits a tape's steps, and gives the locals that then hold its expressions.</summary>
    /// <param name="il">The method.</param>
    /// <param name="tape">The tape.</param>
    /// <param name="load">Emits the variable at a position.</param>
    /// <param name="inLanes">Whether every value is a vector of numbers.</param>
    public static LocalBuilder[] Compute(ILGenerator il, Tape tape, Action<int> load, bool inLanes = false)
    {
        var locals = new LocalBuilder[tape.Steps.Length];
        for (int i = 0; i < locals.Length; i++)
        {
            Emit(il, tape.Steps[i], locals, load, inLanes);
            locals[i] = il.DeclareLocal(inLanes ? typeof(Vector<double>) : typeof(double));
            il.Emit(OpCodes.Stloc, locals[i]);
        }

        return [.. tape.Outputs.Select(step => locals[step])];
    }

    /// <summary>Moves the reference to a row, which is on the stack, to one of its numbers.</summary>
    public static void Offset(ILGenerator il, int position)
    {
        il.Emit(OpCodes.Ldc_I4, sizeof(double) * position);
        il.Emit(OpCodes.Add);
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
        bool isRow = parameters[0].IsByRef;
        il.Emit(OpCodes.Ldloc, Compute(il, tape, position =>
        {
            il.Emit(OpCodes.Ldarg, (short)(isRow ? 1 : position + 1));
            if (isRow)
            {
                Offset(il, position);
                il.Emit(OpCodes.Ldind_R8);
            }
        })[0]);
        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<TDelegate>(tape);
    }

    private static void Emit(ILGenerator il, Tape.Instruction step, LocalBuilder[] locals, Action<int> load, bool inLanes)
    {
        Expr node = step.Node;
        bool square = node.Op == Op.Power && node[1].Is(2);
        ReadOnlySpan<int> slots = [step.A, square ? step.A : step.B, step.C];
        foreach (int slot in slots[..node.Arguments.Length])
        {
            il.Emit(OpCodes.Ldloc, locals[slot]);
        }

        Op op = square ? Op.Multiply : node.Op;
        switch (op)
        {
            case not Op.Variable when inLanes:
                EmitInLanes(il, op, node);
                break;
            case Op.Constant:
                il.Emit(OpCodes.Ldc_R8, node.Value);
                break;
            case Op.Variable:
                load((int)node.Value);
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

    private static void EmitInLanes(ILGenerator il, Op op, Expr node)
    {
        MethodInfo? method = Lanewise.MethodOf(op, node.Function);
        if (op == Op.Constant)
        {
            il.Emit(OpCodes.Ldc_R8, node.Value);
        }
        else if (method is null)
        {
            il.Emit(OpCodes.Ldc_I4, (int)node.Function!.Id - 1);
        }

        il.Emit(OpCodes.Call, method ?? typeof(Lanewise).GetMethod(nameof(Lanewise.Each))!);
    }

    private static MethodInfo MethodOf(Expr node) => node.Op switch
    {
        Op.Power => Binary(Operations.Power),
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
