using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.Euler;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;
using Lanes = System.Numerics.Vector<double>;

namespace ExactSim.Diffusions.Methods.Multilevel;

/// <summary>
/// Takes a batch of paths over one grid or, for a correction, over that and the next coarser with the same Brownian motions and events.
/// Where Lévy areas matter, each path has an antithetic twin whose fine steps are swapped in pairs, which turns the sign of what the coarse
/// path leaves out. It serves one thread at a time.
/// </summary>
internal sealed class CoupledPaths
{
    private const int Width = LaneTable.Width;

    /// <summary>What a path's start, and each of its events, costs in steps.</summary>
    private const double StartCost = 3, EventCost = 6;

    private static readonly int[] Numbers = [.. Enumerable.Range(0, Width)];

    private readonly MultilevelPlan plan;
    private readonly Ledger ledger;
    private readonly Drivers drivers;
    private readonly WeightedLanes start;

    /// <summary>The fine paths and the coarse ones, and then their twins.</summary>
    private readonly WeightedLanes[] all;

    /// <summary>The variates of two fine steps, those of the coarse step, and the rows in which the drivers are drawn.</summary>
    private readonly LaneTable variates;
    private readonly SamplePath[] paths = new SamplePath[Width];
    private readonly LaneTable generators = new(LaneVariates.Rows);
    private readonly int rows, statistics;

    public CoupledPaths(MultilevelPlan plan)
    {
        this.plan = plan;
        ledger = plan.Ledger;
        drivers = plan.Scheme.Drivers;
        rows = drivers.Count + plan.Scheme.Uniforms;
        statistics = plan.Question.Statistics.Count;
        start = WeightedLanes.AtStart(plan);
        variates = new LaneTable((3 * rows) + drivers.Normals);

        // Only through the midpoints of its bridges does a coarse path differ from its twin.
        int count = !plan.Scheme.HasLevyAreas ? 2 : ledger.HasLevels ? 4 : 3;
        all = [.. Enumerable.Range(0, count).Select(_ => new WeightedLanes(plan))];
    }

    /// <summary>The numbers that each path gives: every statistic's term, every statistic's value on the fine grid, its cost and its life.</summary>
    public static int ColumnsFor(int statistics) => (2 * statistics) + 2;

    /// <summary>Makes the paths from number <paramref name="first"/> on, one for each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(in StreamFamily streams, long first, int refinement, bool isCorrection, Span<double> results, in CancellationToken cancellation)
    {
        ReadOnlySpan<WeightedLanes> used = all.AsSpan(0, isCorrection ? all.Length : 1);
        Begin(streams, first, used);
        Grids grids = plan.Grids;
        (double Elapsed, int Source)[] dates = plan.Events.Dates;
        double[] times = plan.Question.Grid?.Elapsed ?? grids.Stops[^1..];
        double initialTime = plan.Scheme.System.InitialTime, taken = 0, from = initialTime;
        for (int stop = 0, date = 0, output = 0; stop < grids.Stops.Length; stop++)
        {
            (double count, double length) = grids.StepsTo(stop, isCorrection ? refinement - 1 : refinement);
            for (double step = 0; step < count && IsAnyAlive(used); step++)
            {
                cancellation.ThrowIfCancellationRequested();
                Step(used, from + (step * length), length, cancellation);
                taken += isCorrection ? 2 : 1;
                if (taken > plan.MaxStep)
                {
                    throw Overdue(from + (step * length));
                }
            }

            from = initialTime + grids.Stops[stop];
            int firstDate = date;
            while (date < dates.Length && dates[date].Elapsed <= grids.Stops[stop])
            {
                date++;
            }

            Stop(used, from, dates.AsSpan(firstDate..date));
            if (grids.Stops[stop] == times[output])
            {
                Observe(used, output++, times.Length, results);
            }
        }

        WriteCosts(used, taken, results);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsAnyAlive(ReadOnlySpan<WeightedLanes> used)
    {
        foreach (WeightedLanes lanes in used)
        {
            if (lanes.Alive != 0)
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Begin(in StreamFamily streams, long first, ReadOnlySpan<WeightedLanes> used)
    {
        for (int lane = 0; lane < Width; lane++)
        {
            paths[lane].Random = streams[first + lane];
            LaneVariates.Seed(ref generators[0, lane], ref paths[lane].Random);
        }

        used[0].CopyFrom(start);
        used[0].Begin(paths);
        foreach (WeightedLanes other in used[1..])
        {
            other.CopyFrom(used[0]);
        }
    }

    // One step of a lone grid, or one of the coarse grid with two of the fine.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Step(ReadOnlySpan<WeightedLanes> used, double from, double length, in CancellationToken cancellation)
    {
        Span<double> early = Draw(0);
        if (used.Length == 1)
        {
            used[0].Step(ledger.Step, early, from, length, cancellation);
            return;
        }

        Span<double> late = Draw(rows), whole = variates.Row(2 * rows, rows);
        Join(early.Vectors(), late.Vectors(), whole.Vectors());
        for (int fine = 0; fine < used.Length; fine += 2)
        {
            Span<double> first = fine == 0 ? early : late, second = fine == 0 ? late : early;
            used[fine].Step(ledger.Step, first, from, length / 2, cancellation);
            used[fine].Step(ledger.Step, second, from + (length / 2), length / 2, cancellation);
            if (fine + 1 < used.Length)
            {
                Span<Lanes> midpoints = used[fine + 1].Table.Row(ledger.FirstMidpoint, ledger.HasLevels ? drivers.Count : 0).Vectors();
                for (int i = 0; i < midpoints.Length; i++)
                {
                    midpoints[i] = Math.Sqrt(0.5) * (first.Vectors()[i] - second.Vectors()[i]);
                }

                used[fine + 1].Step(ledger.CoarseStep, whole, from, length, cancellation);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Draw(int first)
    {
        LaneCells cells = variates.Lane(0);
        drivers.Draw(ref cells[first], ref cells[3 * rows], ref generators[0, 0], uint.MaxValue, paths, Numbers);
        for (int row = drivers.Count; row < rows; row++)
        {
            LaneVariates.DrawUniforms(ref cells[first + row], ref generators[0, 0], uint.MaxValue);
        }

        return variates.Row(first, rows);
    }

    // The normal variates add up. Of the uniform ones, the smaller is made uniform again, so that it is small when either step's is.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Join(Span<Lanes> early, Span<Lanes> late, Span<Lanes> whole)
    {
        int normals = drivers.Count * Width / Lanes.Count;
        for (int i = 0; i < whole.Length; i++)
        {
            Lanes smaller = Vector.MinNative(early[i], late[i]);
            whole[i] = i < normals ? Math.Sqrt(0.5) * (early[i] + late[i]) : smaller * (new Lanes(2) - smaller);
        }
    }

    private void Stop(ReadOnlySpan<WeightedLanes> used, double time, ReadOnlySpan<(double Elapsed, int Source)> dates)
    {
        foreach (WeightedLanes lanes in used)
        {
            if (plan.Grids.HasLeaps && ledger.HasLevels && double.IsFinite(time))
            {
                lanes.Look(time);
            }

            foreach ((_, int source) in dates)
            {
                lanes.Fire(source, time);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Observe(ReadOnlySpan<WeightedLanes> used, int output, int outputs, Span<double> results)
    {
        bool isAtEach = plan.Question.IsAtEachTime, isWanted = isAtEach || output == outputs - 1;
        foreach (WeightedLanes lanes in used)
        {
            ledger.Observe.Run(lanes.Table);
            if (isWanted)
            {
                ledger.Evaluate.Run(lanes.Table);
            }
        }

        int columns = ColumnsFor(statistics);
        for (int value = 0; isWanted && value < ledger.Values.Length; value++)
        {
            int row = ledger.FirstValue + value, statistic = isAtEach ? (value * outputs) + output : value;
            ReadOnlySpan<double> fine = used[0].Table.Row(row), fineTwin = used.Length > 2 ? used[2].Table.Row(row) : fine;
            ReadOnlySpan<double> coarse = used.Length > 1 ? used[1].Table.Row(row) : [], coarseTwin = used.Length > 3 ? used[3].Table.Row(row) : coarse;
            for (int lane = 0; lane < Width; lane++)
            {
                double term = coarse.IsEmpty ? fine[lane] : 0.5 * (fine[lane] - coarse[lane] + (fineTwin[lane] - coarseTwin[lane]));
                results[(lane * columns) + statistic] = double.IsFinite(term) ? term : throw Undefined(statistic, used[0]);
                results[(lane * columns) + statistics + statistic] = fine[lane];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteCosts(ReadOnlySpan<WeightedLanes> used, double taken, Span<double> results)
    {
        double cost = StartCost;
        for (int number = 0; number < used.Length; number++)
        {
            cost += (number % 2 == 0 ? taken : taken / 2) + (EventCost * used[number].Events / Width);
        }

        for (int lane = 0, columns = ColumnsFor(statistics); lane < Width; lane++)
        {
            results[(lane * columns) + (2 * statistics)] = cost;
            results[(lane * columns) + (2 * statistics) + 1] = used[0].Table[ledger.Life, lane];
        }
    }

    private ExactSimException Overdue(double time) => ExactSimException.Limit(
        $"A path used up its -MaxStep budget of {plan.MaxStep:N0} steps, at t = {time:G6}. Dropping it would bias the estimate, so the run has ended.",
        $"Passage may not be certain, or may take extremely long: give a -Horizon, or raise -MaxStep.");

    // A level without a value spoils the chance of survival, and nothing else does.
    private ExactSimException Undefined(int statistic, WeightedLanes lanes) =>
        lanes.Table.Row(ledger.SurvivalRow).Contains(double.NaN) && Array.Find(plan.Scheme.Levels.All, level => !level.Formula.Expr.IsConstant) is { } moving
            ? ExactSimException.OutOfReach($"{moving.Formula} is undefined at some time before the end. Mend it, or end with an earlier -Horizon.")
            : ExactSimException.Invalid(
                $"'{plan.Question.Statistics[statistic].Name}' is undefined or infinite on some path. Guard the -Payoff with if(...) or max(...).");
}
