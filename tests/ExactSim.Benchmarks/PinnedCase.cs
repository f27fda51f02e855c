using System.Runtime.CompilerServices;
using ExactSim.Diffusions;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>
/// A problem that takes one method down one of its branches, with what a seed drew at the last release. It is a record of our own
/// output, not a reference: it shows that a change of the code is no change of the draws. It uses the public API alone.
/// </summary>
internal sealed record PinnedCase(string Name, ModelDefinition Model, double[] Pins)
{
    private static readonly RunOptions Run = new() { Count = 1000, Seed = 13, ThrottleLimit = 1 };

    public static PinnedCase[] All { get; } = Reference.Load<PinnedCase>("pinned-draws.json");

    public Dictionary<string, double> Constants { get; init; }

    public string Level { get; init; }

    public string LowerLevel { get; init; }

    public double Horizon { get; init; } = double.PositiveInfinity;

    /// <summary>With times the problem is one of paths, or with a payoff too, of that.</summary>
    public double[] Time { get; init; }

    public string Payoff { get; init; }

    /// <summary>By its name, so that a build without one of the methods can still read the others.</summary>
    public string Method { get; init; } = nameof(PathMethod.Exact);

    public double? StepSize { get; init; }

    public bool BridgeCorrection { get; init; }

    public double? Tolerance { get; init; }

    public bool Survive { get; init; }

    public bool Skeleton { get; init; }

    public double? EndValue { get; init; }

    public double[] KnownTime { get; init; }

    public double[] KnownValue { get; init; }

    public double? Correlation { get; init; }

    /// <summary>The first two numbers, the last, and the mean size of all, which any one draw that differs would move.</summary>
    public static double[] PinsOf(double[] numbers) => [numbers[0], numbers[1], numbers[^1], numbers.Average(Math.Abs)];

    /// <summary>Every number in the records.</summary>
    public double[] Draw()
    {
        var model = new JumpDiffusionModel(Model with { Parameter = Constants });
        if (Time is null)
        {
            FirstPassageProblem passage = Configure(new FirstPassageProblem(model) { Horizon = Horizon });
            return [.. passage.Prepare().Stream(Run).SelectMany(draw => (double[])[draw.Time, draw.Jumps, (int)draw.Boundary, draw.Value])];
        }

        if (Payoff is not null)
        {
            PayoffProblem payoffs = Configure(new PayoffProblem(model) { Payoff = [Payoff], Time = Time });
            return Tolerance is null ? payoffs.Prepare().ToArray(Run) : EstimateToTolerance(payoffs);
        }

        var paths = new SamplePathProblem(model) { Time = Time, Survive = Survive, Skeleton = Skeleton, EndValue = EndValue };
        if (Correlation is { } rho)
        {
            paths = paths with { Companions = [model], Correlation = new[,] { { 1, rho }, { rho, 1 } } };
        }

        return [.. Configure(KnownTime is null ? paths : ThroughPoints(paths)).Prepare().Stream(Run).Select(point => point.Value)];
    }

    // Apart from the rest, which must load against a build that has no tolerance.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private double[] EstimateToTolerance(PayoffProblem payoffs) =>
    [
        .. (payoffs with { Tolerance = Tolerance }).Prepare().Summarize(new() { Seed = Run.Seed })
            .SelectMany(estimate => (double[])[estimate.Mean, estimate.StandardError, estimate.Count]),
    ];

    // Likewise, for a build that has no known points.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private SamplePathProblem ThroughPoints(SamplePathProblem paths) => paths with { KnownTime = KnownTime, KnownValue = KnownValue };

    private TProblem Configure<TProblem>(TProblem problem)
        where TProblem : DiffusionProblem => (TProblem)((DiffusionProblem)problem with
        {
            Level = Level,
            LowerLevel = LowerLevel,
            Method = Enum.Parse<PathMethod>(Method),
            StepSize = StepSize,
            BridgeCorrection = BridgeCorrection,
        });
}
