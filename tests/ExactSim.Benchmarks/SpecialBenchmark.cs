using ExactSim.Diffusions;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>Models with special points against Euler's scheme, and the cost of a strong drift.</summary>
internal static class SpecialBenchmark
{
    private const int Rounds = 15;

    /// <summary>The Euler steps in one turn, which takes some hundredths of a second.</summary>
    private const double StepsInTurn = 3e6;

    [Part("Special")]
    public static void Cases()
    {
        Console.WriteLine($"\n{"Against Euler at step 0.001, one thread",-42}{"exact ns",9}{"Euler ns",9}{"ratio",7}   Euler's bias");
        foreach ((SpecialCase known, Func<SpecialCase, int, long, double> euler) in SpecialCase.All.Zip(SpecialEuler.Means))
        {
            int few = (int)(StepsInTurn * SpecialEuler.Step / Math.Min(known.Horizon, 40));
            int many = 16 * few;
            var exact = known.Prepare();
            List<double> means = [];
            double[] seconds = Timing.Race(
                Rounds, () => exact(new RunOptions { Count = many, Seed = means.Count, ThrottleLimit = 1 }), () => means.Add(euler(known, few, means.Count)));
            double fast = seconds[0] / many * 1e9;
            double slow = seconds[1] / few * 1e9;
            var moments = Statistics.Moments.Of([.. means]);
            string bias = $"{moments.Mean - known.Values[0].Value,7:F4} ± {Math.Sqrt(moments.Squares) / moments.Count:F4} in {known.Values[0].Name}";
            Console.WriteLine($"{known.Name,-42}{fast,9:F0}{slow,9:F0}{slow / fast,7:F1}   {bias}");
        }
    }

    [Part("StrongDrift")]
    public static void StrongDrift()
    {
        Console.WriteLine($"\n{"A strong drift, one thread",-66}{"weak ns",9}{"strong ns",10}{"ratio",7}");
        ModelDefinition neuron = SpecialCase.All.Single(known => known.Name.StartsWith("Exponential neuron", StringComparison.Ordinal)).Model;
        Compare("The exponential neuron to -30, and to its peak at 0", Passage(neuron, "-30"), Passage(neuron, "0"));
        (string Drift, string Level)[] cases = [("1.2 - x", "1"), ("2 + sin(x)", "3"), ("x - x^3 + 0.2", "0.9"), ("1.2 + 0.5*sin(3*t) - x", "1")];
        foreach ((string drift, string level) in cases)
        {
            ModelDefinition model = new() { Drift = drift };
            Compare($"{drift} to {level}, at volatilities 0.1 and 1e-6", Passage(model with { Volatility = "0.1" }, level),
                Passage(model with { Volatility = "1e-6" }, level));
        }

        static Action Passage(ModelDefinition model, string level)
        {
            var simulation = new FirstPassageProblem(new JumpDiffusionModel(model)) { Level = level, Horizon = 1000 }.Prepare();
            return () => simulation.Summarize(new RunOptions { Count = 1000, Seed = 1, ThrottleLimit = 1 });
        }

        static void Compare(string name, Action weak, Action strong)
        {
            double[] seconds = Timing.Race(Rounds, weak, strong);
            Console.WriteLine($"{name,-66}{seconds[0] * 1e6,9:F0}{seconds[1] * 1e6,10:F0}{seconds[1] / seconds[0],7:F2}");
        }
    }
}
