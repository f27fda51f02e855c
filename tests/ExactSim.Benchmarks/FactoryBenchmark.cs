using ExactSim.Distributions;
using ExactSim.Factories;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Benchmarks;

/// <summary>Bernoulli factories on a simulated coin, on one thread.</summary>
internal static class FactoryBenchmark
{
    private const int Count = 5_000_000;

    private static readonly (string Formula, double? Epsilon, FactoryMethod Method, int Count)[] Cases =
    [
        ("exp(-p)", null, FactoryMethod.Auto, Count),
        ("sqrt(p)", null, FactoryMethod.Auto, Count / 5),
        ("p/(2-p)", null, FactoryMethod.Auto, Count / 5),
        ("0.5+0.4*sin(6*p)", null, FactoryMethod.Auto, Count / 25),
        ("min(2*p, 0.8)", null, FactoryMethod.Auto, Count / 25),
        ("2*p", 0.2, FactoryMethod.Auto, Count / 25),
        ("2*p", 0.2, FactoryMethod.NacuPeres, 5000),
    ];

    [Part("Factories")]
    public static void Run()
    {
        Console.WriteLine("\nexp(-p) against its uniforms alone (one for each draw and one for each flip), both summarised, on one thread");
        Console.WriteLine("| p | Uniforms a draw | Factory, ns a draw | Uniforms, ns a draw | Ratio |\n|---|---|---|---|---|");
        Simulation<Variate, double> uniform = Distribution.Parse("Uniform(0, 1)").Prepare();
        foreach (double p in (double[])[0.05, 0.5, 0.95])
        {
            Simulation<FactoryDraw, double> factory = new FunctionProblem("exp(-p)") { Coin = Coin.Simulated(p) }.Prepare();
            double uniforms = 1 + factory.Summarize(Options(Count))[1].Mean;
            double[] seconds = Timing.Race(9, () => factory.Summarize(Options(Count)), () => uniform.Summarize(Options((long)(uniforms * Count))));
            Console.WriteLine($"| {p} | {uniforms:F2} | {1e9 * seconds[0] / Count:F2} | {1e9 * seconds[1] / Count:F2} | {seconds[0] / seconds[1]:F2} |");
        }

        Console.WriteLine("\n| Function at p = 0.3 | Method | Fewest flips | Mean flips | ns a draw |\n|---|---|---|---|---|");
        foreach ((string formula, double? epsilon, FactoryMethod method, int count) in Cases)
        {
            Simulation<FactoryDraw, double> factory = new FunctionProblem(formula) { Coin = Coin.Simulated(0.3), Epsilon = epsilon, Method = method }.Prepare();
            Estimate flips = factory.Summarize(Options(count))[1];
            double seconds = Timing.Race(3, () => factory.Summarize(Options(count)))[0];
            Console.WriteLine($"| {formula} | {flips.Method} | {flips.Minimum} | {flips.Mean:G4} | {1e9 * seconds / count:F1} |");
        }
    }

    private static RunOptions Options(long count) => new() { Count = count, Seed = 1, ThrottleLimit = 1 };
}
