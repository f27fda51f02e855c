using ExactSim.Credit;
using ExactSim.Statistics;

namespace ExactSim.Sharding;

/// <summary>A finished shard: the content of its file.</summary>
internal sealed record ShardResult
{
    /// <summary>Above the rounding by which two processors differ, and far below the difference between two sets of draws.</summary>
    private const double Rounding = 1e-10;

    public required int FormatVersion { get; init; }

    /// <summary>The <see cref="RunPlan.Run"/> that it belongs to.</summary>
    public required Guid Run { get; init; }

    public required int Shard { get; init; }

    /// <summary>The machine that made it.</summary>
    public required string Worker { get; init; }

    /// <summary>How long the script block ran.</summary>
    public required double Seconds { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    /// <summary>Estimates, and rows of loss distributions.</summary>
    public required IReadOnlyList<object> Estimates { get; init; }

    /// <summary>The version of the module that made it. Version 0.1.0 did not record this, nor the two lists that follow.</summary>
    public string? ModuleVersion { get; init; }

    /// <summary>What was added to each of the estimates; empty if nothing was added to any.</summary>
    public IReadOnlyList<RowLabels> Labels { get; init; } = [];

    /// <summary>The files that the script block read through ExactSim's cmdlets.</summary>
    public IReadOnlyList<InputFile> Inputs { get; init; } = [];

    private IEnumerable<LabelledRow> Rows => Estimates.Select((row, i) => new LabelledRow(row, Labels.ElementAtOrDefault(i) ?? RowLabels.None));

    /// <summary>Reads a shard's file; null unless it is whole, and of this shard of this run.</summary>
    public static ShardResult? Read(string text, RunPlan plan, int shard) =>
        RunJson.Read<ShardResult>(text) is { } result && result.Run == plan.Run && result.Shard == shard ? result : null;

    /// <summary>Merges the shards of a run. A script block may estimate several problems, and each is merged apart.</summary>
    public static IReadOnlyList<LabelledRow> Merge(IEnumerable<ShardResult> shards, double? confidence = null) =>
        SweepMerger.MergeEach(shards.SelectMany(shard => shard.Rows), confidence);

    /// <summary>Refuses estimates that are not of exactly this shard's draws, or that will not merge.</summary>
    public void Validate(RunPlan plan)
    {
        if (Estimates.Count == 0)
        {
            throw ExactSimException.Invalid($"-ScriptBlock gave no estimates. End it with an estimator, or with a sampling cmdlet and -Summary.");
        }

        DrawRange range = plan.RangeOf(Shard);
        Part[] parts = [.. Part.Of(Estimates).Where(part => part.Problem is not null)];
        if (Array.Find(parts, part => (part.Seed, part.Skip, part.Count, part.Gaps) != (plan.Seed, range.Skip, range.Count, null)) is { } stray)
        {
            throw ExactSimException.Invalid(
                $"-ScriptBlock estimated '{stray.Name}' from Seed {stray.Seed}, Skip {stray.Skip} and Count {stray.Count},",
                $"but the shard has Seed {plan.Seed}, Skip {range.Skip} and Count {range.Count}.",
                $"Pass -Seed $Seed -Skip $Skip -Count $Count to every estimator in it.");
        }

        if (parts.CountBy(Subject).FirstOrDefault(pair => pair.Value > 1).Key.Name is { } repeated)
        {
            throw ExactSimException.Invalid($"-ScriptBlock gave the estimate '{repeated}' of one problem twice. Give it once.");
        }

        Merge([this]);
    }

    /// <summary>Refuses a shard that estimates other things than <paramref name="other"/> does.</summary>
    public void RequireLike(ShardResult other)
    {
        if (!Part.Of(Estimates).Select(Subject).ToHashSet().SetEquals(Part.Of(other.Estimates).Select(Subject)))
        {
            throw ExactSimException.Invalid(
                $"Shards {other.Shard} (from {other.Worker}) and {Shard} (from {Worker}) are of different problems.",
                $"A file that -ScriptBlock reads has changed or differs between the workers, or the problem depends on the shard.",
                $"Mend that, and use a new -RunFolder.");
        }
    }

    /// <summary>Whether another making of this shard had the same problems and, by the sums that it left, the same draws.</summary>
    public bool IsRepeatedBy(ShardResult other) =>
        Estimates.Count == other.Estimates.Count && InOrder(Estimates).Zip(InOrder(other.Estimates), AreSame).All(isSame => isSame);

    private static (string? Problem, string Method, string Name) Subject(Part part) => (part.Problem, part.Method, part.Name);

    // A script block that loops over a hashtable gives its problems in another order in each process.
    private static IEnumerable<object> InOrder(IEnumerable<object> rows) => rows.OrderBy(row => $"{Subject(Part.HeadingOf(row))}", StringComparer.Ordinal);

    private static bool AreSame(object one, object other) => Subject(Part.HeadingOf(one)) == Subject(Part.HeadingOf(other)) && (one, other) switch
    {
        (LossProbability a, LossProbability b) => a.Frequency == b.Frequency && AreClose(a.Loss, b.Loss, 0),
        (Estimate a, Estimate b) => AreClose(a.Mean, b.Mean, a.StandardError) && AreClose(a.Minimum, b.Minimum, 0) && AreClose(a.Maximum, b.Maximum, 0),
        _ => false,
    };

    // A mean near 0 is rounded on the scale of its spread.
    private static bool AreClose(double a, double b, double spread) =>
        a == b || Math.Abs(a - b) <= Rounding * (Math.Abs(a) + (double.IsFinite(spread) ? spread : 0));
}
