using System.Runtime.CompilerServices;
using ExactSim.Diffusions;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>Models that depend on time against Euler, the default method against the paper's, and growth with the horizon.</summary>
internal static class TimedBenchmark
{
    private const double Step = 0.001;

    private static readonly RunOptions OneThread = new() { Seed = 1, ThrottleLimit = 1 };

    /// <summary>A reference case as code that the JIT inlines into the Euler loop.</summary>
    private interface ICase
    {
        static abstract double Next(double x, double t, double noise);

        static abstract bool IsOut(double x, double t);
    }

    [Part("Timed")]
    public static void Run()
    {
        Console.WriteLine($"\n{"Depends on time, one thread",-48}{"exact ns",9}{"Euler ns",9}{"ratio",7}   Bias of the mean time: exact, Euler at step {Step}");
        Race<Periodic>("Periodic drift");
        Race<Neuron>("Periodically driven neuron, relaxing threshold");
        Race<Decision>("Decision model, collapsing bounds");
        Race<Seasonal>("Seasonal volatility");
        Race<Wave>("Travelling-wave drift");

        FirstPassageProblem figure = PassageCase.Standard[0].Problem;
        Simulation<FirstPassage, double> cells = figure.Prepare(), paper = (figure with { Method = PathMethod.HerrmannMassin }).Prepare();
        double[] seconds = Timing.Race(3, () => cells.ToArray(OneThread with { Count = 1_000_000 }), () => paper.ToArray(OneThread with { Count = 20_000 }));
        Console.WriteLine($"On figure 4 (left) the default method is {seconds[1] * 50 / seconds[0]:F0} times as fast as HerrmannMassin.");

        Console.WriteLine($"\nA periodically driven neuron that never fires, 2,000 paths from cold\n{"Horizon",8}{"seconds",9}{"MB kept",9}");
        List<object> kept = [];
        foreach (double horizon in (double[])[100, 1000])
        {
            long before = GC.GetTotalMemory(forceFullCollection: true);
            var clock = System.Diagnostics.Stopwatch.StartNew();
            var model = new JumpDiffusionModel(new() { Drift = "1 + 0.8*sin(2*pi*t) - x", Volatility = "0.6" });
            Simulation<FirstPassage, double> run = new FirstPassageProblem(model) { Level = "5 + 0.5*cos(t)", Horizon = horizon }.Prepare();
            run.Summarize(OneThread with { Count = 2000 });
            Console.WriteLine($"{horizon,8}{clock.Elapsed.TotalSeconds,9:F2}{(GC.GetTotalMemory(forceFullCollection: true) - before) / 1e6,9:F2}");
            kept.Add(run);
        }

        GC.KeepAlive(kept);
    }

    private static void Race<TCase>(string name)
        where TCase : struct, ICase
    {
        const int Exact = 500_000, Approximate = 30_000;
        PassageCase known = PassageCase.Standard.Single(one => one.Name == name);
        Simulation<FirstPassage, double> exact = known.Problem.Prepare();
        List<double> ours = [], euler = [];
        double[] seconds = Timing.Race(
            5,
            () => ours.Add(exact.Summarize(OneThread with { Count = Exact, Seed = ours.Count })[0].Mean),
            () => euler.Add(MeanTime<TCase>(known.Model.InitialValue, known.Horizon.Value, Approximate, euler.Count)));
        (double fast, double slow) = (seconds[0] / Exact * 1e9, seconds[1] / Approximate * 1e9);
        Console.WriteLine($"{name,-48}{fast,9:F0}{slow,9:F0}{slow / fast,7:F1}   {ours.Average() - known.MeanTime:+0.0000;-0.0000}, {euler.Average() - known.MeanTime:+0.0000;-0.0000}");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double MeanTime<TCase>(double start, double horizon, int count, long seed)
        where TCase : struct, ICase
    {
        var streams = new StreamFamily(seed);
        long total = 0, steps = (long)Math.Round(horizon / Step);
        for (int i = 0; i < count; i++)
        {
            RandomStream random = streams[i];
            long done = 0;
            for (double x = start; done < steps && !TCase.IsOut(x, done * Step); done++)
            {
                x = TCase.Next(x, done * Step, Math.Sqrt(Step) * random.NextNormal());
            }

            total += done;
        }

        return total * Step / count;
    }

    private readonly struct Periodic : ICase
    {
        public static double Next(double x, double t, double noise) => x + (((2 + Math.Sin(Math.Tau * t)) * Step) + noise);

        public static bool IsOut(double x, double t) => x >= 1;
    }

    private readonly struct Neuron : ICase
    {
        public static double Next(double x, double t, double noise) => x + (0.6 * noise) + ((1 + (0.8 * Math.Sin(Math.Tau * t)) - x) * Step);

        public static bool IsOut(double x, double t) => x >= 1 + (0.5 * Math.Exp(-2 * t));
    }

    private readonly struct Decision : ICase
    {
        public static double Next(double x, double t, double noise) => x + noise + ((0.7 - (0.3 * x)) * Step);

        public static bool IsOut(double x, double t) => Math.Abs(x) >= 1.2 * Math.Exp(-0.6 * t);
    }

    private readonly struct Seasonal : ICase
    {
        public static double Next(double x, double t, double noise) => x * (1 + (0.03 * Step) + ((0.3 + (0.1 * Math.Cos(Math.Tau * t))) * noise));

        public static bool IsOut(double x, double t) => x >= 1.3;
    }

    private readonly struct Wave : ICase
    {
        public static double Next(double x, double t, double noise) => x + noise + ((2 + (0.5 * Math.Sin(x + (2 * t)))) * Step);

        public static bool IsOut(double x, double t) => x >= 1;
    }
}
