using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using static ExactSim.Diffusions.Methods.Euler.Arithmetic;

namespace ExactSim.Diffusions.Methods.Euler;

/// <summary>
/// The tape of Euler's step, with a clock for each lane. It looks for a level at the step's end and, with the bridge correction, also in between,
/// as if the step were a Brownian bridge.
/// </summary>
internal sealed class EulerStep
{
    /// <summary>
    /// The rows that each level has. By equation (12) of docs/cell-method.md, a bridge touches it if the gap, which is the product of its distances at
    /// the ends, is at most the spread, half the step's variance, times an exponential variate. The tape has only a ceiling on that variate,
    /// so an alarm may be false. Without a bridge there is just the gap, which is then the distance at the end.
    /// </summary>
    private const int Gap = 0, Spread = 1, Uniform = 2, Ceiling = 3, RowsOfBridge = 4;

    private readonly bool watchesBridges;
    private readonly int firstLevel, rowsOfLevel, levelCount;

    public EulerStep(StepScheme scheme, bool watchesBridges)
    {
        LaneLayout layout = scheme.Layout;
        WatchedLevel[] levels = scheme.Levels.All;
        this.watchesBridges = watchesBridges;
        levelCount = levels.Length;
        rowsOfLevel = watchesBridges ? RowsOfBridge : 1;
        firstLevel = layout.Add(levels.Length * rowsOfLevel);
        Origin = layout.Add();
        Taken = layout.Add();
        Allowed = layout.Add();
        FirstGenerator = layout.Add(LaneVariates.Rows);
        FirstNormal = layout.Add(scheme.Drivers.Normals);
        Expr taken = Row(Taken) + 1, length = Row(scheme.Length), end = Row(Origin) + (taken * length);
        List<(int Row, Expr Value)> changes = [.. scheme.Changes, (Taken, taken)];
        List<Expr> margins = [];
        foreach ((int number, WatchedLevel level) in levels.Index())
        {
            VariableStep? step = scheme.Steps.GetValueOrDefault(level.Slot);
            (Expr value, Expr isExposed) = level.Approach(step, end);
            Expr distance = level.Distance(value, end), spread = watchesBridges ? 0.5 * isExposed * (step?.Stepped.Variance ?? 0) * length : 0;
            Expr gap = spread.Is(0) ? distance : level.Distance(Row(level.Slot), Coefficient.T) * distance;
            changes.Add((RowOf(number, Gap), gap));
            changes.AddRange(spread.Is(0) ? [] : [(RowOf(number, Spread), spread)]);
            margins.Add(gap - (spread * Row(RowOf(number, Ceiling))));
        }

        changes.Add((scheme.Alarm, scheme.AlarmFor(margins.Append(Row(Allowed) - taken))));
        changes.AddRange(changes.Exists(change => change.Value.DependsOn(Coefficient.T)) ? [(ModelSystem.TimeSlot, end)] : []);
        Tape = new LaneTape(layout, changes);
    }

    public LaneTape Tape { get; }

    /// <summary>The row of the model's time from which a lane's steps are counted.</summary>
    public int Origin { get; }

    /// <summary>The row of their count.</summary>
    public int Taken { get; }

    /// <summary>The row of the count at which the lane needs attention.</summary>
    public int Allowed { get; }

    /// <summary>The first of the rows of the <see cref="LaneVariates"/>.</summary>
    public int FirstGenerator { get; }

    /// <summary>The first of the rows that the drivers are drawn in.</summary>
    public int FirstNormal { get; }

    /// <summary>Draws the variates of the next step's bridges, given the table's first lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void DrawBridges(LaneCells rows, uint busy)
    {
        for (int level = 0; watchesBridges && level < levelCount; level++)
        {
            LaneVariates.DrawCeilings(ref rows[RowOf(level, Uniform)], ref rows[FirstGenerator], busy);
        }
    }

    /// <summary>The number of the first level that a lane's last step reached; -1 if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int FirstReached(LaneCells cells)
    {
        for (int level = 0; level < levelCount; level++)
        {
            if (HasReached(cells, level))
            {
                return level;
            }
        }

        return -1;
    }

    /// <summary>Whether a lane's last step reached the level with this number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasReached(LaneCells cells, int level)
    {
        double gap = cells[RowOf(level, Gap)];
        if (gap <= 0 || !watchesBridges)
        {
            return gap <= 0;
        }

        double spread = cells[RowOf(level, Spread)];
        return gap <= spread * cells[RowOf(level, Ceiling)] && gap <= spread * -Math.Log(cells[RowOf(level, Uniform)]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int RowOf(int level, int row) => firstLevel + (level * rowsOfLevel) + row;
}
