using ExactSim.Diffusions.Planning;
using ExactSim.Diffusions.Stepping;
using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>The expected discounted payoffs of a model's path. Levels are barriers, watched continuously; the path goes on after a hit.</summary>
public sealed record PayoffProblem : DiffusionProblem
{
    /// <summary>A problem about this model.</summary>
    public PayoffProblem(JumpDiffusionModel model)
        : base(model)
    {
    }

    /// <summary>Formulas in final, average, minimum and maximum, which are over the times, and in hit and tau.</summary>
    public required IReadOnlyList<string> Payoff { get; init; }

    /// <summary>The monitoring times, increasing, on the model's clock.</summary>
    public IReadOnlyList<double>? Time { get; init; }

    /// <summary>In place of <see cref="Time"/>: the last of evenly spaced times, which begin with the start.</summary>
    public double? Horizon { get; init; }

    /// <summary>The number of steps up to <see cref="Horizon"/>; 100 by default.</summary>
    public long? StepCount { get; init; }

    /// <summary>The continuously compounded rate at which payoffs are discounted from the last time to the start.</summary>
    public double DiscountRate { get; init; }

    /// <summary>Named constants for the payoffs, beside the model's.</summary>
    public IEnumerable<KeyValuePair<string, double>>? Parameter { get; init; }

    /// <summary>Checks the problem, and readies it for sampling. A draw is one number for each payoff, and the estimates are their means.</summary>
    /// <exception cref="ExactSimException">The problem is malformed, or out of the method's reach.</exception>
    public Simulation<double, double> Prepare(CancellationToken cancellation = default)
    {
        var grid = TimeGrid.From(Model.InitialTime, Time, Horizon, StepCount);
        double discount = Math.Exp(-DiscountRate * grid.Elapsed[^1]);
        if (!double.IsNormal(discount))
        {
            throw ExactSimException.Invalid(
                $"-DiscountRate is {DiscountRate}, which leaves no usable discount factor. Give a fraction per unit of time, such as 0.05.");
        }

        Levels levels = ReadLevels();
        Payoff[] payoffs = Diffusions.Payoff.ParseAll(Payoff, Model, Parameter, levels);
        StoppedProcess stopped = StopAt(grid.LastStop, levels, grid.Count) with { MayRestAtZero = true };
        bool goesOn = !levels.IsOpen && Array.Exists(payoffs, payoff => payoff.NeedsPathAfterHit);
        Plan? beyond = goesOn ? PlanFor(stopped with { Levels = Levels.None }, cancellation) : null;
        PathSource paths = PlanFor(stopped, cancellation).PathsAt(grid, beyond);
        IEnumerable<object[]>? constants = Parameter?
            .OrderBy(pair => pair.Key, StringComparer.OrdinalIgnoreCase)
            .Select(pair => new object[] { pair.Key, pair.Value });
        return new PayoffSampler(paths, payoffs, discount, Model.InitialTime).Named(Identity, grid.Elapsed, DiscountRate, !goesOn, constants);
    }
}
