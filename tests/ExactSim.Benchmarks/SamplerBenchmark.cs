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

    // The peers are given the ratio to the proposal, and its bound of 2, worked out by hand.
    private const string Peers = """
        import math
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
        (string Name, Action Own, int PeerCount)[] cases =
        [
            ("rejection", () => new RejectionProblem { Density = Ripple, Proposal = "StudentT(3)" }.Prepare().ToArray(options), Count),
            ("importance", () => new ImportanceProblem { Density = Ripple, Proposal = "StudentT(3)" }.Prepare().Summarize(options), Count),
            ("walk", () => new MetropolisProblem { Density = Ripple }.Prepare().ToArray(options), LoopCount),
        ];
        Console.WriteLine($"\nThe rippled t density, {Count:N0} draws on one thread with set-up, in ns a draw; {Digest.Hardware}.");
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
