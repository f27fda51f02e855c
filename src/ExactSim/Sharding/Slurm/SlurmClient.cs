using System.Globalization;
using System.Text.RegularExpressions;
using ExactSim.Sampling;

namespace ExactSim.Sharding;

/// <summary>What is asked of Slurm, for the jobs of one run folder.</summary>
/// <param name="folder">The run folder, by whose path the jobs are named.</param>
/// <param name="run">Runs Slurm's programs.</param>
/// <param name="cancellation">Stops all but <see cref="Cancel"/>.</param>
internal sealed partial class SlurmClient(RunFolder folder, SlurmCommand run, CancellationToken cancellation)
{
    private static readonly TimeSpan CancelPatience = TimeSpan.FromSeconds(5);

    /// <summary>Jobs take the first name, which is the same through any link. Version 0.1.0 named them by the path as it was given.</summary>
    private readonly string[] names = [.. new[] { RealPath.Of(folder.Root), folder.Root }.Distinct().Select(path => $"exactsim-{Fingerprint.Of(path)}")];

    private static string User => $"--user={Environment.UserName}";

    /// <summary>Whether sbatch refused an array for the number of its tasks. A user's limit on submitted jobs shows in no other way.</summary>
    public static bool IsTooManyTasks(ExactSimException refusal) => TooManyTasks().IsMatch(refusal.Message);

    /// <summary>The most tasks that one array may have.</summary>
    public int LargestArray() => Smallest(ArrayLimit(), run("scontrol", ["show", "config"], cancellation));

    /// <summary>The number of CPUs in the cluster, busy or not.</summary>
    public int Processors() => Smallest(TotalProcessors(), run("sinfo", ["--noheader", "--format=%C"], cancellation));

    /// <summary>Submits a job, and gives its number.</summary>
    public string Submit(IEnumerable<string> options, IEnumerable<string> command)
    {
        string answer = run("sbatch", [.. options, "--parsable", $"--job-name={names[0]}", .. command], cancellation);
        return JobNumber().Match(answer) is { Success: true } job
            ? job.Value
            : throw new ExactSimException(Refusal.Incomplete, $"sbatch gave no job number, but '{answer.Trim()}'. Check -SbatchArgument.");
    }

    public IReadOnlyList<SlurmTask> Queue()
    {
        string[] arguments = [$"--name={string.Join(',', names)}", User, "--all", "--array", "--noheader", "--format=%i|%t|%r"];
        return
        [
            .. from line in run("squeue", arguments, cancellation).Split('\n', StringSplitOptions.TrimEntries)
               let cells = line.Split('|', 3)
               where cells.Length == 3
               select new SlurmTask(cells[0], cells[1] == "PD", cells[2]),
        ];
    }

    /// <summary>Works after Ctrl+C too, since that is when it is needed.</summary>
    public void Cancel(bool pendingOnly)
    {
        using var patience = new CancellationTokenSource(CancelPatience);
        string[] selection = pendingOnly ? [User, "--state=PENDING"] : [User];
        try
        {
            foreach (string name in names)
            {
                run("scancel", [$"--name={name}", .. selection], patience.Token);
            }
        }
        catch (Exception failure) when (failure is ExactSimException or OperationCanceledException)
        {
            // The jobs then run on. They store their shards, and the next run waits for them.
        }
    }

    private static int Smallest(Regex number, string text) =>
        number.Matches(text).Select(found => Math.Max(1, int.Parse(found.Groups[1].ValueSpan, CultureInfo.InvariantCulture))).Append(int.MaxValue).Min();

    [GeneratedRegex(@"(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d{1,9})", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex ArrayLimit();

    [GeneratedRegex(@"^\d+/\d+/\d+/(\d{1,9})\s*$", RegexOptions.Multiline)]
    private static partial Regex TotalProcessors();

    [GeneratedRegex(@"^\d+(?=;|$)", RegexOptions.Multiline)]
    private static partial Regex JobNumber();

    [GeneratedRegex("(Max|Grp)SubmitJob|Invalid job array specification")]
    private static partial Regex TooManyTasks();
}
