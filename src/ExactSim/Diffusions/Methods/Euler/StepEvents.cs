using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Euler;

/// <summary>What a scheme does to one path at a time: its start, and its events.</summary>
internal sealed class StepEvents
{
    private static readonly StreamFamily Streams = new(0x4556454E5453);

    private readonly StepScheme scheme;
    private readonly ModelSystem system;
    private readonly SystemEvents? code;
    private readonly StateVariable[] walled;

    /// <summary>For each source, the variables that it moves.</summary>
    private readonly SteppedVariable[][] moved;

    public StepEvents(StepScheme scheme)
    {
        this.scheme = scheme;
        system = scheme.System;
        double[] typical = system.TypicalStart();
        var roots = new Roots(typical);
        StateSource Held(StateSource source) => source with
        {
            Jumps = Array.ConvertAll(source.Jumps, jump => (jump.Slot, jump.Size with { Expr = roots.Held(SteppedVariable.WithLimits(jump.Size)) })),
        };
        IsStartRandom = system.HasRandomStart;
        code = IsStartRandom || system.Sources.Length > 0 ? SystemEvents.Compile(system with { Sources = [.. system.Sources.Select(Held)] }, []) : null;
        walled = Array.FindAll(system.Variables, variable => variable.HasWalls);
        moved = Array.ConvertAll(system.Sources, source => Array.ConvertAll(source.Jumps, jump => scheme.Steps[jump.Slot].Stepped));
        Rates = Array.ConvertAll(scheme.Rates, rate => rate.IsConstant ? null : new Tape(rate));
        Start = [.. typical, 1, .. new double[scheme.StateLength - typical.Length - 1]];
        Dates =
        [
            .. from source in system.Sources.Index()
               from date in source.Item.Dates
               where date.Expr.Value >= system.InitialTime
               orderby date.Expr.Value
               select (date.Expr.Value - system.InitialTime, source.Index),
        ];
    }

    /// <summary>The state at the start, with anything random at its median.</summary>
    public double[] Start { get; }

    public bool IsStartRandom { get; }

    /// <summary>The dated events in their order, with their elapsed times.</summary>
    public (double Elapsed, int Source)[] Dates { get; }

    /// <summary>Each of <see cref="StepScheme.Rates"/>; null for a constant.</summary>
    public Tape?[] Rates { get; }

    /// <summary>
    /// The randomness of a source's event with some count, for the path with this key. It does not depend on the path's steps,
    /// so one path on two grids has the same hazards and marks.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RandomStream StreamFor(ulong key, int source, double count) => Streams[(long)StreamFamily.Mix(key + (ulong)source) + (long)count];

    /// <summary>Draws the random constants and starts.</summary>
    public void Begin(double[] state, ref RandomStream random)
    {
        if (IsStartRandom)
        {
            code!.Start(state, ref random);
            foreach (StateVariable variable in walled)
            {
                ModelSystem.RequireWithinWalls(variable, state);
            }

            scheme.Levels.TakeSide(state);
        }
    }

    /// <summary>Makes an event happen. A variable that it would take past a wall or an edge is left there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fire(int source, double[] state, ref RandomStream random)
    {
        code!.Fire(source, state, ref random);
        foreach (SteppedVariable variable in moved[source])
        {
            ref double value = ref state[variable.Slot];
            if (!double.IsFinite(value))
            {
                throw BadLanding(source, variable.Slot, state);
            }

            foreach (Edge edge in variable.Edges)
            {
                value = edge.Side > 0 ? Math.Min(value, edge.Place) : Math.Max(value, edge.Place);
            }
        }
    }

    private ExactSimException BadLanding(int source, int slot, double[] state) => ExactSimException.OutOfReach(
        $"{Array.Find(system.Sources[source].Jumps, jump => jump.Slot == slot).Size} is {(double.IsNaN(state[slot]) ? "undefined" : "infinite")}",
        $"at an event by t = {state[ModelSystem.TimeSlot]:G6}, with z = {state[ModelSystem.MarkSlot]:G6}.",
        $"Mend the formula or the law of its mark, or put a level before that place.");
}
