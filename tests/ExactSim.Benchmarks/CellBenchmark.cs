using System.Diagnostics;
using ExactSim.Diffusions;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>The cell method against the paper's algorithm, and its growth with the horizon.</summary>
internal static class CellBenchmark
{
    private static readonly RunOptions OneThread = new() { Seed = 1, ThrottleLimit = 1 };

    [Part("Paper")]
    public static void AgainstThePaper()
    {
        FirstPassageProblem figure = PassageCase.Standard[0].Problem;
        Simulation<FirstPassage, double> cells = figure.Prepare(), paper = (figure with { Method = PathMethod.HerrmannMassin }).Prepare();
        double[] seconds = Timing.Race(5, () => cells.ToArray(OneThread with { Count = 1_000_000 }), () => paper.ToArray(OneThread with { Count = 20_000 }));
        Console.WriteLine(
            $"\nOn figure 4 (left) HerrmannMassin takes {seconds[1] / 20_000 * 1e9:F0} ns a draw, "
            + $"and the default method is {seconds[1] * 50 / seconds[0]:F0} times as fast.");
    }

    [Part("Horizon")]
    public static void Growth()
    {
        Console.WriteLine($"\nA periodically driven neuron that never fires, 2,000 paths from cold\n{"Horizon",8}{"seconds",9}{"MB kept",9}");
        List<object> kept = [];
        foreach (double horizon in (double[])[100, 1000])
        {
            long before = GC.GetTotalMemory(forceFullCollection: true);
            var clock = Stopwatch.StartNew();
            var model = new JumpDiffusionModel(new() { Drift = "1 + 0.8*sin(2*pi*t) - x", Volatility = "0.6" });
            Simulation<FirstPassage, double> run = new FirstPassageProblem(model) { Level = "5 + 0.5*cos(t)", Horizon = horizon }.Prepare();
            run.Summarize(OneThread with { Count = 2000 });
            Console.WriteLine($"{horizon,8}{clock.Elapsed.TotalSeconds,9:F2}{(GC.GetTotalMemory(forceFullCollection: true) - before) / 1e6,9:F2}");
            kept.Add(run);
        }

        GC.KeepAlive(kept);
    }
}
