using ExactSim.Sampling;
using MathNet.Numerics.Distributions;

namespace ExactSim.Benchmarks;

/// <summary>Kang's ten-step Asian call under CEV. Every rival uses the same method: one gamma and two normals a step, and one power.</summary>
internal static class PayoffBenchmark
{
    private const int Paths = 1_000_000;

    // Batches of this size stay in the cache, which suits NumPy better than one array of all the paths.
    private const string Vectorised = """
        def asian(paths, batch=20000, r=0.05, sigma=0.5, q=0.8, dt=0.1):
            clock = sigma**2 * q * np.expm1(r * q * dt) / (4 * r)
            growth, root, total = np.exp(r * q * dt), np.sqrt(clock), 0.0
            for _ in range(paths // batch):
                u, running = np.ones(batch), np.ones(batch)
                for _ in range(10):
                    left = growth * u - 2 * clock * rng.standard_gamma(1 / q, batch)
                    along = np.sqrt(np.maximum(left, 0)) + root * rng.standard_normal(batch)
                    across = root * rng.standard_normal(batch)
                    u = (along * along + across * across) * (left > 0)
                    running += u ** (1 / q)
                total += np.maximum(running / 11 - 1, 0).sum()
            return np.exp(-r) * total / paths
        """;

    [Part("Payoff")]
    public static void Run()
    {
        PriceCase known = PriceCase.All.Single(one => one.Name == "Asian call, beta 1.2, spot 1.0");
        Simulation<double, double> exact = known.Problem.Prepare();
        using NumPy numpy = NumPy.Find();
        double ours = 0, mathNet = 0;
        List<(string Name, Action Job, Func<double> Price)> rivals =
        [
            ("ExactSim", () => ours = exact.Summarize(new RunOptions { Count = Paths, Seed = 1, ThrottleLimit = 1 })[0].Mean, () => ours),
            ("MathNet's samplers", () => mathNet = WithMathNet(), () => mathNet),
        ];
        if (numpy is not null)
        {
            rivals.Add(($"NumPy {numpy.Version}", numpy.Job($"price = asian({Paths})", Vectorised), () => numpy.Evaluate("price")));
        }

        double[] seconds = Timing.Race(5, [.. rivals.Select(rival => rival.Job)]);
        Console.WriteLine($"\n{known.Name}, one thread. Kang's price is {known.Value}.{(numpy is null ? " NumPy is not installed, so it is left out." : "")}");
        Console.WriteLine($"{"Method",-24}{"ns a path",10}{"x ours",9}{"Price",9}");
        for (int i = 0; i < rivals.Count; i++)
        {
            Console.WriteLine($"{rivals[i].Name,-24}{seconds[i] / Paths * 1e9,10:F0}{seconds[i] / seconds[0],9:F1}{rivals[i].Price(),9:F4}");
        }
    }

    private static double WithMathNet()
    {
        const double Rate = 0.05, Q = 0.8;
        var random = new MathNet.Numerics.Random.Xoshiro256StarStar(1, threadSafe: false);
        double growth = Math.Exp(Rate * Q * 0.1), clock = 0.25 * Q * (growth - 1) / (4 * Rate), root = Math.Sqrt(clock), total = 0;
        for (int path = 0; path < Paths; path++)
        {
            double u = 1, running = 1;
            for (int step = 0; step < 10 && (u = (growth * u) - (2 * clock * Gamma.Sample(random, 1 / Q, 1))) > 0; step++)
            {
                double along = Normal.Sample(random, Math.Sqrt(u), root), across = Normal.Sample(random, 0, root);
                u = (along * along) + (across * across);
                running += Math.Pow(u, 1 / Q);
            }

            total += Math.Max((running / 11) - 1, 0);
        }

        return Math.Exp(-Rate) * total / Paths;
    }
}
