using ExactSim.Diffusions;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>First passage times: speed and bias against Euler, scaling and allocation.</summary>
internal static class PassageBenchmark
{
    private const int Rounds = 7;

    [Part("Passage")]
    public static void Speed()
    {
        PassageCase figure = PassageCase.Standard[0];
        Simulation<FirstPassage, double> exact = figure.Problem.Prepare();
        Console.WriteLine($"\n{figure.Name}, one thread. Bias is that of the mean time, with its standard error.");
        (string Name, int Count, Func<long, double[]> Sample)[] methods =
        [
            ("Exact", 2_000_000, seed => exact.ToArray(new RunOptions { Count = 2_000_000, Seed = seed, ThrottleLimit = 1 })),
            ("Euler, step 0.001", 50_000, seed => EulerModels.Samplers[0](figure, 0.001, false, 50_000, seed)),
            ("Bridge-corrected Euler, step 0.01", 500_000, seed => EulerModels.Samplers[0](figure, 0.01, true, 500_000, seed)),
        ];
        List<double[]>[] samples = [[], [], []];
        double[] seconds = Timing.Race(Rounds, [.. methods.Select((method, i) => (Action)(() => samples[i].Add(method.Sample(samples[i].Count))))]);
        Console.WriteLine($"{"Method",-36}{"ns a draw",10}{"x exact",9}   Bias");
        List<string> curves = ["Method,Seconds,Error"];
        for (int i = 0; i < methods.Length; i++)
        {
            var moments = Statistics.Moments.Of([.. samples[i].SelectMany(times => times)]);
            double each = seconds[i] / methods[i].Count, error = Math.Sqrt(moments.Squares) / moments.Count;
            Console.WriteLine(
                $"{methods[i].Name,-36}{each * 1e9,10:F0}{each / (seconds[0] / methods[0].Count),9:F1}   "
                + $"{moments.Mean - figure.MeanTime:+0.00000;-0.00000} ± {error:F5}");

            // The root mean square error of a run that lasts this long, from the cost, bias and variance just measured.
            double bias = Math.Abs(moments.Mean - figure.MeanTime.Value) is var gap && gap > 3 * error ? gap : 0;
            curves.AddRange(Enumerable.Range(-12, 21).Select(k => Math.Pow(10, k / 4.0))
                .Select(time => $"\"{methods[i].Name}\",{time},{Math.Sqrt((bias * bias) + (moments.Squares / moments.Count * each / time))}"));
        }

        File.WriteAllLines(Path.Combine(AppContext.BaseDirectory, "error-against-time.csv"), curves);

        Action Summary(long count, int threads) => () => exact.Summarize(new RunOptions { Count = count, Seed = 1, ThrottleLimit = threads });
        double[] scaling = Timing.Race(Rounds, Summary(4_000_000, 1), Summary(4_000_000, 2));
        Console.WriteLine($"Two threads give {scaling[0] / scaling[1]:F2} times one.");
        Console.WriteLine($"Bytes allocated for each further draw: {(Allocated(Summary(11_000_000, 1)) - Allocated(Summary(1_000_000, 1))) / 1e7:F4}");
    }

    /// <summary>Each reference case against Euler, the worst first.</summary>
    [Part("Cases")]
    public static void Cases()
    {
        Console.WriteLine($"\n{"Against Euler at step 0.001, one thread",-48}{"exact ns",9}{"Euler ns",9}{"ratio",7}   Bias of the mean time: exact, Euler");
        foreach ((_, string line) in PassageCase.Standard.Zip(EulerModels.Samplers, Race).OrderBy(row => row.Ratio))
        {
            Console.WriteLine(line);
        }

        static (double Ratio, string Line) Race(PassageCase known, Func<PassageCase, double, bool, int, long, double[]> sample)
        {
            int few = (int)(10_000 / known.MeanTime), many = 16 * few;
            Simulation<FirstPassage, double> exact = known.Problem.Prepare();
            List<double> ours = [], euler = [];
            double[] seconds = Timing.Race(
                Rounds,
                () => ours.Add(exact.Summarize(new RunOptions { Count = many, Seed = ours.Count, ThrottleLimit = 1 })[0].Mean),
                () => euler.Add(sample(known, 0.001, false, few, euler.Count).Average()));
            double fast = seconds[0] / many * 1e9;
            double slow = seconds[1] / few * 1e9;
            return (slow / fast,
                $"{known.Name,-48}{fast,9:F0}{slow,9:F0}{slow / fast,7:F1}   {ours.Average() - known.MeanTime,7:F4}, {euler.Average() - known.MeanTime:F4}");
        }
    }


    private static long Allocated(Action job)
    {
        long before = GC.GetTotalAllocatedBytes(precise: true);
        job();
        return GC.GetTotalAllocatedBytes(precise: true) - before;
    }
}
