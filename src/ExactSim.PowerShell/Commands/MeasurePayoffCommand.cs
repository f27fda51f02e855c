using System.Collections;
using System.Management.Automation;
using ExactSim.Diffusions;
using ExactSim.PowerShell.Binding;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Estimates the expected discounted payoffs of a model's path.</summary>
[Cmdlet(VerbsDiagnostic.Measure, "Payoff")]
[OutputType(typeof(Estimate))]
public sealed class MeasurePayoffCommand : RandomCommand
{
    /// <summary>An estimator makes 100,000 draws by default.</summary>
    public MeasurePayoffCommand() => Count = 100_000;

    /// <summary>The model.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true), Model]
    public JumpDiffusionModel Model { get; set; } = null!;

    /// <summary>Formulas in final, average, minimum, maximum, hit and tau.</summary>
    [Parameter(Mandatory = true, Position = 1), Formulas]
    public string[] Payoff { get; set; } = [];

    /// <summary>The monitoring times, increasing.</summary>
    [Parameter, Numbers]
    public double[]? Time { get; set; }

    /// <summary>The last of evenly spaced times, which begin with the start.</summary>
    [Parameter, Number]
    public double? Horizon { get; set; }

    /// <summary>The number of steps up to -Horizon; 100 by default.</summary>
    [Parameter, WholeNumber]
    public long? StepCount { get; set; }

    /// <summary>The rate at which payoffs are discounted from the last time.</summary>
    [Parameter, Number]
    public double DiscountRate { get; set; }

    /// <summary>A barrier on either side of the start; with -LowerLevel, the upper one.</summary>
    [Parameter, Formula]
    public string? Level { get; set; }

    /// <summary>A barrier below the start.</summary>
    [Parameter, Formula]
    public string? LowerLevel { get; set; }

    /// <summary>Named constants for the payoffs, beside the model's.</summary>
    [Parameter]
    public IDictionary? Parameter { get; set; }

    /// <summary>The method.</summary>
    [Parameter, ValidateSet("Exact", "Euler")]
    public string Method { get; set; } = "Exact";

    /// <summary>The step of -Method Euler.</summary>
    [Parameter, Number]
    public double? StepSize { get; set; }

    /// <summary>Makes -Method Euler look for a barrier between its steps too.</summary>
    [Parameter]
    public SwitchParameter BridgeCorrection { get; set; }

    /// <summary>The most steps that one path may take before the run ends with an error.</summary>
    [Parameter, WholeNumber]
    public long? MaxStep { get; set; }

    private protected override void Process() => Run(options =>
    {
        Simulation<double, double> simulation = new PayoffProblem(Model)
        {
            Payoff = Payoff,
            Time = Time,
            Horizon = Horizon,
            StepCount = StepCount,
            DiscountRate = DiscountRate,
            Level = Level,
            LowerLevel = LowerLevel,
            Parameter = Argument.Constants(Parameter),
            Method = Enum.Parse<PathMethod>(Method, ignoreCase: true),
            StepSize = StepSize,
            BridgeCorrection = BridgeCorrection,
            MaxStep = MaxStep,
        }.Prepare(Cancellation);
        WriteObject(simulation.Summarize(options), enumerateCollection: true);
        Explain(simulation);
    });
}
