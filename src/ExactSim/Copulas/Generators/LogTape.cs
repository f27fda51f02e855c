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

    public LogTape(params Expr[] formulas)
    {
        var tape = new Tape(formulas);
        Tape.Instruction[] all = tape.Steps.ToArray();
        steps = Array.ConvertAll(all, step => Read(step, all));
        outputs = [.. tape.Outputs];

        // The sum within a log(1 + x) is passed over, unless something else reads it.
        HashSet<int> read = [.. outputs, .. steps.SelectMany(step => (int[])[step.A, step.B])];
        steps = [.. steps.Select((step, i) => read.Contains(i) ? step : step with { Rule = Rule.Constant })];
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(LogNumber variable, Span<LogNumber> results)
    {
        Span<LogNumber> slots = steps.Length <= MostOnStack ? stackalloc LogNumber[steps.Length] : new LogNumber[steps.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            ref Step step = ref steps[i];
            (LogNumber a, LogNumber b) = (slots[step.A], slots[step.B]);
            slots[i] = step.Rule switch
            {
                Rule.Constant => step.Constant,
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
                Rule.Logistic => LogNumber.One / (LogNumber.One + (-a).Exp()),
                _ => LogNumber.Of(step.Function!.Evaluate(a.Value)),
            };
        }

        for (int i = 0; i < results.Length; i++)
        {
            results[i] = slots[outputs[i]];
        }
    }

    public LogInterval[] Enclose(LogInterval variable)
    {
        var slots = new LogInterval[steps.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            Step step = steps[i];
            (LogInterval a, LogInterval b) = (slots[step.A], slots[step.B]);
            LogInterval bounds = step.Rule switch
            {
                Rule.Constant => LogInterval.Of(step.Number),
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
                Rule.Logistic => LogInterval.One / (LogInterval.One + (-a).Exp()),
                _ => a.IsDefined ? LogInterval.Of(step.Function!.Enclose(a.ToInterval())) : LogInterval.None,
            };
            slots[i] = bounds.IsDefined ? bounds : LogInterval.None;
        }

        return Array.ConvertAll(outputs, output => slots[output]);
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

    private readonly record struct Step(Rule Rule, int A, int B, double Number = 0, Function? Function = null)
    {
        public LogNumber Constant { get; } = LogNumber.Of(Number);
    }
}
