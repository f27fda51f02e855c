using ExactSim.Copulas;
using ExactSim.Distributions;
using ExactSim.Resampling;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Benchmarks;

/// <summary>The bootstrap and Kendall's tau against SciPy, and the copulas, on one thread.</summary>
internal static class StatisticsBenchmark
{
    private const int Rounds = 5;

    private static readonly RunOptions OneThread = new() { Seed = 1, ThrottleLimit = 1 };

    [Part("Statistics")]
    public static void Speed()
    {
        using NumPy python = NumPy.Find();
        if (python is null || python.Evaluate("__import__('importlib.util').util.find_spec('scipy') is not None") == 0)
        {
            Console.WriteLine("\nSciPy was not found, so the bootstrap and Kendall's tau have no peer.");
            return;
        }

        Console.WriteLine($"\nStatistics on one thread, in seconds\n{"",-56}{"ExactSim",10}{"SciPy",10}{"Ratio",8}");
        SampleColumn[] sample = [new("x", Distribution.Parse("Normal(0, 1)").Prepare().ToArray(OneThread with { Count = 1000 }))];
        Action Mean(BootstrapMethod method, long count) => () =>
            new Bootstrap(1000, [.. RowStatistic.BuiltIn("Mean", sample, null)]).Estimate(method, OneThread with { Count = count });

        // SciPy is quickest with a batch that fits the cache.
        foreach (BootstrapMethod method in (BootstrapMethod[])[BootstrapMethod.Bca, BootstrapMethod.Percentile])
        {
            Race($"Bootstrap of the mean, 1,000 values, 1e5 times, {method}", Mean(method, 100_000), python.Job(
                $"stats.bootstrap((x,), np.mean, n_resamples=100000, batch=100, method='{method}', random_state=rng)",
                    "from scipy import stats; x = rng.standard_normal(1000)"));
        }

        double[] both = MultivariateNormal.Prepare(null, new[,] { { 1, 0.6 }, { 0.6, 1 } }).ToArray(OneThread with { Count = 1_000_000 });
        SampleColumn[] pairs = [new("x", [.. both.Where((_, i) => i % 2 == 0)]), new("y", [.. both.Where((_, i) => i % 2 == 1)])];
        Race("Kendall's tau-b, 1e6 pairs", () => _ = Correlation.Measure(pairs, CorrelationMethod.Kendall, default).Single(), python.Job(
            "stats.kendalltau(x, y)", "x = rng.standard_normal(10**6); y = 0.6 * x + 0.8 * rng.standard_normal(10**6)"));

        long before = GC.GetTotalAllocatedBytes(precise: true);
        Mean(BootstrapMethod.Bca, 100_000)();
        Console.WriteLine(
            $"That bootstrap allocates {(GC.GetTotalAllocatedBytes(precise: true) - before) / 1e6:F1} MB in all; its resamples together would take 800 MB.");
    }

    [Part("Copulas")]
    public static void Copulas()
    {
        const int Count = 1_000_000;
        Console.WriteLine(
            $"\nCopulas, {Count:N0} pairs of tau 0.5 into a new array on one thread, in ns a pair\n{"Family",-12}{"Uniform",10}{"Gamma(2, 1)",14}");
        foreach (CopulaFamily family in Enum.GetValues<CopulaFamily>())
        {
            CopulaProblem uniform = family == CopulaFamily.Archimedean
                ? new(family) { Generator = "(t^(-2) - 1)/2" }
                : new(family) { KendallTau = new[,] { { 0.5 } } };
            Action Job(CopulaProblem problem) => () => problem.Prepare(problem.Fit()).ToArray(OneThread with { Count = Count });
            double[] seconds = Timing.Race(3, Job(uniform), Job(uniform with { Margins = [Distribution.Parse("Gamma(2, 1)")] }));
            Console.WriteLine($"{family,-12}{seconds[0] * 1e9 / Count,10:F0}{seconds[1] * 1e9 / Count,14:F0}");
        }
    }

    private static void Race(string name, Action ours, Action theirs)
    {
        double[] seconds = Timing.Race(Rounds, ours, theirs);
        Console.WriteLine($"{name,-56}{seconds[0],10:F3}{seconds[1],10:F3}{seconds[1] / seconds[0],8:F1}");
    }
}
