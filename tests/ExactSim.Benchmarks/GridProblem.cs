namespace ExactSim.Benchmarks;

/// <summary>A passage problem as plain functions of x and t, for <see cref="GridSolver"/>. It shares no code with ExactSim.</summary>
internal sealed record GridProblem(Func<double, double, double> Drift, Func<double, double, double> Volatility, double Start, double Horizon)
{
    /// <summary>The grid's ends, which reflect. One that is no wall must lie beyond a level, or beyond the reach of paths.</summary>
    public required (double Low, double High) Ends { get; init; }

    /// <summary>Points that must be nodes: where a coefficient breaks, or a level stands for a while.</summary>
    public double[] Nodes { get; init; } = [];

    public Func<double, double> Lower { get; init; } = _ => double.NegativeInfinity;

    public Func<double, double> Upper { get; init; } = _ => double.PositiveInfinity;

    public Func<double, double, double> JumpRate { get; init; } = (_, _) => 0;

    /// <summary>The two places at which a jump from x may land, with even chances.</summary>
    public Func<double, (double, double)> Landings { get; init; } = x => (x, x);

    /// <summary>A function of the state at the horizon, for paths that have reached no level.</summary>
    public Func<double, double> Payoff { get; init; } = x => Math.Cos(2 * x);
}
