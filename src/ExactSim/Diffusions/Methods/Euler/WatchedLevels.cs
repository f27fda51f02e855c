using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using static ExactSim.Diffusions.Methods.Euler.Arithmetic;

namespace ExactSim.Diffusions.Methods.Euler;

/// <summary>A level of one of the variables that are watched.</summary>
/// <param name="Runner">That variable's number in <see cref="ObservedSystem.Watched"/>.</param>
/// <param name="Slot">Its slot.</param>
/// <param name="Formula">The level.</param>
/// <param name="Side">1 if it is reached from below, and -1 if from above.</param>
internal sealed record WatchedLevel(int Runner, int Slot, StateFormula Formula, Expr Side)
{
    /// <summary>Whether the slot is a source's count, which no step moves.</summary>
    public bool IsOfCount { get; init; }

    public Expr At(Expr time) => Formula.Expr.Substitute(Coefficient.T, time);

    /// <summary>How far a value is short of the level at some time.</summary>
    public Expr Distance(Expr value, Expr time) => Side.Is(-1) ? value - At(time) : Side * (At(time) - value);

    /// <summary>
    /// For a step that ends at this time: the value that is to be compared with the level, and 1 if a bridge within the step can touch it.
    /// A wall or an edge may keep the variable from it. At an edge, only a path that has been put there has reached it.
    /// </summary>
    public (Expr End, Expr IsExposed) Approach(VariableStep? step, Expr time)
    {
        if (step is null)
        {
            return (Row(Slot), 0);
        }

        Numerics.Interval walls = step.Stepped.Variable.Walls;
        Expr level = At(time), isUpper = Less(0, Side);
        Expr Room(double low, double high) => Expr.If(isUpper, double.IsFinite(high) ? high - level : 1, double.IsFinite(low) ? level - low : 1);
        double EdgeOn(int side) => Array.Find(step.Stepped.Edges, edge => edge.Side == side)?.Place ?? double.NaN;
        Expr isWithinWalls = 1 - Less(Room(walls.Low, walls.High), 0);
        Expr isExposed = isWithinWalls * Less(0, Room(EdgeOn(-1), EdgeOn(1)));
        Expr farthest = Expr.If(isUpper, Max(step.Free, step.Next), Min(step.Free, step.Next));
        return (step.Stepped.Variable.HasWalls ? Expr.If(isExposed, farthest, step.Next) : step.Next, isExposed);
    }
}

/// <summary>The levels of all the variables that are watched: as formulas for a step, and compiled for a path's start and its events.</summary>
internal sealed class WatchedLevels
{
    private readonly int side;
    private readonly LevelWatch[] watches;

    /// <summary>For a lone level with no side of its own: that level on the other side.</summary>
    private readonly LevelWatch? mirrored;

    /// <param name="observed">The system and its levels.</param>
    /// <param name="side">The place of <see cref="StepScheme.Side"/> in a path's state.</param>
    public WatchedLevels(ObservedSystem observed, int side)
    {
        this.side = side;
        ObservedSystem[] runners = observed.Watched;
        Slots = Array.ConvertAll(runners, runner => runner.Slot);
        watches = Array.ConvertAll(runners, runner => new LevelWatch(runner));
        mirrored = observed.IsEitherSide ? new LevelWatch(observed with { Lower = observed.Upper, Upper = observed.Lower }) : null;
        HashSet<int> counts = [.. observed.System.Sources.Select(source => source.Slot)];
        Expr upward = observed.IsEitherSide ? Row(side) : 1;
        All =
        [
            .. from runner in runners.Index()
               from level in ((StateFormula? Formula, Expr Side)[])[(runner.Item.Upper, upward), (runner.Item.Lower, -upward)]
               where level.Formula is not null
               select new WatchedLevel(runner.Index, runner.Item.Slot, level.Formula, level.Side) { IsOfCount = counts.Contains(runner.Item.Slot) },
        ];
    }

    public WatchedLevel[] All { get; }

    /// <summary>The slot of each variable that is watched.</summary>
    public int[] Slots { get; }

    /// <summary>Says on which side of a path's start its level lies.</summary>
    public void TakeSide(double[] state)
    {
        state[side] = 1;
        if (mirrored is not null && watches[0].At(state) is var (lower, upper) && (state[Slots[0]] < lower || state[Slots[0]] > upper))
        {
            state[side] = -1;
        }
    }

    /// <summary>The level that one of the variables is at or past, having just been moved from <paramref name="before"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Boundary Reached(int runner, double[] state, double before) => WatchOf(runner, state).Reached(state, before);

    /// <summary>Its levels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Lower, double Upper) At(int runner, double[] state) => WatchOf(runner, state).At(state);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Boundary SideOf(WatchedLevel level, double[] state) =>
        (level.Side.IsConstant ? level.Side.Value : level.Side.Is(Row(side)) ? state[side] : -state[side]) > 0 ? Boundary.Upper : Boundary.Lower;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private LevelWatch WatchOf(int runner, double[] state) => state[side] < 0 ? mirrored! : watches[runner];
}
