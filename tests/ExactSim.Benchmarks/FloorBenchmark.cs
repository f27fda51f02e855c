using System.Runtime.CompilerServices;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Planning;
using ExactSim.Diffusions.Stepping;
using ExactSim.Distributions;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>How far each hot path is from the cost of its random numbers alone.</summary>
internal static class FloorBenchmark
{
    private const int Count = 1 << 19, Rounds = 7;

    private static readonly RunOptions OneThread = new() { Count = Count, Seed = 1, ThrottleLimit = 1 };
    private static readonly StreamFamily Streams = new(1);

    [Part("Floor")]
    public static void Run()
    {
        Console.WriteLine($"\n{"One thread, with -Summary",-40}{"ns a draw",10}{"random",9}{"ratio",7}");
        Passage("Cells: figure 4, left", PassageCase.Standard[0].Problem);
        Passage("Cells in time: travelling wave", PassageCase.Standard[17].Problem);
        Passage("Wiener passage, two boundaries", PeerBenchmark.TwoBoundaries);

        // A gamma variate is a normal and a uniform, and a step of CEV is that and two more normals.
        Simulation<double, double> asian = PriceCase.All.Single(one => one.Name == "Asian call, beta 1.2, spot 1.0").Problem.Prepare();
        Show("Ten-step CEV Asian option", () => asian.Summarize(OneThread), () => Bulk(30, 0, 10));
        Show("Gamma(2.5, 1)", () => Distribution.Parse("Gamma(2.5, 1)").Prepare().Summarize(OneThread), () => Bulk(1, 0, 1));
        Show("Poisson(100)", () => Distribution.Parse("Poisson(100)").Prepare().Summarize(OneThread), () => Bulk(0, 0, 1));
    }

    // A move in a cell takes two normals, two exponentials and a uniform, in vectors. The words from a path's own stream are counted by replaying it.
    private static void Passage(string name, FirstPassageProblem problem)
    {
        const int Paths = 10_000;
        Solver solver = new Planner(problem.ReadStopped(), default).Choose().Solver;
        double words = 0, moves = 0;
        for (int i = 0; i < Paths; i++)
        {
            moves += (double)MoveCounter.Count(solver, Streams[i]) / Paths;
            PathState path = solver.Start;
            RandomStream random = Streams[i], replay = Streams[i];
            solver.Advance(ref path, solver.Stopped.Duration, ref random, default);
            for (ulong next = random.NextBits(); replay.NextBits() != next;)
            {
                words += 1.0 / Paths;
            }
        }

        Simulation<FirstPassage, double> exact = problem.Prepare();
        Show(name, () => exact.Summarize(OneThread), () => _ = Bulk(2 * moves, 2 * moves, moves) + OneByOne(words));
    }

    private static void Show(string name, Action ours, Action random)
    {
        double[] seconds = Timing.Race(Rounds, ours, random);
        Console.WriteLine($"{name,-40}{seconds[0] / Count * 1e9,10:F1}{seconds[1] / Count * 1e9,9:F1}{seconds[0] / seconds[1],7:F1}");
    }

    private static double Bulk(double normals, double exponentials, double uniforms)
    {
        var lanes = new LaneStream(Streams, 0);
        double[] block = new double[LaneStream.Block];
        foreach ((int kind, double each) in ((double[])[normals, exponentials, uniforms]).Index())
        {
            for (int i = 0; i < each * Count / LaneStream.Block; i++)
            {
                if (kind == 0)
                {
                    lanes.FillNormal(block);
                }
                else if (kind == 1)
                {
                    lanes.FillExponential(block);
                }
                else
                {
                    lanes.FillUniform(block);
                }
            }
        }

        return block[0];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double OneByOne(double words)
    {
        double sum = 0, due = 0;
        for (int i = 0; i < Count; i++)
        {
            RandomStream random = Streams[i];
            for (due += words; due > 0; due--)
            {
                sum += random.NextExponential();
            }
        }

        return sum;
    }
}
