using ExactSim.Sampling;

namespace ExactSim.Sharding;

/// <summary>A distributed run and its split into shards: the content of run.json.</summary>
internal sealed record RunPlan
{
    /// <summary>The version of the run folder's format that this release writes. It reads this one and all before it.</summary>
    public const int CurrentFormat = 1;

    public const int MaxShards = 100_000;

    public required int FormatVersion { get; init; }

    /// <summary>Random, and repeated in each shard's file, so that a file from another run is never taken for one of this.</summary>
    public required Guid Run { get; init; }

    /// <summary>The version of the module that began the run.</summary>
    public required string ModuleVersion { get; init; }

    public required long Seed { get; init; }

    public required long Skip { get; init; }

    public required long Count { get; init; }

    public required int ShardCount { get; init; }

    /// <summary>The text of the script block.</summary>
    public required string Script { get; init; }

    /// <summary>The script block's arguments and $using: variables, as CLIXML.</summary>
    public required string Arguments { get; init; }

    /// <summary>The draws of a shard. Sizes differ by at most one, and the larger come first.</summary>
    public DrawRange RangeOf(int shard)
    {
        (long size, long larger) = Math.DivRem(Count, ShardCount);
        return new DrawRange(Skip + (shard * size) + Math.Min(shard, larger), size + (shard < larger ? 1 : 0));
    }

    public void Validate()
    {
        new RunOptions { Skip = Skip, Count = Count }.Validate();
        long most = Math.Min(Count, MaxShards);
        if (ShardCount < 1 || ShardCount > most)
        {
            throw ExactSimException.Invalid(
                $"-ShardCount is {ShardCount}. Give from 1 to {most}: a shard has at least one draw, and a run at most {MaxShards} shards.");
        }
    }
}
