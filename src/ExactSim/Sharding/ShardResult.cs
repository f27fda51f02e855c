namespace ExactSim.Sharding;

/// <summary>A finished shard: the content of its file.</summary>
internal sealed record ShardResult
{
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

    /// <summary>Reads a shard's file; null unless it is whole, and of this shard of this run.</summary>
    public static ShardResult? Read(string text, RunPlan plan, int shard) =>
        RunJson.Read<ShardResult>(text) is { } result && result.Run == plan.Run && result.Shard == shard ? result : null;

    /// <summary>Merges the shards of a run. A script block may estimate several problems, and each is merged apart.</summary>
    public static IReadOnlyList<object> Merge(IEnumerable<ShardResult> shards, double? confidence = null) =>
    [
        .. Part.Of(shards.SelectMany(shard => shard.Estimates)).GroupBy(part => (part.Problem, part.Method))
            .SelectMany(problem => EstimateMerger.MergeRows(problem.SelectMany(part => part.Rows), confidence).Rows),
    ];

    /// <summary>Refuses estimates that are not of exactly this shard's draws, or that will not merge.</summary>
    public void Validate(RunPlan plan)
    {
        DrawRange range = plan.RangeOf(Shard);
        Part[] parts = [.. Part.Of(Estimates)];
        if (parts.Length == 0)
        {
            throw ExactSimException.Invalid($"-ScriptBlock gave no estimates. End it with an estimator, or with a sampling cmdlet and -Summary.");
        }

        if (Array.Find(parts, part => part.Problem is not null && (part.Seed, part.Skip, part.Count, part.Gaps) != (plan.Seed, range.Skip, range.Count, null)) is { } stray)
        {
            throw ExactSimException.Invalid(
                $"-ScriptBlock estimated '{stray.Name}' from Seed {stray.Seed}, Skip {stray.Skip} and Count {stray.Count}, but the shard has Seed {plan.Seed}, Skip {range.Skip} and Count {range.Count}. Pass -Seed $Seed -Skip $Skip -Count $Count to every estimator in it.");
        }

        if (parts.Where(part => part.Problem is not null).CountBy(Subject).FirstOrDefault(pair => pair.Value > 1).Key.Name is { } repeated)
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
                $"Shards {other.Shard} (from {other.Worker}) and {Shard} (from {Worker}) are of different problems. A file that -ScriptBlock reads has changed or differs between the workers, or the problem depends on the shard. Mend that, and use a new -RunFolder.");
        }
    }

    private static (string? Problem, string Method, string Name) Subject(Part part) => (part.Problem, part.Method, part.Name);
}
