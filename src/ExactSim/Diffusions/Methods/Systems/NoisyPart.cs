using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>The variables of a system that are random between events: those with noise, and those whose drifts follow them.</summary>
internal class NoisyPart
{
    /// <param name="stopped">The system's problem.</param>
    /// <param name="slots">The slots that the part's method moves.</param>
    public NoisyPart(StoppedProcess stopped, int[] slots)
    {
        Stopped = stopped;
        Slots = slots;
        System = stopped.Observed!.System;
        Own = Expr.AnyOf(slots);
        Sources = [.. System.Rated.Where(source => System.Sources[source].Rate!.Expr.DependsOn(Own))];
        Levels = stopped.Observed.Watching(slots.Contains);
        Start = System.TypicalStart();
    }

    /// <summary>The system's problem.</summary>
    public StoppedProcess Stopped { get; }

    public ModelSystem System { get; }

    public int[] Slots { get; }

    public IEnumerable<StateVariable> Variables => Slots.Select(System.VariableAt);

    /// <summary>A lone variable, in the system's formulas; or all of several, for <see cref="Expr.DependsOn"/>.</summary>
    public Expr Own { get; }

    /// <summary>The numbers of the sources whose rates depend on it.</summary>
    public int[] Sources { get; }

    public IEnumerable<StateFormula> Rates => Sources.Select(source => System.Sources[source].Rate!);

    /// <summary>Its levels: none, if other variables are the ones that are watched.</summary>
    public ObservedSystem Levels { get; }

    /// <summary>A typical state at the start.</summary>
    public double[] Start { get; }

    /// <summary>The slots of a system's variables that are random between events, in order.</summary>
    public static int[] SlotsOf(ModelSystem system)
    {
        HashSet<int> random = [.. system.Noisy.Select(variable => variable.Slot)];
        for (int known = 0; known < random.Count;)
        {
            known = random.Count;
            Expr followed = Expr.AnyOf(random);
            random.UnionWith(system.Flowing.Where(variable => variable.Drift.Expr.DependsOn(followed)).Select(variable => variable.Slot));
        }

        return [.. random.Order()];
    }
}

/// <summary>
/// How a system's noisy part moves from one event to the next. A lone variable is the path's X. Several are moved in the path's row, where the
/// other slots stay as they were at the leg's start: a method that reads one that flows must follow that flow for itself.
/// </summary>
internal interface INoiseMethod
{
    string Description { get; }

    /// <summary>The formulas of the state whose values it needs in a path's row.</summary>
    Expr[] Carried { get; }

    /// <summary>The numbers of the sources whose rates its solver follows, and whose events it makes happen, by itself.</summary>
    int[] Fired => [];

    /// <summary>Whether it neither reads nor moves the variables that flow, so that those may be at the leg's end before it is.</summary>
    bool IgnoresFlow => false;

    /// <summary>The elapsed time by which a leg that begins at this one must end.</summary>
    double LatestEnd(double elapsed) => double.PositiveInfinity;

    /// <summary>The solver for a path's next leg, made ready for it; null if the path has no noise for now.</summary>
    Solver? Enter(ref PathState path);

    /// <summary>For a system without levels, a source of whole paths that is faster than one leg after another, if it has one.</summary>
    /// <param name="grid">The times.</param>
    /// <param name="slots">The slots whose values are wanted, one component after another. The first is the observed one, and may come again.</param>
    PathSource? PathsAt(TimeGrid grid, int[] slots) => null;
}
