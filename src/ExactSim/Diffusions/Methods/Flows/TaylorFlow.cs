using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.Flows;

/// <summary>A system's flow and some formulas along it, laid out for Taylor series. A <see cref="FlowSegment"/> takes its steps.</summary>
internal sealed class TaylorFlow
{
    /// <param name="system">The system. Any noise is left out.</param>
    /// <param name="formulas">The formulas whose series are wanted.</param>
    /// <param name="rates">How many of them, from the first, are rates. Only their integrals need to be right to rounding.</param>
    /// <param name="duration">The time to the horizon.</param>
    public TaylorFlow(ModelSystem system, Expr[] formulas, int rates, double duration)
    {
        System = system;
        Rates = rates;
        Expr[] velocities = [.. system.Names.Select((_, slot) => (Expr)(slot == ModelSystem.TimeSlot ? 1 : 0))];
        StateVariable[] flowing = [.. system.Flowing];
        Array.ForEach(flowing, variable => velocities[variable.Slot] = VelocityOf(variable));
        Tape = new TaylorTape([Coefficient.T, .. formulas, .. flowing.Select(variable => Expr.Variable(variable.Slot))], velocities);
        Outputs = Array.ConvertAll(formulas, Tape.StepOf);
        Variables = Array.ConvertAll(flowing, variable => (variable, Tape.StepOf(Expr.Variable(variable.Slot)), Tape.StepOf(velocities[variable.Slot])));
        Moving = [.. Enumerable.Range(0, Tape.Steps.Length).Where(Tape.Moves)];
        Switches = [.. Moving.Select(SwitchAt).OfType<FlowSwitch>()];
        IsPolynomial = Array.TrueForAll(Moving, step => Tape.DegreeOf(step) < FlowSeries.Terms - 1);
        IsAutonomous = !Array.Exists([.. formulas, .. velocities], formula => formula.DependsOn(Coefficient.T));
        TimeScale = Math.Min(duration, 1);
        FirstStep = double.IsFinite(duration) ? duration : 1;
        using var trial = new FlowSegment(this, system.TypicalStart());
        FirstStep = trial.TryLength();
    }

    public ModelSystem System { get; }

    public TaylorTape Tape { get; }

    /// <summary>The step of the tape for each formula.</summary>
    public int[] Outputs { get; }

    public int Rates { get; }

    /// <summary>Each variable that flows, with its own step and that of its velocity.</summary>
    public (StateVariable Variable, int Step, int Velocity)[] Variables { get; }

    /// <summary>The steps that change along the flow, in order.</summary>
    public int[] Moving { get; }

    public FlowSwitch[] Switches { get; }

    /// <summary>Whether every series ends within the terms that are kept, so that nothing is left off.</summary>
    public bool IsPolynomial { get; }

    /// <summary>Whether nothing depends on time.</summary>
    public bool IsAutonomous { get; }

    /// <summary>A time against which rounding is measured while the clock is still near zero.</summary>
    public double TimeScale { get; }

    /// <summary>The length of step that is tried first.</summary>
    public double FirstStep { get; }

    // On a wall, a velocity that points through it is zero.
    private static Expr VelocityOf(StateVariable variable)
    {
        Expr x = Expr.Variable(variable.Slot);
        Expr free = variable.Drift.Expr;
        Expr held = variable.LowerWall is { } lower ? Expr.If(Expr.Apply(Op.LessOrEqual, x, lower.Expr), Expr.Apply(Op.Max, free, 0), free) : free;
        return variable.UpperWall is { } upper ? Expr.If(Expr.Apply(Op.LessOrEqual, upper.Expr, x), Expr.Apply(Op.Min, free, 0), held) : held;
    }

    private FlowSwitch? SwitchAt(int step)
    {
        (Expr node, int a, int b, _) = Tape.Steps[step];
        bool rounds = node.Function == Function.Floor || node.Function == Function.Ceiling;
        bool tests = node.Function == Function.Sign || node.Function == Function.Abs || (node.Op == Op.If && Tape.Moves(a) && !Indicator.IsZeroOrOne(node[0]));
        return rounds || tests ? new FlowSwitch(step, a, Right: null, rounds, new Tape(node[0]))
            : node.Op is Op.Less or Op.LessOrEqual or Op.Equal or Op.Min or Op.Max ? new FlowSwitch(step, a, b, Rounds: false, new Tape(node[0] - node[1]))
            : null;
    }
}

/// <summary>A step of a tape that changes branch where one step passes another, or zero, or a whole number.</summary>
/// <param name="Step">The step.</param>
/// <param name="Left">The one that passes.</param>
/// <param name="Right">The one that it passes; null for a number.</param>
/// <param name="Rounds">Whether it changes at every whole number.</param>
/// <param name="Gap">Left less right, as the formula itself computes it.</param>
internal sealed record FlowSwitch(int Step, int Left, int? Right, bool Rounds, Tape Gap);
