using ExactSim.Inference;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>
/// The general samplers on one thread, against the same methods in NumPy: in whole arrays where draws are independent, and in a loop for a chain.
/// </summary>
internal static class SamplerBenchmark
{
    private const int Rounds = 5, Count = 1_000_000;

    /// <summary>A chain in Python takes far longer, so it gets fewer draws.</summary>
    private const int LoopCount = Count / 20;

    private const string Ripple = "(1 + x^2/3)^-2 * (1 - sin(20*x)) * (abs(x) <= 3)";

    private const string Mixture = "0.3*exp(-(x - 2)^2/2) + 0.7*exp(-(x + 2)^2/2)";

    // The peers are given each ratio to the proposal, and its bound, worked out by hand; and for a normal tail, an exponential proposal.
    private const string Peers = """
        import math, random
        def weighed(size):
            x = rng.standard_t(3, size)
            return x, (1 - np.sin(20 * x)) * (np.abs(x) <= 3)
        def rejection(n):
            x, w = weighed(int(2.15 * n))
            return x[2 * rng.random(x.size) < w][:n]
        def importance(n):
            x, w = weighed(n)
            mean = w @ x / w.sum()
            return mean, np.linalg.norm(w * (x - mean)) / w.sum(), w.sum() ** 2 / (w @ w)
        def mixture(n):
            x = rng.laplace(0, 3, int(3.48 * n))
            w = (0.3 * np.exp(-(x - 2) ** 2 / 2) + 0.7 * np.exp(-(x + 2) ** 2 / 2)) * np.exp(np.abs(x) / 3)
            return x[1.442 * rng.random(x.size) < w][:n]
        def quartic(n):
            x = rng.standard_normal(n)
            square = x * x
            w = np.exp(square * (0.5 - square))
            mean = w @ square / w.sum()
            return mean, np.linalg.norm(w * (square - mean)) / w.sum(), w.sum() ** 2 / (w @ w)
        def tail(n):
            x = rng.standard_exponential(int(1.04 * n)) / 6
            return 6 + x[2 * rng.standard_exponential(x.size) > x * x][:n]
        def gibbs(n):
            def beyond(mean, sd):
                gap = (6 - mean) / sd
                rate = (gap + math.sqrt(gap * gap + 4)) / 2
                while True:
                    z = gap + random.expovariate(rate)
                    if 2 * random.expovariate(1) > (z - rate) ** 2:
                        return mean + sd * z
            x, y, kept = 6.0, 6.0, []
            for _ in range(n):
                x = beyond(y / 2, 0.75)
                y = beyond(x / 2, 0.75)
                kept.append((x, y))
            return kept
        def walk(n):
            x, level, kept = 0.0, 1.0, []
            for step, u in zip((2.4 * rng.standard_normal(n)).tolist(), rng.random(n).tolist()):
                z = x + step
                density = (1 + z * z / 3) ** -2 * (1 - math.sin(20 * z)) if abs(z) <= 3 else 0
                if u * level < density:
                    x, level = z, density
                kept.append(x)
            return kept
        """;

    [Part("Samplers")]
    public static void Speed()
    {
        using NumPy numPy = NumPy.Find();
        var options = new RunOptions { Count = Count, Seed = 1, ThrottleLimit = 1 };
        var corner = new GibbsProblem { Conditional = [new("x", "Normal(y/2, 0.75)"), new("y", "Normal(x/2, 0.75)")], Lower = [new(ChainProblem.Every, "6")] };
        var quartic = new ImportanceProblem { Density = "exp(-x^4)", Proposal = "Normal(0, 1)", Statistic = ["x^2"] };
        (string Name, Action Own, int PeerCount)[] cases =
        [
            ("rejection", () => new RejectionProblem { Density = Ripple, Proposal = "StudentT(3)" }.Prepare().ToArray(options), Count),
            ("importance", () => new ImportanceProblem { Density = Ripple, Proposal = "StudentT(3)" }.Prepare().Summarize(options), Count),
            ("walk", () => new MetropolisProblem { Density = Ripple }.Prepare().ToArray(options), LoopCount),
            ("mixture", () => new RejectionProblem { Density = Mixture, Proposal = "Laplace(0, 3)" }.Prepare().ToArray(options), Count),
            ("quartic", () => quartic.Prepare().Summarize(options), Count),
            ("tail", () => new RejectionProblem { Density = "exp(-x^2/2)", Proposal = "Normal(0, 1)", Lower = 6 }.Prepare().ToArray(options), Count),
            ("gibbs", () => corner.Prepare().ToArray(options), LoopCount),
        ];
        Console.WriteLine($"\n{Count:N0} draws on one thread with set-up, in ns a draw; {Digest.Hardware}.");
        Console.WriteLine("The first three sample the rippled t density. Then come rejection from a normal mixture, importance sampling of exp(-x^4),");
        Console.WriteLine("rejection from the normal tail beyond 6, and Gibbs sweeps over a normal pair that is truncated there.");
        Console.WriteLine($"{"Method",-14}{"ExactSim",10}{"NumPy",10}{"ratio",8}");
        foreach ((string name, Action own, int peerCount) in cases)
        {
            double[] seconds = Timing.Race(Rounds, own, numPy?.Job($"{name}({peerCount})", Peers) ?? (() => { }));
            double ours = seconds[0] / Count * 1e9;
            double? python = numPy is null ? null : seconds[1] / peerCount * 1e9;
            Console.WriteLine($"{name,-14}{ours,10:F1}{python,10:F1}{python / ours,8:F1}");
        }
    }
}
