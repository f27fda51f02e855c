using ExactSim.Diffusions;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>The approximate methods: the multilevel method's cost against its tolerance, and large baskets.</summary>
internal static class MultilevelBenchmark
{
    private const int Rounds = 5;

    private static readonly RunOptions OneThread = new() { Seed = 1, ThrottleLimit = 1 };

    /// <summary>The work is that of <see cref="MultilevelEstimate.Steps"/>, and the power is the slope from the first tolerance to the last.</summary>
    [Part("Multilevel")]
    public static void Cost()
    {
        Console.WriteLine($"\n{"-Method Multilevel, one thread",-32}{"tolerance",10}{"grids",7}{"steps",10}{"seconds",9}{"power",7}");
        foreach (SpecialCase known in MultilevelCase.Named)
        {
            double? first = null;
            foreach (double factor in (double[])[4, 2, 1, 0.5])
            {
                double tolerance = factor * known.Arguments.Tolerance.Value;
                List<MultilevelEstimate> runs = [];
                double seconds = Timing.Turns(Rounds, () => runs.Add(MultilevelCase.Estimate(known, tolerance, OneThread with { Seed = runs.Count })[0]))
                    .Average(turn => turn[0]);
                double steps = runs.Average(run => run.Steps);
                first ??= steps;
                string power = factor == 4 ? "" : $"{Math.Log(steps / first.Value) / Math.Log(factor / 4):F2}";
                Console.WriteLine($"{known.Name,-32}{tolerance,10}{runs.Average(run => run.Grids),7:F1}{steps,10:0.0e0}{seconds,9:F3}{power,7}");
            }
        }
    }

    [Part("SteppedBasket")]
    public static void Baskets()
    {
        Console.WriteLine($"\n{"A basket, one thread",-32}{"assets",7}{"read, s",9}{"prepare, s",12}{"Euler, ns a step",18}{"Multilevel, s",15}");
        foreach (bool isDense in (bool[])[false, true])
        {
            foreach (int assets in (int[])[100, 1000])
            {
                PayoffProblem problem = null;
                double read = Timing.Race(1, () => problem = MultilevelCase.Basket(assets, isDense))[0];
                PayoffProblem euler = problem with { Method = PathMethod.Euler, StepSize = 0.1 };
                var prepared = euler.Prepare();
                int count = 2_000_000 / assets / (isDense ? 4 : 1);
                double[] seconds = Timing.Race(
                    1,
                    () => euler.Prepare(),
                    () => prepared.Summarize(OneThread with { Count = count }),
                    () => (problem with { Method = PathMethod.Multilevel, Tolerance = 0.002 }).Prepare().Summarize(OneThread));
                string name = isDense ? "A dense factor of the matrix" : "One common motion";
                Console.WriteLine($"{name,-32}{assets,7}{read,9:F2}{seconds[0],12:F2}{1e8 * seconds[1] / count,18:N0}{seconds[2],15:F2}");
            }
        }
    }
}
