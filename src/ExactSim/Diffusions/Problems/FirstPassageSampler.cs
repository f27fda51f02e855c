using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Planning;
using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Diffusions;

/// <summary>A <see cref="FirstPassage"/> as the workers hold it.</summary>
internal record struct Passage(double Time, double Value, long Jumps, Boundary Boundary, bool ByJump)
{
    /// <summary>The values of the further columns, if there are any, among those of other paths.</summary>
    public double[]? Columns { get; set; }

    public int FirstColumn { get; set; }

    /// <summary>In a <see cref="Race"/> that has ended, the numbers of the variables that ended it.</summary>
    public int[]? Winners { get; set; }
}

/// <summary>Samples first passages, and presents them.</summary>
internal sealed class FirstPassageSampler(Plan plan, double horizon, VariableColumns variables, Race? race = null)
    : Sampler<Passage, FirstPassage, double>
{
    /// <summary>The columns that every record has.</summary>
    public static readonly string[] Own = ["Index", "Time", "Value", "Hit", "Boundary", "ByJump", "Jumps"];

    /// <summary>Those that it has when several variables are watched.</summary>
    public static readonly string[] OwnInRace = [.. Own, "Variable"];

    private static readonly Statistic[] OwnStatistics = [new("Time"), new("Hit", true), new("Upper", true), new("Lower", true)];
    private static readonly string[] BoundaryNames = [nameof(Boundary.None), nameof(Boundary.Upper), nameof(Boundary.Lower)];

    private readonly Solver solver = plan.Solver;

    public override string Method => solver.Method;

    public override string Description => plan.Explanation;

    /// <summary>A solver with lanes needs more paths than it has lanes, and is so quick that merging the moments of fewer would show.</summary>
    protected override int Grain => solver.PrefersBatches ? 64 : base.Grain;

    protected override IReadOnlyList<string> Columns { get; } = [.. race is null ? Own : OwnInRace, .. variables.Names];

    protected override IReadOnlyList<Statistic> Statistics { get; } = StatisticsFor(race);

    public static Statistic[] StatisticsFor(Race? race) => [.. OwnStatistics, .. (race?.Names ?? []).Select(name => new Statistic($"Hit({name})", true))];

    /// <summary>Of a summary's rows, those of the chance of each level: Upper and Lower if there are two, and otherwise Hit.</summary>
    public static IEnumerable<Estimate> OfLevels(IReadOnlyList<Estimate> summary, Levels levels) => levels.IsClosed ? [summary[2], summary[3]] : [summary[1]];

    internal override IEnumerable<string> Warnings(IReadOnlyList<Estimate> estimates) => race is not null ? []
        : OfLevels(estimates, solver.Stopped.Levels).Where(RareEvents.CallsForAdvice).Select(RareEvents.Advice);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected internal override void Fill(in StreamFamily streams, long first, Span<Passage> rows, CancellationToken cancellation)
    {
        double initialTime = solver.Stopped.Process.InitialTime;
        double duration = solver.Stopped.Duration;
        using var batch = new PathBatch();
        for (int done = 0; done < rows.Length; done += PathBatch.Size)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<SamplePath> paths = batch.Start(solver.Start, duration, streams, first + done, rows.Length - done);
            solver.Advance(paths, cancellation);
            for (int i = 0; i < paths.Length; i++)
            {
                ref SamplePath path = ref paths[i];
                double time = path.Reached == Boundary.None ? horizon : double.MinNative(initialTime + path.State.Elapsed, horizon);
                rows[done + i] = new Passage(time, path.State.X, path.State.Events, path.Reached, path.State.ByEvent);
            }

            if (variables.Slots.Length > 0)
            {
                KeepColumns(paths, rows[done..]);
            }
        }
    }

    protected override FirstPassage ToRecord(long index, int part, in Passage row) => new(index, row, VariablesOf(row), WinnersOf(row));

    protected override void ToCsv(long index, int part, in Passage row, CsvBuffer csv)
    {
        csv.Add(index);
        csv.Add(row.Time);
        csv.Add(row.Value);
        csv.Add(row.Boundary != Boundary.None);
        csv.Add(BoundaryNames[(int)row.Boundary]);
        csv.Add(row.ByJump);
        csv.Add(row.Jumps);
        if (WinnersOf(row) is { } winners)
        {
            csv.AddText(winners);
        }

        VariablesOf(row)?.AddTo(csv);
    }

    protected override void ToValues(ReadOnlySpan<Passage> rows, Span<double> values) => Observe(0, rows, values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Observe(int statistic, ReadOnlySpan<Passage> rows, Span<double> values)
    {
        values = values[..rows.Length];
        if (statistic == 0)
        {
            for (int i = 0; i < rows.Length; i++)
            {
                values[i] = rows[i].Time;
            }
        }
        else if (statistic < OwnStatistics.Length)
        {
            // Indexed by Boundary.
            ReadOnlySpan<double> indicator = [0, statistic == 3 ? 0 : 1, statistic == 2 ? 0 : 1];
            for (int i = 0; i < rows.Length; i++)
            {
                values[i] = indicator[(int)rows[i].Boundary];
            }
        }
        else
        {
            for (int i = 0; i < rows.Length; i++)
            {
                values[i] = rows[i].Winners.AsSpan().Contains(statistic - OwnStatistics.Length) ? 1 : 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void KeepColumns(Span<SamplePath> paths, Span<Passage> rows)
    {
        double[] columns = GC.AllocateUninitializedArray<double>(paths.Length * variables.Slots.Length);
        for (int i = 0, next = 0; i < paths.Length; i++)
        {
            rows[i].Columns = columns;
            rows[i].FirstColumn = next;
            foreach (int slot in variables.Slots)
            {
                columns[next++] = paths[i].State.Auxiliary.Variables![slot];
            }

            if (race is not null && paths[i].Reached != Boundary.None)
            {
                rows[i].Winners = race.WinnersOf(paths[i].State);
                rows[i].Value = paths[i].State.Auxiliary.Variables![paths[i].State.Winner];
            }
        }
    }

    private string? WinnersOf(in Passage row) => race?.Describe(row.Winners ?? []);

    private VariableValues? VariablesOf(in Passage row) =>
        row.Columns is null ? null : new VariableValues(variables.Names, row.Columns.AsSpan(row.FirstColumn, variables.Slots.Length).ToArray());
}
