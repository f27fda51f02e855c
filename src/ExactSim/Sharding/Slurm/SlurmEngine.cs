namespace ExactSim.Sharding;

/// <summary>
/// Runs shards as one Slurm job array. The tasks write to the run folder themselves, so they outlive a coordinator
/// that is killed; the next one finds them by the job's name, and waits for them before it submits what is left.
/// </summary>
/// <param name="folder">The run folder, which the nodes share.</param>
/// <param name="plan">The run.</param>
/// <param name="job">What to submit.</param>
/// <param name="slurm">The cluster.</param>
/// <param name="clock">Measures the waits.</param>
/// <param name="warn">Says why a run is slower than it should be.</param>
/// <param name="cancellation">Stops the waiting.</param>
internal sealed class SlurmEngine(
    RunFolder folder, RunPlan plan, SlurmJob job, SlurmClient slurm, TimeProvider clock, Action<string> warn, CancellationToken cancellation) : IShardEngine
{
    /// <summary>The controller serves a whole cluster, so it is asked far less often than the folder is read.</summary>
    private static readonly TimeSpan FolderPeriod = TimeSpan.FromSeconds(0.25), QueuePeriod = TimeSpan.FromSeconds(5);

    /// <summary>How long the controller may be silent, as it is during a restart.</summary>
    private static readonly TimeSpan Outage = TimeSpan.FromMinutes(5);

    /// <summary>How late another machine's file may appear. NFS caches a folder's listing for up to 60 seconds by default: acdirmax in nfs(5).</summary>
    private static readonly TimeSpan FileDelay = TimeSpan.FromSeconds(90);

    private readonly SortedSet<int> open = [];
    private readonly HashSet<string> reasonsTold = [];

    /// <summary>When each task that has open shards was first missed in the queue.</summary>
    private Dictionary<string, long> goneSince = [];

    private Dictionary<int, string>? taskOf;
    private long? lastAsked;
    private long lastAnswered;
    private int largestArray;
    private bool isDraining, wasStuck;

    public bool IsBusy => open.Count > 0;

    public string Status { get; private set; } = "asking Slurm";

    public void Start(IReadOnlyList<int> shards)
    {
        if (folder.Root.Contains('\\', StringComparison.Ordinal) && !OperatingSystem.IsWindows())
        {
            throw ExactSimException.Invalid(
                $"-RunFolder '{folder.Root}' has a backslash, which Slurm drops from the path of a log. Name a folder without one.");
        }

        largestArray = slurm.LargestArray();
        open.UnionWith(shards);
        lastAnswered = clock.GetTimestamp();
    }

    public IReadOnlyList<ShardOutcome> Poll()
    {
        Task.Delay(lastAsked is null ? TimeSpan.Zero : FolderPeriod, clock, cancellation).GetAwaiter().GetResult();

        // The queue is read before the folder, so a task that has left the one has had its say in the other.
        bool isDue = lastAsked is not { } asked || clock.GetElapsedTime(asked) > QueuePeriod;
        IReadOnlyList<SlurmTask>? queue = isDue ? ReadQueue() : null;
        List<ShardOutcome> outcomes = [.. Arrivals()];
        if (queue is null || !IsBusy)
        {
            return outcomes;
        }

        HeedReasons(queue);
        if (taskOf is not null)
        {
            outcomes.AddRange(Losses(queue, taskOf));
        }
        else if (queue.Count == 0)
        {
            taskOf = job.Submit(slurm, folder, [.. open], largestArray, warn);
            Status = "submitted";
        }

        return outcomes;
    }

    /// <summary>The running tasks need no word: each looks for errors in the folder before it starts a shard.</summary>
    public void Drain()
    {
        isDraining = true;
        slurm.Cancel(pendingOnly: true);
        lastAsked = null;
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
        lastAsked = clock.GetTimestamp();
        try
        {
            IReadOnlyList<SlurmTask> queue = slurm.Queue();
            SlurmTask[] pending = [.. queue.Where(task => task.IsPending)];
            string waiting = pending is [var next, ..] ? $", {pending.Length} pending ({next.Reason})" : "";
            Status = queue.Count == 0 ? "waiting for their files" : $"{queue.Count - pending.Length} running{waiting}";
            lastAnswered = clock.GetTimestamp();
            return queue;
        }
        catch (ExactSimException silence) when (silence.Reason == Refusal.Incomplete && clock.GetElapsedTime(lastAnswered) < Outage)
        {
            Status = silence.Message;
            return null;
        }
    }

    // A reason may stand for a moment while Slurm is reconfigured, so it must be seen twice. Tasks that run are let finish first.
    private void HeedReasons(IReadOnlyList<SlurmTask> queue)
    {
        foreach (SlurmTask held in queue.Where(task => task.NeedsAPerson && reasonsTold.Add(task.Reason)))
        {
            warn($"Slurm holds task {held.Id} back, with the reason {held.Reason}. The run waits until that is lifted; Ctrl+C cancels the job.");
        }

        SlurmTask? stuck = queue.All(task => task.IsPending) ? queue.FirstOrDefault(task => task.CanNeverStart) : null;
        bool isConfirmed = wasStuck;
        wasStuck = stuck is not null;
        if (stuck is null || !isConfirmed)
        {
            return;
        }

        string fault = $"Slurm can never start task {stuck.Id}, and gives the reason {stuck.Reason}. The job is cancelled.";
        if (taskOf is not null)
        {
            const string Mend = "Change -SbatchArgument, such as its --time, --mem or --partition, to what the site allows, and run this again.";
            throw new ExactSimException(Refusal.Incomplete, $"{fault} {Mend}");
        }

        warn($"{fault} It was an earlier run's, and a new one is submitted.");
        slurm.Cancel(pendingOnly: true);
        wasStuck = false;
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

    // A shard is lost when its task has left the queue and its file is overdue, or the task's log shows at a second reading that none will come.
    private List<ShardOutcome> Losses(IReadOnlyList<SlurmTask> queue, Dictionary<int, string> tasks)
    {
        HashSet<string> alive = [.. queue.Select(task => task.Id)];
        IGrouping<string, int>[] gone = [.. open.GroupBy(shard => tasks[shard]).Where(task => !alive.Contains(task.Key))];
        List<ShardOutcome> losses = [];
        foreach (IGrouping<string, int> task in gone)
        {
            if (isDraining)
            {
                open.ExceptWith(task);
            }
            else if (goneSince.TryGetValue(task.Key, out long since)
                && SlurmJob.LogOf(folder, task.Key) is var log
                && (log.ShowsDeath || clock.GetElapsedTime(since) > FileDelay))
            {
                open.ExceptWith(task);
                losses.Add(new ShardOutcome(task.First(), log.ToString(), IsLost: true));
            }
        }

        goneSince = gone.ToDictionary(task => task.Key, task => goneSince.GetValueOrDefault(task.Key, clock.GetTimestamp()));
        return losses;
    }
}
