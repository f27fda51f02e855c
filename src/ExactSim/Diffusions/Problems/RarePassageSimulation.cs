using ExactSim.Diffusions.Planning;
using ExactSim.Diffusions.Splitting;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Diffusions;

/// <summary>A passage that is ready for <see cref="FirstPassageProblem.RareEvent"/>. Its paths are weighted, so it gives estimates alone.</summary>
internal sealed class RarePassageSimulation : SummaryOnlySimulation<FirstPassage>
{
    private readonly RarePassageSampler sampler;
    private readonly Levels levels;

    /// <exception cref="ExactSimException">The problem has no rare level to go to, or is out of the exact methods' reach.</exception>
    public RarePassageSimulation(StoppedProcess stopped, double horizon, CancellationToken cancellation)
        : base(NoDraws)
    {
        levels = stopped.Levels;
        if (stopped.Observed is { Rivals: not [] })
        {
            throw ExactSimException.OutOfReach(
                $"-RareEvent steers paths toward the levels of one -Variable, and here are several. Run it for each;",
                $"the sum of those chances is a little above the chance that any of them hits.");
        }

        if (double.IsInfinity(stopped.Duration) && !levels.IsClosed)
        {
            throw ExactSimException.Invalid(
                $"-RareEvent estimates the chance of reaching a level in time, or before another. Give a -Horizon, or a level on the other side too.");
        }

        Plan plan = new Planner(stopped, cancellation).Choose();
        sampler = new RarePassageSampler(plan, new SplittingPlan(stopped, plan.Solver, cancellation), horizon);
    }

    public override string Method => sampler.Method;

    public override string Description => sampler.Description;

    public static ExactSimException NoDraws() =>
        ExactSimException.Invalid($"-RareEvent weighs its paths, so they are no sample of the model. Add -Summary, or leave out -RareEvent to get draws.");

    public override IReadOnlyList<Estimate> Summarize(RunOptions options) =>
        [.. sampler.Summarize(options).Select((estimate, row) => (row == 0 ? estimate : RareEvents.WidenIfUnseen(estimate)) with { Problem = Problem })];

    internal override IEnumerable<string> Warnings(IReadOnlyList<Estimate> estimates) => FirstPassageSampler.OfLevels(estimates, levels)
        .Where(estimate => !estimate.IsProbability || RareEvents.IsUnseen(estimate)).Select(RareEvents.Doubt).OfType<string>();
}
