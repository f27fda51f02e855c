using System.Runtime.CompilerServices;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Planning;
using ExactSim.Formulas;
using ExactSim.Randomness;
using ExactSim.Sampling;
using Stopwatch = System.Diagnostics.Stopwatch;

namespace ExactSim.Benchmarks;

/// <summary>The problems of <see cref="RandomModel"/> against a scalar Euler loop on their compiled formulas.</summary>
internal static class RandomModelBenchmark
{
    private const int Seeds = 120, Rounds = 7, SlowestShown = 12;

    /// <summary>The draws of a first run, of the warm-up after it, and of each timed turn; and Euler's paths in a turn.</summary>
    private const int FirstDraws = 2000, WarmUpDraws = 50_000, Draws = 8192, EulerPaths = 200;

    private const double Step = 0.001, Target = 10;

    [Part("RandomModels")]
    public static void Run()
    {
        Result[] results = [.. Enumerable.Range(0, Seeds).Select(Measure).OrderBy(result => result.Ratio)];
        Console.WriteLine($"\n{"Random models, one thread",-41}{"times Euler at step 0.001, warm",-43}ms to prepare and draw {FirstDraws}");
        Console.WriteLine($"{"",-34}{"models",7}{"least",8}{"quartile",9}{"median",8}{"most",7}{$"under {Target}",9}{"median",13}{"most",8}");
        foreach (IGrouping<string, Result> kind in results.GroupBy(result => result.Kind).OrderBy(kind => kind.Key).Concat(results.GroupBy(_ => "all")))
        {
            double[] ratios = [.. kind.Select(result => result.Ratio)];
            double[] firsts = [.. kind.Select(result => result.FirstMilliseconds)];
            Console.WriteLine($"{kind.Key,-34}{ratios.Length,7}{ratios[0],8:F1}{ratios[ratios.Length / 4],9:F1}{Timing.Median(ratios),8:F1}{ratios[^1],7:F0}"
                + $"{ratios.Count(ratio => ratio < Target),9}{Timing.Median(firsts),13:F0}{firsts.Max(),8:F0}");
        }

        Console.WriteLine($"\n{"The slowest",-34}{"seed",7}{"exact ns",9}{"Euler ns",9}{"ratio",7}{"first ms",9}");
        foreach (Result slow in results.Take(SlowestShown))
        {
            Console.WriteLine($"{slow.Kind,-34}{slow.Seed,7}{slow.Exact * 1e9,9:F0}{slow.Euler * 1e9,9:F0}{slow.Ratio,7:F1}{slow.FirstMilliseconds,9:F0}");
        }
    }

    /// <summary>The mean time at which Euler's paths stop. Walls mirror them, and they are put back where the volatility has no value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Euler(StoppedProcess stopped, int count)
    {
        Process process = stopped.Process;
        var jumps = process.Events is [var only] ? only : null;
        Reading drift = new(process.Drift), volatility = new(process.Volatility), rate = new(jumps?.Rate);
        Reading lower = new(stopped.Levels.MovingLower, stopped.Levels.Lower), upper = new(stopped.Levels.MovingUpper, stopped.Levels.Upper);
        (double lowWall, double highWall, _) = process.Walls;
        double root = Math.Sqrt(Step), last = stopped.Duration - (Step / 2), sum = 0;
        var streams = new StreamFamily(1);
        AuxiliaryState none = default;
        for (int i = 0; i < count; i++)
        {
            RandomStream random = streams[i];
            double x = process.InitialValue, t = 0, hazard = random.NextExponential();
            do
            {
                double sigma = volatility.At(x, t);
                if (double.IsNaN(sigma))
                {
                    x = Math.Max(x, 0);
                    sigma = 0;
                }

                x += (drift.At(x, t) * Step) + (sigma * root * random.NextNormal());
                x = x < lowWall ? (2 * lowWall) - x : x > highWall ? (2 * highWall) - x : x;
                t += Step;
                if (jumps is not null && (hazard -= Step * rate.At(x, t)) < 0)
                {
                    hazard = random.NextExponential();
                    x = jumps.Apply(x, t, ref none, ref random);
                }
            }
            while (t < last && x > lower.At(0, t) && x < upper.At(0, t));
            sum += t;
        }

        return sum / count;
    }

    private static Result Measure(int seed)
    {
        FirstPassageProblem problem = new RandomModel(seed).Problem;
        long start = Stopwatch.GetTimestamp();
        var simulation = problem.Prepare();
        long runs = 0;

        // Each run has a seed of its own, so that it pays for the cells that its paths are the first to need.
        void Draw(int count) => simulation.Summarize(new RunOptions { Count = count, Seed = ++runs, ThrottleLimit = 1 });
        Draw(FirstDraws);
        double first = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        Draw(WarmUpDraws);
        StoppedProcess stopped = problem.ReadStopped();
        double[] seconds = Timing.Race(Rounds, () => Draw(Draws), () => Euler(stopped, EulerPaths));
        return new Result(seed, KindOf(stopped), seconds[0] / Draws, seconds[1] / EulerPaths, first);
    }

    private static string KindOf(StoppedProcess stopped)
    {
        string method = new Planner(stopped, default).Choose().Solver.Description;
        string kind = !stopped.Process.HasProductVolatility ? "volatility surface"
            : method.Contains("Bessel", StringComparison.Ordinal) ? "zero of the volatility"
            : method.Contains("walls and breaks", StringComparison.Ordinal) ? "walls or breaks"
            : "smooth";
        return stopped.Process.TimeDependent is null && !stopped.Levels.IsMoving ? kind : $"{kind}, in time";
    }

    private sealed record Result(int Seed, string Kind, double Exact, double Euler, double FirstMilliseconds)
    {
        public double Ratio => Euler / Exact;
    }

    /// <summary>A formula, which costs no call if it is constant.</summary>
    private readonly struct Reading(Coefficient formula, double otherwise = 0)
    {
        private readonly Compiled varying = formula is { Expr.IsConstant: false } ? formula.Compiled : null;
        private readonly double constant = formula?.Compiled(0, 0, 0) ?? otherwise;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double At(double x, double t) => varying is null ? constant : varying(x, t, 0);
    }
}
