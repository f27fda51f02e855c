using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;
using ExactSim.Statistics;

namespace ExactSim.Diffusions.Splitting;

/// <summary>
/// Decides for each level whether plain paths reach it often enough, and readies trees for one that they do not. Its trials have a fixed seed.
/// </summary>
internal sealed class SplittingPlan
{
    private const long Seed = 0x53504C4954;

    /// <summary>A level is rare if fewer than this many of the plain trial paths reach it.</summary>
    private const int CommonHits = 16;

    /// <summary>Without a horizon, the first pilot spans so many of their mean lives.</summary>
    private const double LivesInSpan = 8;

    /// <summary>Trial trees are grown in rounds, up to so many, or until they have taken so many looks.</summary>
    private const int TreesInRound = 256, MostRounds = 16, TrialLooks = 2_000_000;

    /// <summary>A tree has as many roots as bring its relative variance down to this, as long as it takes no more looks, or roots, than these.</summary>
    private const double AimedVariance = 60, MostLooks = 1500, MostRoots = 64;

    public SplittingPlan(StoppedProcess stopped, Solver plain, CancellationToken cancellation)
    {
        using var batch = new PathBatch();
        Span<SamplePath> started = batch.Start(plain.Start, stopped.Duration, new StreamFamily(Seed), 0, PathBatch.Size);
        plain.Advance(started, cancellation);
        SamplePath[] trials = started.ToArray();
        double meanLife = trials.Average(path => path.State.Elapsed);
        double span = double.IsFinite(stopped.Duration) ? stopped.Duration : LivesInSpan * meanLife;
        var life = new PlainLife(meanLife, span, trials.Average(path => path.State.Events) * span / meanLife);
        foreach ((Boundary side, double level) in ((Boundary, double)[])[(Boundary.Upper, stopped.Levels.Upper), (Boundary.Lower, stopped.Levels.Lower)])
        {
            if (double.IsInfinity(level))
            {
                continue;
            }

            var goal = new Goal(stopped, side);
            if (meanLife > 0 && trials.Count(path => goal.IsReached(path.Reached)) < CommonHits)
            {
                var paths = new WeightedPaths(stopped, plain, goal, life, cancellation);
                if (new GuideSearch(paths, life, cancellation).Find() is { } guide)
                {
                    Trees.Add(WithRoots(new PathTrees(paths, guide, Roots: 1), cancellation));
                    continue;
                }
            }

            PlainGoals.Add(goal);
        }
    }

    /// <summary>The trees for each rare level.</summary>
    public List<PathTrees> Trees { get; } = [];

    /// <summary>The levels that are left to plain paths: those that they reach often, and those that no pilot reached.</summary>
    public List<Goal> PlainGoals { get; } = [];

    private static PathTrees WithRoots(PathTrees single, CancellationToken cancellation)
    {
        var family = new StreamFamily(Seed + 1);
        List<double> weights = [];
        long looks = 0;
        for (int round = 0; round < MostRounds && looks < TrialLooks; round++)
        {
            RandomStream[] streams = [.. Enumerable.Range(weights.Count, TreesInRound).Select(tree => family[tree])];
            var arrivals = new Arrivals[TreesInRound];
            looks += single.Grow(streams, arrivals, cancellation);
            weights.AddRange(arrivals.Select(tree => tree.Upper + tree.Lower));
        }

        var moments = Moments.Of([.. weights]);
        double needed = moments.Mean > 0 ? Math.Pow(moments.StandardDeviation / moments.Mean, 2) / AimedVariance : MostRoots;
        double affordable = Math.Min(MostLooks * weights.Count / looks, MostRoots);
        return single with { Roots = (int)Math.Max(1, Math.Min(Math.Ceiling(needed), affordable)) };
    }
}
