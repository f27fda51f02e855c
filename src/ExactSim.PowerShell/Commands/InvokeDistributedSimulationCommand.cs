using System.Management.Automation;
using System.Management.Automation.Runspaces;
using ExactSim.Credit;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Workers;
using ExactSim.Sharding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Splits a run into shards, runs them as a Slurm job array or on PSSessions, and merges their estimates.</summary>
/// <remarks>
/// <para>The script block runs once for each shard. It is given $Seed, $Skip and $Count, passes them to an estimator, and emits the estimates.
/// Other values reach it through $using: or -ArgumentList. In a job or a parallel loop inside it, $using: means what it does in a direct run.
/// The result is that of the single run with the whole -Count, and keeps the columns of -Sweep.</para>
/// <para>The shards go to Slurm unless -Session or -Local is given. Each finished shard is stored in -RunFolder, so after a failure, Ctrl+C or a crash
/// the same command does only what is missing. Nothing is returned until every shard is there. Workers with another version of the module are refused.</para>
/// <para>A warning says if a file that the stored shards read through ExactSim's cmdlets has changed since. A run that another version began
/// is finished only if one of its shards, made again, comes out the same.</para>
/// </remarks>
/// <example>
/// Try a script block on this machine. Without -Local, the same command submits a Slurm job array.
/// <code>
/// $model = New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1
/// Invoke-DistributedSimulation -Local -Count 1e5 -Seed 1 -ShardCount 4 -RunFolder passage {
///     $using:model | Get-FirstPassageTime -Level 1 -Horizon 3 -Seed $Seed -Skip $Skip -Count $Count -Summary
/// }
/// </code>
/// </example>
/// <example>
/// Pass an argument, and read the finished run again later.
/// <code>
/// $shard = { param($Seed, $Skip, $Count, $Law) Get-RandomVariate $Law -Seed $Seed -Skip $Skip -Count $Count -Summary }
/// $null = Invoke-DistributedSimulation $shard -ArgumentList 'Gamma(2, 1)' -Local -Count 1e6 -Seed 1 -ShardCount 4 -RunFolder gamma
/// Merge-Estimate -RunFolder gamma -Confidence 0.99
/// </code>
/// </example>
[Cmdlet(VerbsLifecycle.Invoke, "DistributedSimulation", DefaultParameterSetName = Slurm, SupportsShouldProcess = true)]
[OutputType(typeof(Estimate), typeof(LossProbability))]
public sealed class InvokeDistributedSimulationCommand : ExactSimCommand
{
    private const string Slurm = nameof(Slurm);
    private const int ProgressId = 0x45586164;

    /// <summary>The work of one shard. It passes $Seed, $Skip and $Count, which it may declare as parameters, to every estimator in it.</summary>
    [Parameter(Mandatory = true, Position = 0)]
    public ScriptBlock ScriptBlock { get; set; } = null!;

    /// <summary>The number of draws in the whole run.</summary>
    [Parameter(Mandatory = true), WholeNumber]
    public long Count { get; set; }

    /// <summary>
    /// The folder that keeps the finished shards: new, empty, or that of an earlier try. Slurm's nodes must share it. The path is taken literally.
    /// </summary>
    [Parameter(Mandatory = true)]
    public string RunFolder { get; set; } = "";

    /// <summary>The seed. By default it is the run folder's, or fresh entropy for a new run.</summary>
    [Parameter, WholeNumber]
    public long? Seed { get; set; }

    /// <summary>The number of the first draw; 0 by default.</summary>
    [Parameter, WholeNumber]
    public long Skip { get; set; }

    /// <summary>The number of shards, up to 100,000. By default it is the run folder's; for a new run 100, or four for each session if that is more.</summary>
    [Parameter, WholeNumber]
    public int? ShardCount { get; set; }

    /// <summary>Values for the script block's parameters other than Seed, Skip and Count, in order.</summary>
    [Parameter, Alias("Args")]
    public object?[]? ArgumentList { get; set; }

    /// <summary>The open sessions to run shards on, one at a time on each. They are left open.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Session))]
    public PSSession[] Session { get; set; } = [];

    /// <summary>Runs the shards one after another in this process, to try a script block or to make a long run resumable.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Local))]
    public SwitchParameter Local { get; set; }

    /// <summary>Options for sbatch, such as '--partition=long', '--time=10' and '--cpus-per-task=8'. Those that hide the job or its log are refused.</summary>
    [Parameter(ParameterSetName = Slurm), ValidateNotNullOrEmpty]
    public string[]? SbatchArgument { get; set; }

    /// <summary>
    /// The most tasks in the Slurm array; by default the cluster's number of CPUs, up to 1,000. The site's limits may lower it.
    /// With fewer tasks than shards, each does several in turn.
    /// </summary>
    [Parameter(ParameterSetName = Slurm), WholeNumber, ValidateRange(1, int.MaxValue)]
    public int? ThrottleLimit { get; set; }

    /// <summary>The program that starts PowerShell on a Slurm node, followed by any arguments of its own. By default, what started this PowerShell.</summary>
    [Parameter(ParameterSetName = Slurm), ValidateNotNullOrEmpty]
    public string[]? PowerShellCommand { get; set; }

    /// <summary>The module's place on the workers. By default, this module's own path if that exists there, or else their installed ExactSim.</summary>
    [Parameter(ParameterSetName = Slurm), Parameter(ParameterSetName = nameof(Session)), ValidateNotNullOrEmpty]
    public string? ModulePath { get; set; }

    private PSModuleInfo Module => MyInvocation.MyCommand.Module;

    private string Version => Module.Version.ToString();

    private string Location => SessionState.Path.CurrentFileSystemLocation.ProviderPath;

    private protected override void Process()
    {
        SlurmOptions.Check(SbatchArgument ?? []);
        if (Array.Find(Session, session => session.Runspace.RunspaceAvailability != RunspaceAvailability.Available) is { } unusable)
        {
            throw ExactSimException.Invalid(
                $"-Session '{unusable.Name}' to {unusable.ComputerName} is busy or not open (its state is {unusable.Runspace.RunspaceStateInfo.State}).",
                $"Leave it out, or make a new one with New-PSSession.");
        }

        string script = ScriptBlock.ToString();
        string arguments = ShardArguments.Pack(ArgumentList ?? [], ShardArguments.Capture(new ShardScript(script), SessionState.PSVariable));
        var request = new RunRequest(script, arguments, Skip, Count, Seed, ShardCount, Version);
        RunPlan fresh = request.NewPlan(Session.Length);
        string path = ResolveFile(nameof(RunFolder), RunFolder);
        if (ShouldProcess(path, "Run the missing shards"))
        {
            IReadOnlyList<LabelledRow> merged = RunFolderArgument.Use(path, folder => Run(folder, request, fresh));
            WriteObject(merged.Select(EstimateArgument.Present), enumerateCollection: true);
        }
    }

    private IReadOnlyList<LabelledRow> Run(RunFolder folder, RunRequest request, RunPlan fresh)
    {
        using IDisposable exclusive = folder.Lock();
        RunPlan plan = request.Settle(folder, fresh, new ArgumentComparer((EngineIntrinsics)GetVariableValue("ExecutionContext")));
        DistributedRun run = RunFolderArgument.Open(folder, plan, Session.Length > 0 ? null : Location, WriteWarning);
        WriteVerbose($"Seed {plan.Seed}, draws {new DrawRange(plan.Skip, plan.Count)}, in {plan.ShardCount} shards, of which {run.Missing.Count} are to do.");
        if (run.Missing.Count > 0)
        {
            VersionCheck.Require(run, Version, Complete, WriteWarning);
            Complete(run);
        }

        return run.Merge();
    }

    private void Complete(DistributedRun run)
    {
        using Runspace? own = ParameterSetName == nameof(Local) ? RunspaceFactory.CreateRunspace(InitialSessionState.CreateDefault2()) : null;
        own?.Open();
        using IShardEngine engine = NewEngine(run.Folder, run.Plan, own);
        run.Complete(engine, (progress, status) => ShowProgress(ProgressId, progress, status));
        EndProgress(ProgressId);
    }

    private IShardEngine NewEngine(RunFolder folder, RunPlan plan, Runspace? own)
    {
        var setup = new WorkerSetup(Version, Path.Combine(Module.ModuleBase, "ExactSim.psd1"), ModulePath, Session.Length > 0 ? null : Location);
        if (ParameterSetName != Slurm)
        {
            Runspace[] runspaces = own is null ? [.. Session.Select(session => session.Runspace).Distinct()] : [own];
            return new RunspaceEngine(folder, plan, runspaces, setup, Cancellation);
        }

        SlurmOptions.CheckEnvironment(Environment.GetEnvironmentVariable, WriteWarning);
        var job = new SlurmJob(PowerShellCommand ?? WorkerSetup.OwnPowerShell(), setup.Script, setup.Arguments, Location, SbatchArgument ?? [], ThrottleLimit);
        return new SlurmEngine(folder, plan, job, new SlurmClient(folder, SlurmProcess.Run, Cancellation), TimeProvider.System, WriteWarning, Cancellation);
    }
}
