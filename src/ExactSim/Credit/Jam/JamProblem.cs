using ExactSim.Credit.Jam;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Credit;

/// <summary>The means of statistics of a portfolio's defaults, all from the same trials.</summary>
public sealed record JamProblem : CreditProblem
{
    private const double MaxSteps = 1e7;

    /// <summary>A problem about this portfolio, up to this time.</summary>
    public JamProblem(CreditPortfolio portfolio, double horizon)
        : base(portfolio, horizon)
    {
    }

    /// <summary>Formulas in defaults, loss, first, horizon, tau('name') and defaulted('name').</summary>
    public IReadOnlyList<string> Statistic { get; init; } = ["defaults", "loss", "defaults == 0"];

    /// <summary>Named constants for the formulas.</summary>
    public IEnumerable<KeyValuePair<string, double>>? Parameter { get; init; }

    /// <summary>The method; Exact by default.</summary>
    public JamMethod Method { get; init; }

    /// <summary>The grid's step, for Plain and TimeScaling.</summary>
    public double? StepSize { get; init; }

    /// <summary>An estimate for each statistic, in order. Those of Exact and Plain are <see cref="JamEstimate"/>s.</summary>
    /// <param name="options">The trials to make.</param>
    /// <param name="warn">Is told if the weights have collapsed.</param>
    /// <exception cref="ExactSimException">The problem is malformed, or out of the method's reach.</exception>
    public IReadOnlyList<Estimate> Estimate(RunOptions options, Action<string>? warn = null)
    {
        var formulas = new DefaultStatistics(Statistic, Parameter, Portfolio, Horizon);
        double? step = CheckedStep();
        var sampler = new TrialSampler(
            step is null ? Method.ToString() : FormattableString.Invariant($"{Method} (approximate, step {step})"),
            Method == JamMethod.Cascade ? Cascades() : PaperPaths(step, options.Cancellation),
            formulas,
            isWeighted: Method is JamMethod.Exact or JamMethod.Plain,
            grain: Method == JamMethod.Cascade && Portfolio.Size <= 1000 ? 128 : 16);
        sampler.Named(Identity, Method, step, Parameter?.OrderBy(pair => pair.Key, StringComparer.OrdinalIgnoreCase).Select(pair => new object[] { pair.Key, pair.Value }));
        return sampler.Estimate(options, warn);
    }

    private double? CheckedStep()
    {
        string? fault = Method is JamMethod.Exact or JamMethod.Cascade
            ? (StepSize is null ? null : $"-StepSize belongs to -Method Plain and TimeScaling. {Method} has no step; leave it out, or name one of them.")
            : StepSize is not (> 0 and < double.PositiveInfinity) ? $"-Method {Method} needs a -StepSize above 0, such as 0.01."
            : Horizon / StepSize > MaxSteps ? "-StepSize is so small that a trial would pass the limit of ten million steps. Raise it, or use -Method Exact or Cascade, which have no step."
            : null;
        return fault is null ? StepSize : throw ExactSimException.Invalid($"{fault}");
    }

    private PathPool PaperPaths(double? stepSize, CancellationToken cancellation)
    {
        if (stepSize is not { } step)
        {
            Portfolio.Factor.RequireCir("-Method Exact");
            var exact = new FactorTable(Portfolio, Horizon, model: null);
            return new PathPool(() => new ExactJamPath(exact));
        }

        ModelFactor? model = Portfolio.Factor is { Cir: null, Model: { } given } ? new ModelFactor(given, Horizon, (long)(Horizon / step) + Portfolio.Size, cancellation) : null;
        var table = new FactorTable(Portfolio, Horizon, model);
        return new PathPool(() => Method == JamMethod.Plain ? new PlainJamPath(table, step) : new TimeScalingPath(table, step));
    }
}
