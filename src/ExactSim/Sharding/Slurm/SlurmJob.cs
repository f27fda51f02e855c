namespace ExactSim.Sharding;

/// <summary>What an array task runs, and what it leaves in the run folder's slurm subfolder.</summary>
/// <param name="PowerShell">The program that starts PowerShell on a node, with any arguments of its own.</param>
/// <param name="WorkerScript">The text of the script that does one shard.</param>
/// <param name="WorkerArguments">That script's arguments, apart from those that name the run and the task.</param>
/// <param name="Location">The folder in which tasks start.</param>
/// <param name="SbatchArguments">The user's options for sbatch.</param>
/// <param name="ThrottleLimit">The most tasks in the array.</param>
internal sealed record SlurmJob(
    IReadOnlyList<string> PowerShell,
    string WorkerScript,
    IReadOnlyList<string> WorkerArguments,
    string Location,
    IReadOnlyList<string> SbatchArguments,
    int? ThrottleLimit)
{
    /// <summary>What the batch script writes to the log.</summary>
    public const string StartLine = "The task has started.", FailureLine = "PowerShell ended with status";

    private const string Subfolder = "slurm", ErrorExtension = ".error";
    private const string BatchFile = $"{Subfolder}/job.sh", WorkerFile = $"{Subfolder}/worker.ps1", TaskFile = $"{Subfolder}/tasks.txt";
    private const int DefaultTasks = 1000;

    /// <summary>Nothing of the user's is ever pasted into this text: paths and commands come as arguments, and so stay text.</summary>
    private const string BatchScript = $$"""
        #!/bin/sh
        echo '{{StartLine}}'

        # Without this, a task on a node that does not bind tasks to cores would start a thread for every core.
        export DOTNET_PROCESSOR_COUNT="$SLURM_CPUS_ON_NODE"

        # PowerShells that start together can corrupt the startup profile in the cache that they share, and then none starts.
        cache=$(mktemp -d -t exactsim-cache.XXXXXXXX 2>/dev/null || mktemp -d /tmp/exactsim-cache.XXXXXXXX) && export XDG_CACHE_HOME="$cache"
        trap 'rm -rf "$cache"' EXIT
        trap 'exit 143' TERM

        "$@" -Task "$SLURM_ARRAY_TASK_ID"
        status=$?
        [ $status -eq 0 ] || echo "{{FailureLine}} $status."
        exit $status

        """;

    /// <summary>The shards whose worker has left an error.</summary>
    public static SortedSet<int> Failed(RunFolder folder) => RunFolder.Numbered(folder.PathOf(Subfolder), ErrorExtension);

    public static string ErrorOf(RunFolder folder, int shard) => File.ReadAllText(ErrorPath(folder, shard)).Trim();

    public static SlurmLog LogOf(RunFolder folder, string task) => new(folder.PathOf($"{Subfolder}/{task}.log"), task);

    /// <summary>Deals the shards out to the tasks of an array, submits it, and gives each shard's task. No earlier task may be alive.</summary>
    public Dictionary<int, string> Submit(SlurmClient slurm, RunFolder folder, int[] shards, int largestArray, Action<string> warn)
    {
        RunFolder.Write(folder.PathOf(BatchFile), BatchScript.ReplaceLineEndings("\n"));
        RunFolder.Write(folder.PathOf(WorkerFile), WorkerScript);
        foreach (int shard in Failed(folder))
        {
            File.Delete(ErrorPath(folder, shard));
        }

        // More tasks than CPUs could not run at once, and each would pay for starting PowerShell.
        int allowed = Math.Min(largestArray, ThrottleLimit ?? Math.Min(DefaultTasks, slurm.Processors()));
        int wanted = Math.Min(shards.Length, allowed);
        for (int tasks = wanted; ; tasks /= 2)
        {
            try
            {
                Dictionary<int, string> taskOf = SubmitArray(slurm, folder, shards, tasks);
                if (tasks < wanted)
                {
                    warn($"Slurm refused an array of {wanted} tasks, and took one of {tasks}. Each does more shards, so allow for that in --time.");
                }

                return taskOf;
            }
            catch (ExactSimException refusal) when (SlurmClient.IsTooManyTasks(refusal))
            {
                if (tasks == 1)
                {
                    const string Mend = "It takes not even one task. Run this again when some of your other jobs have ended, or use -Session or -Local.";
                    throw new ExactSimException(Refusal.Incomplete, $"{refusal.Message}\n{Mend}");
                }
            }
        }
    }

    private static string ErrorPath(RunFolder folder, int shard) => folder.PathOf($"{Subfolder}/{RunFolder.FileName(shard, ErrorExtension)}");

    private Dictionary<int, string> SubmitArray(SlurmClient slurm, RunFolder folder, int[] shards, int tasks)
    {
        IEnumerable<IGrouping<int, int>> shares = shards.Index().GroupBy(pair => pair.Index % tasks, pair => pair.Item);
        RunFolder.Write(folder.PathOf(TaskFile), string.Concat(shares.Select(share => string.Join(' ', share) + "\n")));

        // sbatch reads the whole path of the log as a pattern, in which %% stands for %.
        string log = $"{folder.PathOf(Subfolder).Replace("%", "%%", StringComparison.Ordinal)}/%A_%a.log";
        string[] worker = ["-NoProfile", "-NonInteractive", "-File", folder.PathOf(WorkerFile), .. WorkerArguments, "-RunFolder", folder.Root];
        string number = slurm.Submit(
            ["--open-mode=append", .. SbatchArguments, $"--array=0-{tasks - 1}", $"--chdir={Location}", $"--output={log}"],
            [folder.PathOf(BatchFile), .. PowerShell, .. worker]);
        return shards.Index().ToDictionary(pair => pair.Item, pair => $"{number}_{pair.Index % tasks}");
    }
}
