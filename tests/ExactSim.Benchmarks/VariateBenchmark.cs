using ExactSim.Distributions;
using ExactSim.Randomness;
using ExactSim.Sampling;
using Peer = MathNet.Numerics.Distributions;

namespace ExactSim.Benchmarks;

/// <summary>Variates into a new array on one thread, against NumPy's Generator and MathNet's samplers.</summary>
internal static class VariateBenchmark
{
    private const int Rounds = 7, Count = 10_000_000;

    /// <summary>MathNet's slowest samplers take a hundred times longer, so it gets fewer draws.</summary>
    private const int PeerCount = Count / 50;

    private const string GammaThenPoisson = """
        def shifted(shift, rate):
            used = rng.standard_gamma(shift, n)
            while (over := np.flatnonzero(used > rate)).size:
                used[over] = rng.standard_gamma(shift, over.size)
            return rng.poisson(rate - used)
        """;

    private static readonly Random Source = new MathNet.Numerics.Random.Xoshiro256StarStar(1, threadSafe: false);

    private static readonly (string Law, string NumPy, Action MathNet)[] Cases =
    [
        ("Normal(0, 1)", "rng.standard_normal(n)", () => Peer.Normal.Samples(Source, new double[PeerCount], 0, 1)),
        ("Exponential(1)", "rng.standard_exponential(n)", () => Peer.Exponential.Samples(Source, new double[PeerCount], 1)),
        ("Gamma(2.5, 1)", "rng.standard_gamma(2.5, n)", () => Peer.Gamma.Samples(Source, new double[PeerCount], 2.5, 1)),
        ("Gamma(0.5, 1)", "rng.standard_gamma(0.5, n)", () => Peer.Gamma.Samples(Source, new double[PeerCount], 0.5, 1)),
        ("Gamma(100, 1)", "rng.standard_gamma(100, n)", () => Peer.Gamma.Samples(Source, new double[PeerCount], 100, 1)),
        ("Beta(2, 5)", "rng.beta(2, 5, n)", () => Peer.Beta.Samples(Source, new double[PeerCount], 2, 5)),
        ("Poisson(3)", "rng.poisson(3, n)", () => Peer.Poisson.Samples(Source, new int[PeerCount], 3)),
        ("Poisson(100)", "rng.poisson(100, n)", () => Peer.Poisson.Samples(Source, new int[PeerCount], 100)),
        ("Poisson(1e9)", "rng.poisson(1e9, n)", () => Peer.Poisson.Samples(Source, new int[PeerCount], 1e9)),
        ("Binomial(100, 0.3)", "rng.binomial(100, 0.3, n)", () => Peer.Binomial.Samples(Source, new int[PeerCount], 0.3, 100)),
        ("ShiftedPoisson(1, 100)", "shifted(1, 100)", () => PeerShiftedPoisson(1, 100)),
    ];

    [Part("Variates")]
    public static void Speed()
    {
        using NumPy numPy = NumPy.Find();
        Console.WriteLine($"\nVariates, {Count:N0} into a new array on one thread, in ns a draw; {Digest.Hardware}.");
        Console.WriteLine(numPy is null ? "NumPy was not found, so its columns are empty." : $"NumPy is version {numPy.Version}.");
        Console.WriteLine($"{"Law",-26}{"ExactSim",10}{"NumPy",10}{"ratio",8}{"MathNet",10}{"ratio",8}");
        foreach ((string law, string statement, Action mathNet) in Cases)
        {
            double[] seconds = Timing.Race(Rounds, () => Draw(law), mathNet, numPy?.Job(statement, $"n = {Count}\n{GammaThenPoisson}") ?? (() => { }));
            double own = seconds[0] / Count * 1e9, peer = seconds[1] / PeerCount * 1e9;
            double? python = numPy is null ? null : seconds[2] / Count * 1e9;
            Console.WriteLine($"{law,-26}{own,10:F2}{python,10:F2}{python / own,8:F1}{peer,10:F1}{peer / own,8:F1}");
        }

        ShiftedPoissonMethods();
    }

    /// <summary>Truncated laws: many draws by each method, and single draws with a new set-up for each, as a Gibbs sampler makes them.</summary>
    [Part("Truncation")]
    public static void Truncation()
    {
        const int Draws = 200_000;
        const double Endless = double.PositiveInfinity;
        Console.WriteLine($"\nTruncated laws, {Draws:N0} draws on one thread with the set-up, in ns a draw\n{"",-50}{"Auto",10}{"Inversion",10}{"Single",10}");
        foreach ((string text, double low, double high) in (ReadOnlySpan<(string, double, double)>)
        [
            ("Normal(0, 1)", 0, Endless), ("Normal(0, 1)", 6, Endless), ("Normal(0, 1)", 1e4, Endless), ("Gamma(2.5, 1)", 1e5, Endless),
            ("Beta(2, 5)", 0.999999, 1), ("StudentT(3)", 1e6, Endless), ("NoncentralChiSquared(4.5, 30)", 300, Endless),
            ("Poisson(3)", 500, Endless), ("Binomial(1000, 0.3)", 400, 500), ("NegativeBinomial(0.3, 0.02)", 1, Endless),
        ])
        {
            Distribution law = Distribution.Parse(text);
            Action Many(VariateMethod method) => () =>
                new VariateProblem(law) { Lower = low, Upper = high, Method = method }.Prepare().ToArray(new() { Count = Draws, ThrottleLimit = 1 });
            void Single()
            {
                RandomStream random = new StreamFamily(1)[0];
                for (int i = 0; i < Draws / 10; i++)
                {
                    law.Within(low, high).Draw(ref random);
                }
            }

            double[] seconds = Timing.Race(3, Many(VariateMethod.Auto), Many(VariateMethod.Inversion), Single);
            double[] costs = Array.ConvertAll(seconds, each => each * 1e9 / Draws);
            Console.WriteLine($"{$"{text} from {low} to {high}",-50}{costs[0],10:F0}{costs[1],10:F0}{costs[2] * 10,10:F0}");
        }
    }

    /// <summary>The cells of Kang's tables 1 and 2, and some far beyond them.</summary>
    private static void ShiftedPoissonMethods()
    {
        ShiftedPoissonMethod[] methods = Enum.GetValues<ShiftedPoissonMethod>();
        Console.WriteLine($"\n{"Shift, rate: ns a draw",-26}{string.Concat(methods.Select(method => $"{method,14}"))}");
        foreach ((double shift, double rate) in (ReadOnlySpan<(double, double)>)
            [(1, 1), (1, 10), (1, 100), (1, 500), (1, 0.1), (10, 0.1), (100, 0.1), (500, 0.1), (1, 1e-9), (1, 1e15), (1e15, 1e15), (2e15, 1e15)])
        {
            Console.WriteLine($"{$"{shift:G3}, {rate:G3}",-26}{string.Concat(methods.Select(method => $"{Cost(new(shift, rate) { Method = method }),14}"))}");
        }
    }

    private static string Cost(ShiftedPoissonProblem problem)
    {
        try
        {
            int count = problem.Method == ShiftedPoissonMethod.Auto ? Count : 10_000;
            return $"{Timing.Race(3, () => problem.Prepare().ToArray(new RunOptions { Count = count, ThrottleLimit = 1 }))[0] / count * 1e9:F1}";
        }
        catch (ExactSimException)
        {
            return "refused";
        }
    }

    // Parsing the law and building its tables are timed too.
    private static void Draw(string text)
    {
        var options = new RunOptions { Count = Count, ThrottleLimit = 1 };
        Distribution law = Distribution.Parse(text);
        GC.KeepAlive(law is DiscreteDistribution discrete ? discrete.PrepareWhole().ToArray(options) : law.Prepare().ToArray(options));
    }

    private static void PeerShiftedPoisson(double shift, double rate)
    {
        int[] counts = new int[PeerCount];
        for (int i = 0; i < counts.Length;)
        {
            double used = Peer.Gamma.Sample(Source, shift, 1);
            if (used < rate)
            {
                counts[i++] = Peer.Poisson.Sample(Source, rate - used);
            }
        }
    }
}
