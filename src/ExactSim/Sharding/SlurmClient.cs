using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace ExactSim.Sharding;

/// <summary>An array task that Slurm has not finished with.</summary>
/// <param name="Id">The array's job number and the task's index, as in 41_7.</param>
/// <param name="IsPending">Whether it has yet to start.</param>
/// <param name="Reason">What it is waiting for.</param>
internal sealed record SlurmTask(string Id, bool IsPending, string Reason);

/// <summary>Slurm's own commands, for the jobs of one name. Arguments go to them as a list, never through a shell.</summary>
internal sealed partial class SlurmClient(string jobName, CancellationToken cancellation)
{
    private static readonly TimeSpan CancelPatience = TimeSpan.FromSeconds(5);

    private string[] Selection => [$"--name={jobName}", $"--user={Environment.UserName}"];

    /// <summary>The most tasks that one array may have.</summary>
    public int LargestArray() => Limit(MaxArraySize(), "scontrol", ["show", "config"]);

    /// <summary>The number of CPUs in the cluster, busy or not.</summary>
    public int Processors() => Limit(TotalProcessors(), "sinfo", ["--noheader", "--format=%C"]);

    /// <summary>Submits a job, and gives its number.</summary>
    public string Submit(IEnumerable<string> options, IEnumerable<string> command)
    {
        string answer = Run("sbatch", [.. options, "--parsable", $"--job-name={jobName}", .. command], cancellation);
        return JobNumber().Match(answer) is { Success: true } job ? job.Value : throw Failed($"sbatch gave no job number, but '{answer.Trim()}'. Check -SbatchArgument.");
    }

    public IReadOnlyList<SlurmTask> Queue() =>
    [
        .. from line in Run("squeue", [.. Selection, "--all", "--array", "--noheader", "--format=%i|%t|%r"], cancellation).Split('\n', StringSplitOptions.TrimEntries)
           let cells = line.Split('|', 3)
           where cells.Length == 3
           select new SlurmTask(cells[0], cells[1] == "PD", cells[2]),
    ];

    /// <summary>Works after Ctrl+C too, since that is when it is needed.</summary>
    public void Cancel(bool pendingOnly)
    {
        using var patience = new CancellationTokenSource(CancelPatience);
        try
        {
            Run("scancel", pendingOnly ? [.. Selection, "--state=PENDING"] : Selection, patience.Token);
        }
        catch (Exception failure) when (failure is ExactSimException or OperationCanceledException)
        {
            // The jobs then run on. They store their shards, and the next run waits for them.
        }
    }

    private static string Run(string program, IEnumerable<string> arguments, CancellationToken stop)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };

        // A user's standing filters, such as SQUEUE_STATES, would hide our jobs.
        foreach (string name in start.Environment.Keys.Where(name => name.Split('_')[0] is "SQUEUE" or "SCANCEL" or "SINFO").ToList())
        {
            start.Environment.Remove(name);
        }

        try
        {
            using Process process = Process.Start(start)!;
            using CancellationTokenRegistration kill = stop.Register(process.Kill);
            process.StandardInput.Close();
            Task<string> output = process.StandardOutput.ReadToEndAsync(stop), error = process.StandardError.ReadToEndAsync(stop);
            process.WaitForExit();
            stop.ThrowIfCancellationRequested();
            return process.ExitCode == 0 ? output.GetAwaiter().GetResult() : throw Failed($"Slurm's {program} failed: {error.GetAwaiter().GetResult().Trim()}");
        }
        catch (Win32Exception)
        {
            throw ExactSimException.Invalid($"Slurm's {program} is not on PATH. Run this on a machine that submits Slurm jobs, or choose other workers with -Session or -Local.");
        }
    }

    private int Limit(Regex number, string program, string[] arguments) =>
        number.Match(Run(program, arguments, cancellation)) is { Success: true } found ? Math.Max(1, int.Parse(found.Groups[1].ValueSpan, CultureInfo.InvariantCulture)) : int.MaxValue;

    private static ExactSimException Failed(string message) => new(Refusal.Incomplete, message);

    [GeneratedRegex(@"^MaxArraySize\s*=\s*(\d{1,9})", RegexOptions.Multiline)]
    private static partial Regex MaxArraySize();

    [GeneratedRegex(@"^\d+/\d+/\d+/(\d{1,9})\s*$", RegexOptions.Multiline)]
    private static partial Regex TotalProcessors();

    [GeneratedRegex(@"^\d+(?=;|$)", RegexOptions.Multiline)]
    private static partial Regex JobNumber();
}
