namespace ExactSim.Sharding;

/// <summary>What an array task runs, and what it leaves in the run folder's slurm subfolder.</summary>
/// <param name="PowerShell">The program that starts PowerShell on a node, with any arguments of its own.</param>
/// <param name="WorkerScript">The text of the script that does one shard.</param>
/// <param name="WorkerArguments">That script's arguments, apart from those that name the run and the task.</param>
/// <param name="Location">The folder in which tasks start.</param>
/// <param name="SbatchArguments">The user's options for sbatch.</param>
/// <param name="ThrottleLimit">The most tasks in the array.</param>
internal sealed record SlurmJob(
    IReadOnlyList<string> PowerShell, string WorkerScript, IReadOnlyList<string> WorkerArguments, string Location, IReadOnlyList<string> SbatchArguments, int? ThrottleLimit)
{
    private const string Subfolder = "slurm", BatchFile = $"{Subfolder}/job.sh", WorkerFile = $"{Subfolder}/worker.ps1", TaskFile = $"{Subfolder}/tasks.txt", ErrorExtension = ".error";
    private const int DefaultTasks = 1000;

    /// <summary>Nothing is ever pasted into this text: paths and commands come as arguments, and so stay text.</summary>
    private const string BatchScript = """
        #!/bin/sh
        # Without this, a task on a node that does not bind tasks to cores would start a thread for every core.
        export DOTNET_PROCESSOR_COUNT="$SLURM_CPUS_ON_NODE"
        exec "$@" -Task "$SLURM_ARRAY_TASK_ID"

        """;

    private static readonly string[] OwnOptions = ["--array", "-a", "--job-name", "-J", "--chdir", "-D", "--output", "-o", "--error", "-e", "--wrap", "--wait", "-W", "--clusters", "-M"];

    /// <summary>Refuses options that would hide the jobs or their logs from the coordinator.</summary>
    public static void CheckOptions(IEnumerable<string> options)
    {
        if (options.FirstOrDefault(option => OwnOptions.Contains(option is ['-', not '-', ..] ? option[..2] : option.Split('=')[0])) is { } own)
        {
            throw ExactSimException.Invalid($"-SbatchArgument '{own}' would change how the jobs are submitted, found or logged. Leave it out; -ShardCount and -ThrottleLimit shape the array.");
        }
    }

    /// <summary>The shards whose worker has left an error.</summary>
    public static SortedSet<int> Failed(RunFolder folder) => RunFolder.Numbered(folder.PathOf(Subfolder), ErrorExtension);

    public static string ErrorOf(RunFolder folder, int shard) => File.ReadAllText(ErrorPath(folder, shard)).Trim();

    /// <summary>What is known of a task that left neither a shard nor an error.</summary>
    public static string Autopsy(RunFolder folder, string task)
    {
        string log = folder.PathOf($"{Subfolder}/{task}.log");
        return $"Slurm task {task} ended before its shards were done. " + (
            !File.Exists(log) ? "It left no log: it was cancelled before it began, or its node cannot write to -RunFolder."
            : string.Join(' ', File.ReadLines(log).TakeLast(5)).Trim() is { Length: > 0 } tail ? $"Its log ends: {tail}"
            : "Its log is empty, as when a process is killed.");
    }

    public void Install(RunFolder folder)
    {
        if (folder.Root.Contains('\\', StringComparison.Ordinal))
        {
            throw ExactSimException.Invalid($"-RunFolder '{folder.Root}' has a backslash, which Slurm drops from the path of a log. Name a folder without one.");
        }

        RunFolder.Write(folder.PathOf(BatchFile), BatchScript.ReplaceLineEndings("\n"));
        RunFolder.Write(folder.PathOf(WorkerFile), WorkerScript);
    }

    /// <summary>Deals the shards out to the tasks of an array, submits it, and gives each shard's task. No earlier task may be alive.</summary>
    public Dictionary<int, string> Submit(SlurmClient slurm, RunFolder folder, RunPlan plan, int[] shards, int largestArray)
    {
        foreach (int shard in Failed(folder))
        {
            File.Delete(ErrorPath(folder, shard));
        }

        // More tasks than CPUs could not run at once, and each would pay for starting PowerShell.
        int tasks = Math.Min(shards.Length, Math.Min(largestArray, ThrottleLimit ?? Math.Min(DefaultTasks, slurm.Processors())));
        RunFolder.Write(folder.PathOf(TaskFile), string.Concat(shards.Index().GroupBy(pair => pair.Index % tasks, pair => pair.Item).Select(share => string.Join(' ', share) + "\n")));

        // sbatch reads the whole path of the log as a pattern, in which %% stands for %.
        string log = $"{folder.PathOf(Subfolder).Replace("%", "%%", StringComparison.Ordinal)}/%A_%a.log";
        string number = slurm.Submit(
            [.. SbatchArguments, $"--array=0-{tasks - 1}", $"--chdir={Location}", $"--output={log}"],
            [
                folder.PathOf(BatchFile), .. PowerShell, "-NoProfile", "-NonInteractive", "-File", folder.PathOf(WorkerFile),
                .. WorkerArguments, "-Version", plan.ModuleVersion, "-RunFolder", folder.Root,
            ]);
        return shards.Index().ToDictionary(pair => pair.Item, pair => $"{number}_{pair.Index % tasks}");
    }

    private static string ErrorPath(RunFolder folder, int shard) => folder.PathOf($"{Subfolder}/{RunFolder.FileName(shard, ErrorExtension)}");
}
