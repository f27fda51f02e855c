namespace ExactSim.Sharding;

/// <summary>How a shard ended.</summary>
/// <param name="Shard">Its number.</param>
/// <param name="Failure">Why it has no result; null if its file is now in the run folder.</param>
/// <param name="IsLost">Whether its worker died. Unlike an error of the shard's own, that says nothing about the other shards.</param>
internal sealed record ShardOutcome(int Shard, string? Failure = null, bool IsLost = false);

/// <summary>Runs shards somewhere, and leaves their files in the run folder. Disposing of it stops those that still run.</summary>
internal interface IShardEngine : IDisposable
{
    /// <summary>Whether more outcomes may come.</summary>
    bool IsBusy { get; }

    /// <summary>What the workers are doing, for the progress bar.</summary>
    string Status { get; }

    void Start(IReadOnlyList<int> shards);

    /// <summary>Waits a moment, and gives the shards that have ended since the last call.</summary>
    IReadOnlyList<ShardOutcome> Poll();

    /// <summary>Starts no more shards, and lets the running ones finish.</summary>
    void Drain();
}
