using System.Diagnostics;
using ExactSim.Sampling;

namespace ExactSim.Sharding;

/// <summary>
/// Runs shards as one Slurm job array. The tasks write to the run folder themselves, so they outlive a coordinator
/// that is killed; the next one finds them by the job's name, and waits for them before it submits what is left.
/// </summary>
/// <param name="folder">The run folder, which the nodes share.</param>
/// <param name="plan">The run.</param>
/// <param name="job">What to submit.</param>
/// <param name="cancellation">Stops the waiting.</param>
internal sealed class SlurmEngine(RunFolder folder, RunPlan plan, SlurmJob job, CancellationToken cancellation) : IShardEngine
{
    /// <summary>The controller serves a whole cluster, so it is asked far less often than the folder is read.</summary>
    private static readonly TimeSpan FolderPeriod = TimeSpan.FromSeconds(0.25), QueuePeriod = TimeSpan.FromSeconds(5);

    /// <summary>How long the controller may be silent, as it is during a restart.</summary>
    private static readonly TimeSpan Outage = TimeSpan.FromMinutes(5);

    private readonly SlurmClient slurm = new($"exactsim-{Fingerprint.Of(folder.Root)}", cancellation);
    private readonly SortedSet<int> open = [];
    private readonly Stopwatch sinceAsked = new(), sinceAnswered = new();
    private Dictionary<int, string>? taskOf;
    private int[] absent = [];
    private int largestArray;
    private bool isDraining;

    public bool IsBusy => open.Count > 0;

    public string Status { get; private set; } = "asking Slurm";

    public void Start(IReadOnlyList<int> shards)
    {
        largestArray = slurm.LargestArray();
        job.Install(folder);
        open.UnionWith(shards);
        sinceAnswered.Start();
    }

    public IReadOnlyList<ShardOutcome> Poll()
    {
        cancellation.WaitHandle.WaitOne(sinceAsked.IsRunning ? FolderPeriod : TimeSpan.Zero);
        cancellation.ThrowIfCancellationRequested();

        // The queue is read before the folder, so a task that has left the one has had its say in the other.
        IReadOnlyList<SlurmTask>? queue = !sinceAsked.IsRunning || sinceAsked.Elapsed > QueuePeriod ? ReadQueue() : null;
        List<ShardOutcome> outcomes = [.. Arrivals()];
        if (queue is not null && taskOf is not null)
        {
            outcomes.AddRange(Losses(queue, taskOf));
        }
        else if (queue is [] && IsBusy)
        {
            taskOf = job.Submit(slurm, folder, plan, [.. open], largestArray);
            Status = "submitted";
        }

        return outcomes;
    }

    /// <summary>The running tasks need no word: each looks for errors in the folder before it starts a shard.</summary>
    public void Drain()
    {
        isDraining = true;
        slurm.Cancel(pendingOnly: true);
        sinceAsked.Reset();
    }

    public void Dispose()
    {
        if (IsBusy)
        {
            slurm.Cancel(pendingOnly: false);
        }
    }

    private IReadOnlyList<SlurmTask>? ReadQueue()
    {
        sinceAsked.Restart();
        try
        {
            IReadOnlyList<SlurmTask> queue = slurm.Queue();
            SlurmTask[] pending = [.. queue.Where(task => task.IsPending)];
            Status = $"{queue.Count - pending.Length} running{(pending is [var next, ..] ? $", {pending.Length} pending ({next.Reason})" : "")}";
            sinceAnswered.Restart();
            return queue;
        }
        catch (ExactSimException silence) when (silence.Reason == Refusal.Incomplete && sinceAnswered.Elapsed < Outage)
        {
            Status = silence.Message;
            return null;
        }
    }

    private IEnumerable<ShardOutcome> Arrivals()
    {
        foreach (int shard in folder.Stored().Where(open.Contains))
        {
            // A task of a plan that was since replaced may still leave a file.
            if (taskOf is null && folder.ReadShard(plan, shard) is null)
            {
                folder.RemoveShard(shard);
                continue;
            }

            open.Remove(shard);
            yield return new ShardOutcome(shard);
        }

        foreach (int shard in SlurmJob.Failed(folder).Where(shard => taskOf is not null && open.Remove(shard)))
        {
            yield return new ShardOutcome(shard, SlurmJob.ErrorOf(folder, shard));
        }
    }

    // A shared file system may show a file late, so a shard is lost only when its task is gone at two readings of the queue.
    private ShardOutcome[] Losses(IReadOnlyList<SlurmTask> queue, Dictionary<int, string> tasks)
    {
        HashSet<string> alive = [.. queue.Select(task => task.Id)];
        int[] gone = [.. open.Where(shard => !alive.Contains(tasks[shard]))], lost = isDraining ? [] : [.. gone.Intersect(absent)];
        open.ExceptWith(isDraining ? gone : lost);
        absent = gone;
        return [.. lost.DistinctBy(shard => tasks[shard]).Select(shard => new ShardOutcome(shard, SlurmJob.Autopsy(folder, tasks[shard]), IsLost: true))];
    }
}
