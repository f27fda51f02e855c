using System.Collections;
using System.ComponentModel;
using System.Diagnostics;
using System.Management.Automation;
using ExactSim.PowerShell.Binding;
using ExactSim.Sharding;

namespace ExactSim.PowerShell.Workers;

/// <summary>One shard on its worker. It is public only so that Invoke-Shard.ps1 can call it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ShardWork : IDisposable
{
    private const int MostWarnings = 20;

    private readonly RunPlan plan;
    private readonly int shard;
    private readonly RunFolder? folder;
    private readonly List<LabelledRow> estimates = [];
    private readonly List<string> warnings = [];
    private readonly Stopwatch clock;
    private readonly InputLog inputs;

    private ShardWork(RunPlan? plan, int shard, RunFolder? folder)
    {
        this.plan = plan ?? throw ExactSimException.Invalid($"The worker cannot read the run's plan. Choose a -RunFolder that every node shares.");
        this.shard = shard;
        this.folder = folder;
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

        foreach (string name in script.InheritedNames.Where(captured.ContainsKey))
        {
            Variables[name] = captured[name];
        }

        Variables[ShardScript.Marker] = true;
        Script = script.Compile();
        inputs = new InputLog();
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

    /// <summary>The version of the module that the shard is recorded under.</summary>
    public string? ModuleVersion { get; set; }

    /// <summary>A shard that is stored in the run folder when it is finished.</summary>
    public static ShardWork InFolder(string path, int shard) => new(new RunFolder(path).ReadPlan(), shard, new RunFolder(path));

    /// <summary>Whether a shard is in the run folder already, as it is when Slurm starts a task for the second time.</summary>
    public static bool IsStored(string path, int shard)
    {
        var folder = new RunFolder(path);
        return File.Exists(folder.ShardPath(shard)) && folder.ReadPlan() is { } plan && folder.ReadShard(plan, shard) is not null;
    }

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
            estimates.AddRange(EstimateArgument.ReadLabelled(output, "An output of -ScriptBlock"));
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
            Estimates = [.. estimates.Select(estimate => estimate.Row)],
            ModuleVersion = ModuleVersion,
            Labels = estimates.Exists(estimate => estimate.Labels.Columns.Count > 0) ? [.. estimates.Select(estimate => estimate.Labels)] : [],
            Inputs = inputs.Files,
        };
        result.Validate(plan);
        string text = RunJson.Write(result);
        folder?.WriteShard(shard, text);
        return folder is null ? text : null;
    }

    /// <summary>Stops noting the files that are read.</summary>
    public void Dispose() => inputs.Dispose();
}
