using ExactSim.Diffusions;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>Models that are given as equations: against a loop written for each, and against the plain model that each varies.</summary>
internal static class EquationBenchmark
{
    private const int Rounds = 21, Count = 100_000, EulerPaths = 3000;

    [Part("Equations")]
    public static void Run()
    {
        Console.WriteLine($"\n{"Against a hand-written loop, one thread",-42}{"ours ns",9}{"loop ns",9}{"speed",7}   the loop's mean, and the reference");
        (string Name, Func<int, RandomStream, double> Loop)[] loops =
        [
            ("Cramer-Lundberg ruin", EventLoops.Ruin), ("Stein's neuron", EventLoops.Stein), ("Hawkes process", EventLoops.Hawkes),
            ("Birth and death", EventLoops.BirthAndDeath), ("SIR epidemic", EventLoops.Epidemic),
        ];
        foreach ((string name, Func<int, RandomStream, double> loop) in loops)
        {
            SpecialCase known = Named(name);
            List<double> means = [];
            double[] seconds = Timing.Race(Rounds, Job(known), () => means.Add(loop(Count, new StreamFamily(1)[means.Count])));
            string check = $"{means.Average():F4} {known.Values[0].Value:F4}";
            Console.WriteLine($"{name,-42}{seconds[0] / Count * 1e9,9:F0}{seconds[1] / Count * 1e9,9:F0}{seconds[1] / seconds[0],7:F2}   {check}");
        }

        Console.WriteLine($"\n{"Against the plain model, one thread",-42}{"ours ns",9}{"plain ns",9}{"cost",7}");
        Compare(Named("Calm and crisis"), "dS = 0.044*S dt + 0.224*S dW; S(0) = 100");
        Compare(Named("Ratcliff's decision model"), "dX = dt + dW; X(0) = 0.7");
        SpecialCase neurons = Named("Neurons with a random input");
        const string Neuron = "dV = (1.1 - V) dt + 0.5 dW; V(0) = 0";
        Compare(neurons, Neuron);
        const string Switching = "dV = (0.6 + K - V) dt + 0.5 dW; dK = (1 - 2*K) dN; rate(N) = 1; V(0) = 0; K(0) = 0";
        Compare(neurons with { Name = "A neuron whose input switches", Model = new ModelDefinition { Equation = Switching } }, Neuron);
    }

    [Part("NoisyEquations")]
    public static void AgainstEuler()
    {
        Console.WriteLine($"\n{"Against Euler at step 0.001, one thread",-42}{"exact ns",9}{"Euler ns",9}{"ratio",7}   Euler's mean, and the reference");
        foreach ((string name, EquationEuler.Path path) in EquationEuler.All)
        {
            SpecialCase known = Named(name);
            int count = (int)known.Affordable(Count);
            List<double> means = [];
            double[] seconds = Timing.Race(Rounds, Job(known, count), () => means.Add(EquationEuler.Mean(path, EulerPaths, means.Count)));
            double fast = seconds[0] / count * 1e9, slow = seconds[1] / EulerPaths * 1e9;
            Console.WriteLine($"{name,-42}{fast,9:F0}{slow,9:F0}{slow / fast,7:F1}   {means.Average():F4} {known.Values[0].Value:F4}");
        }
    }

    private static SpecialCase Named(string name) => SpecialCase.Equations.Concat(SpecialCase.MoreEquations).First(known => known.Name == name);

    private static Action Job(SpecialCase known, int count = Count)
    {
        var run = known.Prepare();
        return () => run(new RunOptions { Count = count, Seed = 1, ThrottleLimit = 1 });
    }

    // The plain model has the means of the drift and of the variance, with the same levels and horizon.
    private static void Compare(SpecialCase known, string plain)
    {
        double[] seconds = Timing.Race(Rounds, Job(known), Job(known with { Model = new ModelDefinition { Equation = plain } }));
        Console.WriteLine($"{known.Name,-42}{seconds[0] / Count * 1e9,9:F0}{seconds[1] / Count * 1e9,9:F0}{seconds[0] / seconds[1],7:F2}");
    }
}
