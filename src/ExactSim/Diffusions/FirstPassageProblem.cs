using System.Runtime.CompilerServices;
using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>When does a model's path first reach a level?</summary>
/// <param name="Model">The model.</param>
public sealed record FirstPassageProblem(JumpDiffusionModel Model)
{
    /// <summary>The default of <see cref="MaxStep"/>.</summary>
    public const long DefaultMaxStep = 10_000_000;

    // A loop that asks for one draw at a time then pays for the cells once.
    private static readonly ConditionalWeakTable<JumpDiffusionModel, Prepared> LastPrepared = [];

    /// <summary>A formula for a level on either side of the start; with <see cref="LowerLevel"/>, the upper one.</summary>
    public string? Level { get; init; }

    /// <summary>A formula for a level below the start.</summary>
    public string? LowerLevel { get; init; }

    /// <summary>The time at which paths are stopped, on the model's clock. By default there is none.</summary>
    public double Horizon { get; init; } = double.PositiveInfinity;

    /// <summary>The most steps that one path may take before the run ends with an error.</summary>
    public long MaxStep { get; init; } = DefaultMaxStep;

    /// <summary>Checks the problem, and readies it for sampling.</summary>
    /// <exception cref="ExactSimException">The problem is malformed, or out of the exact method's reach.</exception>
    public Simulation<FirstPassage, double> Prepare(CancellationToken cancellation = default)
    {
        if (LastPrepared.TryGetValue(Model, out Prepared? last) && last.Problem == this)
        {
            return last.Simulation;
        }

        if (Level is null && LowerLevel is null)
        {
            throw ExactSimException.Invalid($"There is no level to reach. Give -Level, -LowerLevel or both.");
        }

        if (!(Horizon > Model.InitialTime))
        {
            throw ExactSimException.Invalid($"-Horizon is {Horizon}, but must be later than the model's start, t = {Model.InitialTime}.");
        }

        var simulation = new FirstPassageSampler(Model, Corridor.Parse(Model, Level, LowerLevel), Horizon, MaxStep, cancellation);
        LastPrepared.AddOrUpdate(Model, new Prepared(this, simulation));
        return simulation;
    }

    private sealed record Prepared(FirstPassageProblem Problem, Simulation<FirstPassage, double> Simulation);
}
