using System.Globalization;

namespace ExactSim.Tests.Sharding;

/// <summary>
/// A stand-in for Slurm's programs and for the clock, to show what one real machine cannot: accounting limits, and files that appear late.
/// Time passes only when the engine waits. The messages are those of Slurm 22.05.
/// </summary>
internal sealed class MockSlurm : TimeProvider
{
    public TimeSpan Now { get; private set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public string Configuration { get; set; } = "MaxArraySize            = 1001\n";

    /// <summary>The most tasks that the user may have in the queue.</summary>
    public int MaxSubmitJobs { get; set; } = int.MaxValue;

    /// <summary>The lines of squeue.</summary>
    public Func<string> Queue { get; set; } = () => "";

    /// <summary>What happens on the nodes while the engine waits.</summary>
    public Action Work { get; set; } = () => { };

    /// <summary>The number of tasks in each array that was accepted.</summary>
    public List<int> Arrays { get; } = [];

    public List<(string Program, IReadOnlyList<string> Arguments)> Calls { get; } = [];

    public bool WasCancelled => Calls.Exists(call => call.Program == "scancel");

    public override long GetTimestamp() => Now.Ticks;

    public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
    {
        Now += dueTime;
        Assert.True(Now < TimeSpan.FromHours(1), "The engine would wait for ever.");
        Work();
        callback(state);
        return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    public string Run(string program, IReadOnlyList<string> arguments, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Calls.Add((program, arguments));
        return program switch
        {
            "scontrol" => Configuration,
            "sinfo" => "0/64/0/64\n",
            "squeue" => Queue(),
            "sbatch" => Submit(arguments.Single(argument => argument.StartsWith("--array=", StringComparison.Ordinal))),
            _ => "",
        };
    }

    private string Submit(string array)
    {
        int tasks = int.Parse(array["--array=0-".Length..], CultureInfo.InvariantCulture) + 1;
        if (tasks > MaxSubmitJobs)
        {
            throw new ExactSimException(
                Refusal.Incomplete,
                "Slurm's sbatch failed: sbatch: error: AssocMaxSubmitJobLimit\nsbatch: error: Batch job submission failed: "
                    + "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)");
        }

        Arrays.Add(tasks);
        return "41\n";
    }
}
