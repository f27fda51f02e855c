using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.PowerShell.Binding;
using ExactSim.Sharding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Combines the estimates of disjoint shards into those of the single run.</summary>
/// <remarks>
/// <para>Shards are runs of one problem with one -Seed, each with its own -Skip and -Count. They merge in any order and in stages,
/// live or after CSV, JSON, CLIXML, a job or remoting. Shards that overlap, or that differ in problem, method or seed, are refused.
/// Weighted JAM and importance estimates merge too, and so do the rows of Measure-PortfolioLoss -Distribution.</para>
/// <para>The rows of -Sweep are merged for each combination of constants, and keep their columns. Any other added column is kept
/// if the merged rows agree in it, and is otherwise left out, as a shard's own label is.</para>
/// <para>If draws are missing between the shards, a warning and the result's Gaps property name them, and a later merge may supply them.
/// A missing first or last shard leaves no gap, so give -Count to insist on the whole run.</para>
/// </remarks>
/// <example>
/// Merge two halves into the estimate of all 200,000 draws.
/// <code>
/// $first = Get-RandomVariate 'Gamma(2, 1)' -Seed 1 -Count 1e5 -Summary
/// $second = Get-RandomVariate 'Gamma(2, 1)' -Seed 1 -Skip 1e5 -Count 1e5 -Summary
/// $second, $first | Merge-Estimate
/// </code>
/// </example>
/// <example>
/// Keep each shard in a file, and refuse to merge unless all 40,000 draws are there.
/// <code>
/// $model = New-JumpDiffusionModel -Drift '1 - x'
/// 0..3 | ForEach-Object { $model | Get-FirstPassageTime -Level 1 -Horizon 2 -Seed 1 -Skip ($_ * 1e4) -Count 1e4 -Summary | Export-Csv "shard$_.csv" }
/// Import-Csv (Get-Item shard?.csv) | Merge-Estimate -Count 4e4
/// </code>
/// </example>
[Cmdlet(VerbsData.Merge, "Estimate", DefaultParameterSetName = nameof(InputObject))]
[OutputType(typeof(Estimate), typeof(LossProbability))]
public sealed class MergeEstimateCommand : ExactSimCommand
{
    private readonly List<LabelledRow> shards = [];
    private long inputs;

    /// <summary>The estimates of the shards.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(InputObject)), AllowNull, Alias("Estimate")]
    public PSObject? InputObject { get; set; }

    /// <summary>A run folder of Invoke-DistributedSimulation, to merge without running anything. It must have all its shards.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(RunFolder))]
    public string RunFolder { get; set; } = "";

    /// <summary>The number of draws in the whole run. With it, anything but that many consecutive draws is refused.</summary>
    [Parameter(ParameterSetName = nameof(InputObject)), WholeNumber]
    public long? Count { get; set; }

    /// <summary>The confidence level of the merged estimates; by default, that of the shards.</summary>
    [Parameter, Number]
    public double? Confidence { get; set; }

    private protected override void Process()
    {
        if (ParameterSetName == nameof(InputObject))
        {
            shards.AddRange(EstimateArgument.ReadLabelled(InputObject, $"Input {++inputs}"));
        }
    }

    private protected override void End()
    {
        IReadOnlyList<LabelledRow> merged = ParameterSetName == nameof(InputObject)
            ? MergeInput()
            : RunFolderArgument.Use(ResolveFile(nameof(RunFolder), RunFolder), MergeFolder);
        WriteObject(merged.Select(EstimateArgument.Present), enumerateCollection: true);
    }

    private IReadOnlyList<LabelledRow> MergeFolder(RunFolder folder)
    {
        RunPlan plan = folder.ReadPlan()
            ?? throw ExactSimException.Invalid($"-RunFolder '{folder.Root}' holds no run. Name the folder that Invoke-DistributedSimulation was given.");
        return RunFolderArgument.Open(folder, plan, location: null, WriteWarning).Merge(Confidence);
    }

    private IReadOnlyList<LabelledRow> MergeInput()
    {
        (IReadOnlyList<LabelledRow> merged, Coverage draws) = SweepMerger.Merge(shards, Confidence);
        if (Count is not null && (draws.Count != Count || draws.Gaps is not null))
        {
            throw ExactSimException.Invalid(
                $"-Count asks for {Count} consecutive draws, but the shards hold {draws.Count}: draws {draws}.",
                $"Give all the shards of the run, and no others.");
        }

        if (draws.Gaps is not null)
        {
            WriteWarning($"This is not a whole run: it has only draws {draws}. Its Gaps property lists the missing ones; merge it with their shards.");
        }

        return merged;
    }
}
