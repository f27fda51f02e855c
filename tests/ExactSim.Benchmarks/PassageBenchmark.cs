using ExactSim.Diffusions;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>First passage times: speed and bias against Euler, scaling and allocation.</summary>
internal static class PassageBenchmark
{
    private const int Rounds = 15;

    /// <summary>One turn of a method: its seconds a draw, and its mean time with the standard error of that.</summary>
    private delegate (double Seconds, double Mean, double Error) Turn(int seed);

    [Part("Passage")]
    public static void Speed()
    {
        PassageCase figure = PassageCase.Standard[0];
        VectorEuler vector = VectorEuler.Build();
        List<(string Name, Turn Take)> methods = [("Exact", Ours(figure.Problem, 500_000))];
        foreach ((double step, bool bridge, int count) in ((double, bool, int)[])[(0.01, true, 200_000), (0.001, false, 30_000)])
        {
            string scheme = $"{(bridge ? "Bridge-corrected Euler" : "Euler")}, step {step}";
            methods.AddRange(vector is null ? [] : [($"{scheme}, in C++ vectors", _ => vector.Run(step, bridge, count))]);
            FirstPassageProblem inLanes = figure.Problem with { Method = PathMethod.Euler, StepSize = step, BridgeCorrection = bridge };
            methods.Add(($"{scheme}, -Method Euler", Ours(inLanes, count)));
            methods.Add(($"{scheme}, scalar", Scalar(figure, 0, step, bridge, count / 5)));
        }

        Console.WriteLine($"\n{figure.Name}, one thread, {Digest.Hardware}. Bias is that of the mean time, with its standard error.");
        Console.WriteLine($"{"Method",-52}{"ns a draw",10}{"x exact",9}   Bias");
        List<string> curves = ["Method,Seconds,Error"];
        double variance = figure.Problem.Prepare().Summarize(new() { Count = 100_000, Seed = 1 })[0].Variance;
        var results = Race([.. methods.Select(method => method.Take)]);
        foreach ((string name, var result) in methods.Select(method => method.Name).Zip(results))
        {
            double bias = result.Mean - figure.MeanTime.Value;
            Console.WriteLine($"{name,-52}{result.Seconds * 1e9,10:F0}{result.Ratio,9:F2}   {bias:+0.00000;-0.00000} ± {result.Error:F5}");
            if (name == "Exact" || name.EndsWith("-Method Euler", StringComparison.Ordinal))
            {
                // The root mean square error of a run that lasts this long, from the cost, bias and variance just measured.
                double seen = Math.Abs(bias) > 3 * result.Error ? bias : 0;
                curves.AddRange(Enumerable.Range(-12, 21).Select(k => Math.Pow(10, k / 4.0))
                    .Select(time => $"\"{name.Replace(", -Method Euler", "")}\",{time},{Math.Sqrt((seen * seen) + (variance * result.Seconds / time))}"));
            }
        }

        File.WriteAllLines(Path.Combine(AppContext.BaseDirectory, "error-against-time.csv"), curves);

        Simulation<FirstPassage, double> exact = figure.Problem.Prepare();
        Action Summary(long count, int threads) => () => exact.Summarize(new RunOptions { Count = count, Seed = 1, ThrottleLimit = threads });
        double[][] scaling = Timing.Turns(Rounds, Summary(2_000_000, 1), Summary(2_000_000, 2));
        Console.WriteLine($"Two threads give {Timing.Median(scaling.Select(turn => turn[0] / turn[1])):F2} times one.");
        Console.WriteLine($"Bytes allocated for each further draw: {(Allocated(Summary(11_000_000, 1)) - Allocated(Summary(1_000_000, 1))) / 1e7:F4}");
    }

    /// <summary>Each reference case against a scalar loop and against -Method Euler, the worst first.</summary>
    [Part("Cases")]
    public static void Cases()
    {
        Console.WriteLine($"\n{"Against Euler at step 0.001, one thread",-48}{"exact ns",9}{"x scalar",9}{"x lanes",9}   Bias of the mean time: exact, Euler");
        foreach ((_, string line) in PassageCase.Standard.Concat(PassageCase.Stiff).Select(Row).OrderBy(row => row.Ratio))
        {
            Console.WriteLine(line);
        }

        static (double Ratio, string Line) Row(PassageCase known, int number)
        {
            int few = (int)(3000 / known.MeanTime);
            FirstPassageProblem inLanes = known.Problem with { Method = PathMethod.Euler, StepSize = 0.001 };
            var results = Race(Ours(known.Problem, 16 * few), Scalar(known, number, 0.001, false, few), Ours(inLanes, 3 * few));
            string biases = $"{results[0].Mean - known.MeanTime,7:F4}, {results[1].Mean - known.MeanTime:F4}";
            return (results[1].Ratio, $"{known.Name,-48}{results[0].Seconds * 1e9,9:F0}{results[1].Ratio,9:F1}{results[2].Ratio,9:F1}   {biases}");
        }
    }

    // For each method, the median of its seconds and of their ratio to the first's in the same round. A turn that repeats its seed counts once.
    private static (double Seconds, double Ratio, double Mean, double Error)[] Race(params Turn[] methods)
    {
        var rounds = Enumerable.Range(0, Rounds + 1).Select(seed => Array.ConvertAll(methods, take => take(seed))).ToArray()[1..];
        return
        [
            .. from i in Enumerable.Range(0, methods.Length)
               let samples = rounds.Select(round => round[i]).DistinctBy(turn => turn.Mean).ToArray()
               select (
                   Timing.Median(rounds.Select(round => round[i].Seconds)),
                   Timing.Median(rounds.Select(round => round[i].Seconds / round[0].Seconds)),
                   samples.Average(turn => turn.Mean),
                   samples.Average(turn => turn.Error) / Math.Sqrt(samples.Length)),
        ];
    }

    private static Turn Ours(FirstPassageProblem problem, int count)
    {
        Simulation<FirstPassage, double> simulation = problem.Prepare();
        return seed =>
        {
            Statistics.Estimate time = null;
            double seconds = Timing.Seconds(() => time = simulation.Summarize(new RunOptions { Count = count, Seed = seed, ThrottleLimit = 1 })[0]);
            return (seconds / count, time.Mean, time.StandardError);
        };
    }

    private static Turn Scalar(PassageCase known, int number, double step, bool bridge, int count) => seed =>
    {
        double[] times = null;
        double seconds = Timing.Seconds(() => times = EulerModels.Samplers[number](known, step, bridge, count, seed));
        var moments = Statistics.Moments.Of(times);
        return (seconds / count, moments.Mean, Math.Sqrt(moments.Squares) / count);
    };

    private static long Allocated(Action job)
    {
        long before = GC.GetTotalAllocatedBytes(precise: true);
        job();
        return GC.GetTotalAllocatedBytes(precise: true) - before;
    }
}
