using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Copulas.Generators;

/// <summary>Formulas of one variable that have no branches, worked out and bounded in <see cref="LogNumber"/>s. Safe on any number of threads.</summary>
internal sealed class LogTape
{
    /// <summary>Up to so many steps, their values are kept on the stack.</summary>
    private const int MostOnStack = 256;

    private readonly Step[] steps;
    private readonly int[] outputs;

    // For each step, its value if that is a constant.
    private readonly LogNumber[] numbers;
    private readonly LogInterval[] bounds;

    public LogTape(params Expr[] formulas)
    {
        var tape = new Tape(formulas);
        Tape.Instruction[] all = tape.Steps.ToArray();
        steps = Array.ConvertAll(all, step => Read(step, all));
        outputs = [.. tape.Outputs];

        // The sum within a log(1 + x) is passed over, unless something else reads it.
        HashSet<int> read = [.. outputs, .. steps.SelectMany(step => (int[])[step.A, step.B])];
        steps = [.. steps.Select((step, i) => read.Contains(i) ? step : step with { Rule = Rule.Constant })];
        numbers = Array.ConvertAll(steps, step => LogNumber.Of(step.Number));
        bounds = Array.ConvertAll(steps, step => LogInterval.Of(step.Number));
    }

    private enum Rule
    {
        Constant,
        Variable,
        Add,
        Subtract,
        Multiply,
        Divide,
        FixedPower,
        Power,
        Exp,
        Log,
        LogOnePlus,
        LogOneMinus,
        Softplus,
        Logistic,

        /// <summary>A function that is taken in doubles.</summary>
        Call,
    }

    public void Evaluate(LogNumber variable, Span<LogNumber> results) => Run(variable, numbers, results);

    public LogInterval[] Enclose(LogInterval variable)
    {
        var results = new LogInterval[outputs.Length];
        Run(variable, bounds, results);
        return results;
    }

    private static Step Read(Tape.Instruction instruction, Tape.Instruction[] all)
    {
        (Expr node, int a, int b, _) = instruction;
        return (node.Op, node.Function?.Name) switch
        {
            (Op.Constant, _) => new(Rule.Constant, 0, 0, node.Value),
            (Op.Variable, _) => new(Rule.Variable, 0, 0),
            (Op.Add, _) => new(Rule.Add, a, b),
            (Op.Subtract, _) => new(Rule.Subtract, a, b),
            (Op.Multiply, _) => new(Rule.Multiply, a, b),
            (Op.Divide, _) => new(Rule.Divide, a, b),
            (Op.Power, _) => node[1].IsConstant ? new(Rule.FixedPower, a, 0, node[1].Value) : new(Rule.Power, a, b),
            (_, "sqrt") => new(Rule.FixedPower, a, 0, 0.5),
            (_, "exp") => new(Rule.Exp, a, 0),
            (_, "log") when node[0].Op == Op.Subtract && node[0][0].Is(1) => new(Rule.LogOneMinus, all[a].B, 0),
            (_, "log") when node[0].Op == Op.Add && node[0][0].Is(1) => new(Rule.LogOnePlus, all[a].B, 0),
            (_, "log") => new(Rule.Log, a, 0),
            (_, "softplus") => new(Rule.Softplus, a, 0),
            (_, "logistic") => new(Rule.Logistic, a, 0),
            (Op.Call, _) => new(Rule.Call, a, 0, Function: node.Function),

            // A branch is left only where its condition has no value.
            _ => new(Rule.Constant, 0, 0, double.NaN),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run<T>(T variable, T[] constants, Span<T> results)
        where T : unmanaged, ILogValue<T>
    {
        Span<T> slots = steps.Length <= MostOnStack ? stackalloc T[steps.Length] : new T[steps.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            ref Step step = ref steps[i];
            (T a, T b) = (slots[step.A], slots[step.B]);
            slots[i] = step.Rule switch
            {
                Rule.Constant => constants[i],
                Rule.Variable => variable,
                Rule.Add => a + b,
                Rule.Subtract => a - b,
                Rule.Multiply => a * b,
                Rule.Divide => a / b,
                Rule.FixedPower => a.Pow(step.Number),
                Rule.Power => (b * a.Logarithm()).Exp(),
                Rule.Exp => a.Exp(),
                Rule.Log => a.Logarithm(),
                Rule.LogOnePlus => a.Log1P(),
                Rule.LogOneMinus => (-a).Log1P(),
                Rule.Softplus => a.Exp().Log1P(),
                Rule.Logistic => T.One / (T.One + (-a).Exp()),
                _ => a.Apply(step.Function!.Evaluate, step.Function.Enclose),
            };
        }

        for (int i = 0; i < results.Length; i++)
        {
            results[i] = slots[outputs[i]];
        }
    }

    private readonly record struct Step(Rule Rule, int A, int B, double Number = 0, Function? Function = null);
}
