using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Splitting;

/// <summary>One level that paths are to be steered to, and the features of a path's state by which its chance of getting there is judged.</summary>
internal sealed class Goal
{
    /// <summary>A guide reads at most so many slots beside the variable that has the level.</summary>
    private const int MostOthers = 7;

    private readonly StoppedProcess stopped;
    private readonly LevelWatch? watch;
    private readonly bool isEitherSide;
    private readonly int[] causes, others;

    public Goal(StoppedProcess stopped, Boundary side)
    {
        this.stopped = stopped;
        Side = side;
        ObservedSystem? observed = stopped.Observed;
        watch = observed is null ? null : new LevelWatch(observed);
        isEitherSide = observed?.IsEitherSide == true;
        Slot = observed?.Slot ?? 0;
        causes = observed is null ? [0] : CausesOf(observed);
        others = [.. causes.Skip(1).Take(MostOthers)];
        double start = observed?.System.TypicalStart()[Slot] ?? stopped.Process.InitialValue;
        Offset = (side == Boundary.Upper ? stopped.Levels.Upper : stopped.Levels.Lower) - start;
    }

    public Boundary Side { get; }

    /// <summary>The slot of the variable that has the level.</summary>
    public int Slot { get; }

    /// <summary>The level less a typical start.</summary>
    public double Offset { get; }

    /// <summary>The number of features. The first is minus the distance to the level, and the others are slots of the state.</summary>
    public int Width => 1 + others.Length;

    /// <summary>Whether nothing in the problem reads the time, so that a guide for a short horizon serves a long one.</summary>
    public bool IsAutonomous => !stopped.Levels.IsMoving && (stopped.Observed is { System: var system }
        ? !system.Sources.Any(source => source.Dates.Length > 0) && !causes.Any(slot => Inputs(system, slot).Any(input => input.DependsOn(Coefficient.T)))
        : stopped.Process.TimeDependent is null && !stopped.Process.Events.Any(source => source.Dates.Count > 0));

    /// <summary>Whether a slot can have any effect on the passage.</summary>
    public bool Matters(int slot) => causes.Contains(slot);

    /// <summary>Whether a path that has stopped at this boundary has reached the goal. A level without a side counts from either.</summary>
    public bool IsReached(Boundary reached) => reached == Side || (isEitherSide && reached != Boundary.None);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(in PathState path, Span<double> features)
    {
        double level;
        if (watch is null)
        {
            double time = stopped.Process.InitialTime + path.Elapsed;
            level = Side == Boundary.Upper ? stopped.Levels.UpperAt(time) : stopped.Levels.LowerAt(time);
        }
        else
        {
            double[] row = path.Auxiliary.Variables!;
            (double lower, double upper) = watch.At(row);
            level = Side == Boundary.Upper ? upper : lower;
            for (int i = 0; i < others.Length; i++)
            {
                features[1 + i] = row[others[i]];
            }
        }

        features[0] = -double.MinNative(Math.Abs(level - path.X), float.MaxValue);
    }

    // The variable, what its level and its equation read, what those read, and so on.
    private static int[] CausesOf(ObservedSystem observed)
    {
        List<int> slots = [observed.Slot];
        HashSet<int> known = [observed.Slot, ModelSystem.TimeSlot, ModelSystem.MarkSlot];
        slots.AddRange(observed.Levels.SelectMany(level => level.Expr.Positions()).Where(known.Add));
        for (int next = 0; next < slots.Count; next++)
        {
            slots.AddRange([.. Inputs(observed.System, slots[next]).SelectMany(input => input.Positions()).Where(known.Add)]);
        }

        return [.. slots];
    }

    // The formulas that decide how a slot starts and moves.
    private static IEnumerable<Expr> Inputs(ModelSystem system, int slot) =>
    [
        .. system.Variables.Where(variable => variable.Slot == slot).SelectMany(variable => variable.Formulas, (_, term) => term.Expr),
        .. system.Sources.Where(source => source.Changed.Contains(slot)).SelectMany(source => source.Inputs(changed => changed == slot)),
        .. from start in system.Starts where start.Slot == slot select Expr.AnyOf(start.Reads),
    ];
}
