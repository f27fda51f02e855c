using System.Collections;
using System.ComponentModel;
using System.Diagnostics;
using System.Management.Automation;
using ExactSim.PowerShell.Binding;
using ExactSim.Sharding;

namespace ExactSim.PowerShell.Workers;

/// <summary>One shard on its worker. It is public only so that Invoke-Shard.ps1 can call it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ShardWork
{
    private const int MostWarnings = 20;

    private readonly RunPlan plan;
    private readonly int shard;
    private readonly RunFolder? folder;
    private readonly List<object> estimates = [];
    private readonly List<string> warnings = [];
    private readonly Stopwatch clock;

    private ShardWork(RunPlan? plan, int shard, RunFolder? folder)
    {
        this.plan = plan ?? throw ExactSimException.Invalid($"The worker cannot read the run's plan. Choose a -RunFolder that every node shares.");
        (this.shard, this.folder) = (shard, folder);
        var script = new ShardScript(plan.Script);
        (Arguments, Hashtable captured) = ShardArguments.Unpack(plan.Arguments);
        DrawRange range = plan.RangeOf(shard);
        Variables = new Hashtable(StringComparer.OrdinalIgnoreCase) { ["Seed"] = plan.Seed, ["Skip"] = range.Skip, ["Count"] = range.Count };
        foreach (string name in script.ParameterNames.Where(Variables.ContainsKey))
        {
            Parameters[name] = Variables[name];
        }

        foreach (DictionaryEntry variable in captured)
        {
            Variables[ShardScript.StandIn((string)variable.Key)] = variable.Value;
        }

        Script = script.Compile();
        clock = Stopwatch.StartNew();
    }

    /// <summary>The user's script block.</summary>
    public ScriptBlock Script { get; }

    /// <summary>The variables to set for it.</summary>
    public Hashtable Variables { get; }

    /// <summary>Those of Seed, Skip and Count that it declares as parameters.</summary>
    public Hashtable Parameters { get; } = [];

    /// <summary>The values of its other parameters.</summary>
    public IList Arguments { get; }

    /// <summary>A shard that is stored in the run folder when it is finished.</summary>
    public static ShardWork InFolder(string path, int shard) => new(new RunFolder(path).ReadPlan(), shard, new RunFolder(path));

    /// <summary>A shard that is sent back when it is finished.</summary>
    public static ShardWork OfPlan(string plan, int shard) => new(RunJson.Read<RunPlan>(plan), shard, null);

    /// <summary>Takes one output of the script block. Anything but an estimate or a warning ends the shard at once.</summary>
    public void Add(object? output)
    {
        if (Argument.Unwrap(output) is WarningRecord warning)
        {
            warnings.Add(warning.Message);
        }
        else if (output is not null)
        {
            estimates.AddRange(EstimateArgument.Read(output, "An output of -ScriptBlock"));
        }
    }

    /// <summary>Checks the estimates, and stores the shard or gives its text.</summary>
    public string? Finish()
    {
        var result = new ShardResult
        {
            FormatVersion = RunPlan.CurrentFormat,
            Run = plan.Run,
            Shard = shard,
            Worker = Environment.MachineName,
            Seconds = clock.Elapsed.TotalSeconds,
            Warnings = [.. warnings.Distinct().Take(MostWarnings)],
            Estimates = estimates,
        };
        result.Validate(plan);
        string text = RunJson.Write(result);
        folder?.WriteShard(shard, text);
        return folder is null ? text : null;
    }
}
