using System.Numerics;
using System.Reflection;
using System.Reflection.Emit;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>Emits the struct that implements <see cref="ISystemCode"/> for a program. It is collected with the last solver that uses it.</summary>
internal sealed class SystemCompiler
{
    /// <summary>A routine of up to this many steps, and a choice among up to that many, is compiled in line.</summary>
    private const int InlineSteps = 200, InlineSources = 16;

    private const short StateArgument = 1, WorkArgument = 2, TimeArgument = 3, LawsArgument = 4, RandomArgument = 5, SourceArgument = 6;

    private static readonly Type[] Parameters = [.. typeof(ISystemCode).GetMethod(nameof(ISystemCode.Fire))!.GetParameters().Select(p => p.ParameterType)];

    private readonly TypeBuilder type;
    private readonly int slots, lanes;
    private readonly List<object> laws = [];
    private int parts;

    private SystemCompiler(SystemProgram program)
    {
        slots = program.System.Names.Length;
        lanes = program.Lanes;
        type = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("ExactSim.Emitted"), AssemblyBuilderAccess.RunAndCollect)
            .DefineDynamicModule("Code")
            .DefineType("Code", TypeAttributes.Sealed | TypeAttributes.SequentialLayout, typeof(ValueType), [typeof(ISystemCode)]);
        Constant(nameof(ISystemCode.Sources), program.Fire.Length);
        Constant(nameof(ISystemCode.HasFlow), Math.Sign(program.Flow.Length));
        Constant(nameof(ISystemCode.HasBound), Math.Sign(program.Bound.Length));
        Constant(nameof(ISystemCode.Draws), program.Draws ? 1 : 0);
        Routine(nameof(ISystemCode.Start), program.Start, isTimed: false);
        Routine(nameof(ISystemCode.Refresh), program.Refresh, isTimed: false);
        Routine(nameof(ISystemCode.Flow), program.Flow, isTimed: lanes == 1);
        Routine(nameof(ISystemCode.Bound), program.Bound, isTimed: lanes == 1);
        Routine(nameof(ISystemCode.Ceiling), program.Ceiling, isTimed: lanes == 1);
        Choice(program.Fire);
    }

    /// <summary>Makes an instance of a class that is generic over the code. Its constructor takes the laws first, and then these arguments.</summary>
    public static T Instantiate<T>(Type generic, SystemProgram program, params object?[] arguments)
    {
        var compiler = new SystemCompiler(program);
        const BindingFlags Flags = BindingFlags.Public | BindingFlags.Instance | BindingFlags.DoNotWrapExceptions;
        Type closed = generic.MakeGenericType(compiler.type.CreateType());
        return (T)Activator.CreateInstance(closed, Flags, binder: null, [compiler.laws.ToArray(), .. arguments], culture: null)!;
    }

    private static void Forward(ILGenerator il, MethodInfo callee, int arguments)
    {
        for (short argument = 0; argument <= arguments; argument++)
        {
            il.Emit(OpCodes.Ldarg, argument);
        }

        il.Emit(OpCodes.Call, callee);
    }

    private ILGenerator Implement(string name, bool isInline)
    {
        MethodInfo declared = typeof(ISystemCode).GetMethod(name)!;
        const MethodAttributes Attributes = MethodAttributes.Public | MethodAttributes.Virtual | MethodAttributes.Final | MethodAttributes.NewSlot;
        MethodBuilder method = type.DefineMethod(name, Attributes, declared.ReturnType, [.. declared.GetParameters().Select(p => p.ParameterType)]);
        method.SetImplementationFlags(isInline ? MethodImplAttributes.AggressiveInlining : MethodImplAttributes.NoInlining);
        method.InitLocals = false;
        return method.GetILGenerator();
    }

    private MethodBuilder Part(Type result, int arguments)
    {
        MethodBuilder method = type.DefineMethod($"Part{parts++}", MethodAttributes.Private, result, Parameters[..arguments]);
        method.InitLocals = false;
        return method;
    }

    // In lanes every step is a call, and the compiler takes only so many of those in line.
    private bool IsShort(RowStatement[] routine) =>
        routine.OfType<RowStatement.Assignment>().Sum(assignment => Expr.InOrder([.. assignment.Values.Select(value => value.Value)]).Count)
        <= (lanes > 1 ? InlineSteps / 6 : InlineSteps);

    private void Constant(string property, int value)
    {
        ILGenerator il = Implement($"get_{property}", isInline: true);
        il.Emit(OpCodes.Ldc_I4, value);
        il.Emit(OpCodes.Ret);
    }

    private void Routine(string name, RowStatement[] routine, bool isTimed) => Write(Implement(name, IsShort(routine)), routine, isTimed);

    // Each of many sources is compiled when it first fires.
    private void Choice(RowStatement[][] routines)
    {
        bool isShort = routines.Length <= InlineSources && IsShort([.. routines.SelectMany(routine => routine)]);
        bool isInline = lanes > 1 || isShort;
        ILGenerator il = Implement(nameof(ISystemCode.Fire), isShort);
        Label[] cases = Array.ConvertAll(routines, _ => il.DefineLabel());
        if (routines.Length > 1)
        {
            il.Emit(OpCodes.Ldarg, SourceArgument);
            il.Emit(OpCodes.Switch, cases[..^1]);
        }

        for (int source = routines.Length - 1; source >= 0; source--)
        {
            il.MarkLabel(cases[source]);
            MethodBuilder? part = isInline ? null : Part(typeof(void), RandomArgument);
            Write(part?.GetILGenerator() ?? il, routines[source], isTimed: false);
            if (part is not null)
            {
                part.SetImplementationFlags(MethodImplAttributes.NoInlining);
                Forward(il, part, RandomArgument);
                il.Emit(OpCodes.Ret);
            }
        }

        il.Emit(OpCodes.Ret);
    }

    private void Write(ILGenerator il, RowStatement[] routine, bool isTimed)
    {
        foreach (RowStatement statement in routine)
        {
            if (statement is RowStatement.Draw(int target, LawCall law))
            {
                Address(il, target);
                Draw(il, law);
                il.Emit(OpCodes.Stind_R8);
                continue;
            }

            var assignment = (RowStatement.Assignment)statement;
            LocalBuilder[] results = Compute(il, [.. assignment.Values.Select(value => value.Value)], isTimed);
            foreach ((int position, LocalBuilder result) in assignment.Values.Select(value => value.Position).Zip(results))
            {
                Address(il, position);
                if (assignment.Where is var (picked, number))
                {
                    Load(il, picked, isTimed);
                    il.Emit(OpCodes.Ldc_R8, (double)number);
                    il.Emit(OpCodes.Ldloc, result);
                    Load(il, position, isTimed);
                    il.Emit(OpCodes.Call, typeof(Lanewise).GetMethod(nameof(Lanewise.Where))!);
                }
                else
                {
                    il.Emit(OpCodes.Ldloc, result);
                }

                il.Emit(OpCodes.Stobj, result.LocalType);
            }
        }

        il.Emit(OpCodes.Ret);
    }

    // What is too long for one method has one for each formula.
    private LocalBuilder[] Compute(ILGenerator il, Expr[] formulas, bool isTimed)
    {
        var tape = new Tape(formulas);
        if (tape.Steps.Length > ushort.MaxValue / 2 && formulas.Length == 1)
        {
            throw ExactSimException.Limit($"A formula of the model has more than {ushort.MaxValue / 2:N0} operations, with its shorthands. Make it shorter.");
        }

        if (tape.Steps.Length <= Compiler.MaxSteps || formulas.Length == 1)
        {
            return Compiler.Compute(il, tape, position => Load(il, position, isTimed), inLanes: lanes > 1);
        }

        return [.. formulas.Select(formula =>
        {
            MethodBuilder part = Part(typeof(double), TimeArgument);
            ILGenerator body = part.GetILGenerator();
            body.Emit(OpCodes.Ldloc, Compute(body, [formula], isTimed)[0]);
            body.Emit(OpCodes.Ret);
            LocalBuilder local = il.DeclareLocal(typeof(double));
            Forward(il, part, TimeArgument);
            il.Emit(OpCodes.Stloc, local);
            return local;
        })];
    }

    private void Load(ILGenerator il, int position, bool isTimed)
    {
        if (isTimed && position == ModelSystem.MarkSlot)
        {
            il.Emit(OpCodes.Ldarg, TimeArgument);
            return;
        }

        Address(il, position);
        il.Emit(OpCodes.Ldobj, lanes > 1 ? typeof(Vector<double>) : typeof(double));
    }

    private void Address(ILGenerator il, int position)
    {
        il.Emit(OpCodes.Ldarg, position < slots ? StateArgument : WorkArgument);
        Compiler.Offset(il, lanes * (position < slots ? position : position - slots));
    }

    // The call names the law's own class, so that it can be compiled in line.
    private void Draw(ILGenerator il, LawCall call)
    {
        object law = call.IsFixed ? call.Fix() : new VaryingLaw(call);
        il.Emit(OpCodes.Ldarg, LawsArgument);
        il.Emit(OpCodes.Ldc_I4, laws.Count);
        il.Emit(OpCodes.Ldelem_Ref);
        laws.Add(law);
        if (law is VaryingLaw)
        {
            il.Emit(OpCodes.Ldarg, StateArgument);
        }

        il.Emit(OpCodes.Ldarg, RandomArgument);
        il.Emit(OpCodes.Call, law.GetType().GetMethod(nameof(Distribution.Draw), BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)!);
    }
}

/// <summary>A law whose arguments depend on a path's state.</summary>
internal sealed class VaryingLaw(LawCall law)
{
    private readonly CompiledRow[] arguments = Array.ConvertAll(law.Arguments, Compiler.CompileRow);

    public double Draw(ref double state, ref RandomStream random)
    {
        double[] values = new double[arguments.Length];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = arguments[i](ref state) + 0.0;
        }

        return law.Create(values).DrawOnce(ref random);
    }
}
