using System.Text.RegularExpressions;

namespace ExactSim.Sharding;

/// <summary>The end of what an array task wrote, which is all that is known of one that left neither a shard nor an error.</summary>
internal sealed partial class SlurmLog
{
    private const int LinesShown = 5;

    private readonly string task;
    private readonly string[]? tail;

    public SlurmLog(string path, string task)
    {
        this.task = task;
        tail = File.Exists(path) ? [.. File.ReadLines(path).TakeLast(LinesShown)] : null;
    }

    /// <summary>Whether the task's last try is known to have been cut short, so that there is no file to wait for. A requeued task has several.</summary>
    public bool ShowsDeath => tail?.Reverse().TakeWhile(line => line != SlurmJob.StartLine).Any(Death().IsMatch) ?? false;

    public override string ToString()
    {
        string text = string.Join(' ', tail?.Where(line => line != SlurmJob.StartLine) ?? []).Trim();
        string evidence = (tail, text) switch
        {
            (null, _) => "It left no log: it was cancelled before it began, or its node cannot write to -RunFolder.",
            (_, "") => "Its log is empty, as when a node fails.",
            _ => $"Its log ends: {text}",
        };
        return $"Slurm task {task} ended before its shards were done. {evidence}";
    }

    // The first is the batch script's, and the second is Slurm's.
    [GeneratedRegex($@"{SlurmJob.FailureLine}|\*\*\* JOB .* CANCELLED")]
    private static partial Regex Death();
}
