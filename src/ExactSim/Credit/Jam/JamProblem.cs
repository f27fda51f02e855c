using ExactSim.Credit.Jam;
using ExactSim.Credit.Tilting;
using ExactSim.Randomness;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Credit;

/// <summary>The means of statistics of a portfolio's defaults, all from the same trials.</summary>
public sealed record JamProblem : CreditProblem
{
    private const double MaxSteps = 1e7;

    /// <summary>The trials in a block: many where each is quick, as for the cascade on up to so many names.</summary>
    private const int QuickGrain = 128, SlowGrain = 16, FewNames = 1000;

    /// <summary>Beyond <see cref="FewNames"/>, Exact gets a warning if it would move so many processes in one trial, or in the run.</summary>
    private const double SlowTrial = 1e6, SlowRun = 1e9;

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

    /// <summary>Whether the cascade's trials are steered toward the statistics and weighted, which estimates chances far below 1/Count without bias.</summary>
    public bool RareEvent { get; init; }

    /// <summary>An estimate for each statistic, in order. Those of Exact and Plain are <see cref="JamEstimate"/>s.</summary>
    /// <param name="options">The trials to make.</param>
    /// <param name="warn">Is told if the weights have collapsed, if an interval has no width, or that the cascade would be far faster.</param>
    /// <exception cref="ExactSimException">The problem is malformed, or out of the method's reach.</exception>
    public IReadOnlyList<Estimate> Estimate(RunOptions options, Action<string>? warn = null)
    {
        var formulas = new DefaultStatistics(Statistic, Parameter, Portfolio, Horizon);
        IEnumerable<object[]>? constants = Parameter?.OrderBy(pair => pair.Key, StringComparer.OrdinalIgnoreCase)
            .Select(pair => new object[] { pair.Key, pair.Value });
        if (RareEvent && Method is JamMethod.Plain or JamMethod.TimeScaling)
        {
            throw ExactSimException.Invalid($"-RareEvent is unbiased, and -Method {Method} is not. Leave out -RareEvent, or -Method and -StepSize.");
        }

        double? step = CheckedStep();
        if (RareEvent)
        {
            // The tilts are chosen for the statistics, so those decide the trials too.
            options.Validate();
            var rare = new RareTrialSampler(new SlicedPortfolio(Portfolio, Horizon), formulas, options.Cancellation);
            rare.Named(Identity, nameof(RareEvent), Statistic, constants);
            return rare.Estimate(options, warn);
        }

        var sampler = new TrialSampler(
            step is null ? Method.ToString() : FormattableString.Invariant($"{Method} (approximate, step {step})"),
            Method == JamMethod.Cascade ? Cascades() : PaperPaths(step, options.Cancellation),
            formulas,
            isWeighted: Method is JamMethod.Exact or JamMethod.Plain,
            grain: Method == JamMethod.Cascade && Portfolio.Size <= FewNames ? QuickGrain : SlowGrain);
        sampler.Named(Identity, Method, step, constants);
        if (Method == JamMethod.Exact && Portfolio is { Size: > FewNames, IsCir: true } && warn is not null)
        {
            WarnIfSlow(options.Count, warn);
        }

        return sampler.Estimate(options, warn);
    }

    /// <summary>The trials that Plain's estimates are made from, with the total intensity and the held rate at each step, as in the paper's figure 1.</summary>
    /// <exception cref="ExactSimException">The method is not Plain, or the problem is malformed.</exception>
    public IEnumerable<JamPoint> Trace(RunOptions options)
    {
        if (Method != JamMethod.Plain || RareEvent)
        {
            throw ExactSimException.Invalid($"-Trace follows the grid of -Method Plain. Name that method with a -StepSize, and without -RareEvent.");
        }

        options.Validate();
        double step = CheckedStep()!.Value;
        var path = new PlainJamPath(new FactorTable(Portfolio, Horizon, step, options.Cancellation), step);
        var streams = new StreamFamily(options.Seed);
        return Trials();

        IEnumerable<JamPoint> Trials()
        {
            for (long trial = options.Skip; trial < options.Skip + options.Count; trial++)
            {
                foreach (JamPoint point in path.Trace(trial, streams[trial], options.Cancellation))
                {
                    yield return point;
                }
            }
        }
    }

    // Exact moves every name's process at each default, and once more for the last interval.
    private void WarnIfSlow(long trials, Action<string> warn)
    {
        double defaults = Portfolio.DefaultProbability(Horizon).Sum();
        double moves = Portfolio.Size * (1 + defaults);
        if (moves > SlowTrial || moves * trials > SlowRun)
        {
            warn(FormattableString.Invariant($"-Method Exact moves all {Portfolio.Size:N0} names at each default, and a trial has {defaults:N0} or more ")
                + "defaults on average, so this run will be slow. Use -Method Cascade, which is also exact, and whose cost follows the defaults alone.");
        }
    }

    private double? CheckedStep()
    {
        if (Method is JamMethod.Exact or JamMethod.Cascade)
        {
            return StepSize is null ? null : throw ExactSimException.Invalid(
                $"-StepSize belongs to -Method Plain and TimeScaling. {Method} has no step; leave it out, or name one of them.");
        }

        if (StepSize is not (> 0 and < double.PositiveInfinity))
        {
            throw ExactSimException.Invalid($"-Method {Method} needs a -StepSize above 0, such as 0.01.");
        }

        const string Mend = "Raise it, or use -Method Exact or Cascade and leave it out.";
        return Horizon / StepSize <= MaxSteps
            ? StepSize
            : throw ExactSimException.Invalid($"-StepSize is so small that a trial would pass the limit of ten million steps. {Mend}");
    }

    private PathPool PaperPaths(double? stepSize, CancellationToken cancellation)
    {
        var table = new FactorTable(Portfolio, Horizon, stepSize, cancellation);
        return new PathPool(() => stepSize is not { } step ? new ExactJamPath(table)
            : Method == JamMethod.Plain ? new PlainJamPath(table, step)
            : new TimeScalingPath(table, step));
    }
}
