using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using ExactSim.Diffusions;
using ExactSim.Sampling;
using ExactSim.Statistics;
using Process = System.Diagnostics.Process;

namespace ExactSim.Benchmarks;

/// <summary>The tools that users would otherwise reach for: R's rtdists and QuantLib. One that is not installed is left out.</summary>
internal static class PeerBenchmark
{
    private const int Rounds = 5, Ours = 2_000_000, Theirs = 200_000;

    // R times itself, after a warm-up, so that its start is not counted.
    private const string Wiener = """
        suppressMessages(library(rtdists)); n <- as.numeric(commandArgs(TRUE))
        invisible(rdiffusion(1000, a = 2, v = 1, t0 = 0))
        seconds <- system.time(draws <- rdiffusion(n, a = 2, v = 1, t0 = 0))[['elapsed']]
        cat(seconds, mean(draws$rt))
        """;

    // With isBiased off, the engine watches each step's bridge, so for this model one step gives an unbiased price.
    private const string Barrier = """
        import QuantLib as ql
        today, days = ql.Date(1, 1, 2026), ql.Actual360()
        ql.Settings.instance().evaluationDate = today
        def curve(rate): return ql.YieldTermStructureHandle(ql.FlatForward(today, rate, days))
        volatility = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.25, days))
        process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(100)), curve(0.04), curve(0.08), volatility)
        option = ql.BarrierOption(ql.Barrier.DownOut, 95, 0, ql.PlainVanillaPayoff(ql.Option.Call, 100), ql.EuropeanExercise(today + 180))
        option.setPricingEngine(ql.AnalyticBarrierEngine(process))
        formula = option.NPV()
        def price(paths):
            option.setPricingEngine(ql.MCBarrierEngine(process, 'pseudorandom', timeSteps=1, requiredSamples=paths, isBiased=False, seed=1))
            return option.NPV(), option.errorEstimate()
        """;

    private static readonly RunOptions OneThread = new() { Count = Ours, Seed = 1, ThrottleLimit = 1 };

    public static FirstPassageProblem TwoBoundaries => new(new JumpDiffusionModel(new() { Drift = "1" })) { Level = "1", LowerLevel = "-1" };

    [Part("Rtdists")]
    public static void AgainstRtdists()
    {
        Simulation<FirstPassage, double> exact = TwoBoundaries.Prepare();
        List<double> ratios = [];
        double mean = 0, own = 0;
        for (int round = 0; round < Rounds; round++)
        {
            if (RunR() is not [var seconds, var theirMean])
            {
                Console.WriteLine("\nR with rtdists was not found, so it is left out.");
                return;
            }

            own = Timing.Race(1, () => exact.ToArray(OneThread))[0] / Ours;
            ratios.Add(seconds / Theirs / own);
            mean += theirMean / Rounds;
        }

        Console.WriteLine(
            $"\nWiener passage between two boundaries, one thread: {own * 1e9:F0} ns a draw, "
            + $"{ratios.Order().ElementAt(Rounds / 2):F1} times as fast as rtdists::rdiffusion.");
        Console.WriteLine($"The mean time is {Math.Tanh(1):F4}; ours is {exact.Summarize(OneThread)[0].Mean:F4} and theirs {mean:F4}.");
    }

    [Part("QuantLib")]
    public static void AgainstQuantLib()
    {
        using NumPy python = NumPy.Find();
        if (python?.Evaluate("__import__('importlib.util').util.find_spec('QuantLib') is not None") is not 1)
        {
            Console.WriteLine("\nPython with NumPy and QuantLib was not found, so it is left out.");
            return;
        }

        var model = new JumpDiffusionModel(new() { Drift = "0.04*x", Volatility = "0.25*x", InitialValue = 100 });
        Simulation<double, double> exact =
            new PayoffProblem(model) { Payoff = ["(1 - hit)*max(final - 100, 0)"], Time = [0.5], LowerLevel = "95", DiscountRate = 0.08 }.Prepare();
        Estimate ours = null;
        double[] seconds = Timing.Race(Rounds, () => ours = exact.Summarize(OneThread)[0], python.Job($"result = price({Theirs})", Barrier));
        double price = python.Evaluate("result[0]");
        double error = python.Evaluate("result[1]");
        double ratio = seconds[1] * error * error / (seconds[0] * ours.StandardError * ours.StandardError);
        Console.WriteLine(
            $"\nA down-and-out call, one thread: {seconds[0] / Ours * 1e9:F0} ns a path, "
            + $"{ratio:F1} times as fast as QuantLib's MCBarrierEngine at equal standard error.");
        Console.WriteLine(
            $"The formula gives {python.Evaluate("formula"):F4}; ours is {ours.Mean:F4} ± {ours.StandardError:F4} and theirs {price:F4} ± {error:F4}.");
    }

    // The seconds and the mean time; empty if R or the package is missing.
    private static double[] RunR()
    {
        try
        {
            using Process r = Process.Start(new ProcessStartInfo(
                "Rscript", ["-e", Wiener.ReplaceLineEndings("; "), $"{Theirs}"])
            { RedirectStandardOutput = true, RedirectStandardError = true });
            return [.. r.StandardOutput.ReadToEnd().Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
        }
        catch (Win32Exception)
        {
            return [];
        }
    }
}
