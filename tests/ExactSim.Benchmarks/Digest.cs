using System.Numerics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using ExactSim.Diffusions;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference;
using ExactSim.Numerics;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>A fingerprint of everything that vector instructions compute, to compare between processors and runtime settings.</summary>
internal static class Digest
{
    public static string Hardware => $"{Vector<double>.Count} doubles a vector, {(Vector.IsHardwareAccelerated ? "accelerated" : "in software")}; "
        + $"paths in {(EightLanes.ArePreferred ? "eights" : "fours")}";

    public static string OfBulkDraws()
    {
        var options = new RunOptions { Count = 5000, Skip = 700, Seed = 1, ThrottleLimit = 1 };
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        void Add(double[] values) => hash.AppendData(MemoryMarshal.AsBytes(values.AsSpan()));
        foreach (LawCase known in LawCase.All)
        {
            Add(Distribution.Parse(known.Law).Prepare().ToArray(options));
        }

        Add(new VariateProblem(Distribution.Parse("LogNormal(1, 2)")) { Method = VariateMethod.BoxMuller }.Prepare().ToArray(options));
        Add(new VariateProblem(Distribution.Parse("Gamma(2, 1)")) { Lower = 1, Upper = 3 }.Prepare().ToArray(options));
        Add(MultivariateNormal.Prepare([1, 2, 3], new[,] { { 2, 1, 0.3 }, { 1, 2, -0.7 }, { 0.3, -0.7, 5 } }).ToArray(options));
        Array.ForEach([0, 5, 6, 7, 11, 17], index => Add(PassageCase.Standard[index].Problem.Prepare().ToArray(options with { Count = 500 })));
        FirstPassageProblem figure = PassageCase.Standard[0].Problem;
        Add((figure with { Method = PathMethod.Euler, StepSize = 0.01, BridgeCorrection = true }).Prepare().ToArray(options with { Count = 500 }));
        Add([(figure with { Method = PathMethod.Multilevel, Tolerance = 0.05 }).Prepare().Summarize(new() { Seed = 1, ThrottleLimit = 1 })[0].Mean]);
        Add(OfCompiledTape());
        foreach (SpecialCase known in (SpecialCase[])[SpecialCase.All[0], SpecialCase.Equations.Single(one => one.Name == "Neurons with a random input")])
        {
            Add([.. known.Prepare()(options with { Count = 500 }).Select(estimate => estimate.Mean)]);
        }
        Add(new PayoffProblem(new JumpDiffusionModel(Presets.Define("Bates"))) { Payoff = ["S + v"], Time = [1] }.Prepare().ToArray(options));
        foreach (string density in (string[])["exp(-x^2)*(1 - sin(20*x)) + tanh(x)^2*exp(-abs(x))", "(x > 40)*exp(-x^2/2)"])
        {
            Add(new RejectionProblem { Density = density, Proposal = "StudentT(3)" }.Prepare().ToArray(options));
            var weighted = new ImportanceProblem { Density = density, Proposal = "Cauchy(40, 20)", Statistic = ["log(1 + x^2)"] }.Prepare().Summarize(options);
            Add([weighted[0].Mean, weighted[0].StandardError]);
        }

        double[] arguments = [0, -1, double.Epsilon, double.NaN, double.PositiveInfinity, double.NegativeInfinity, double.MaxValue, 1e-310,
            .. Enumerable.Range(-1600, 3200).Select(i => i * 0.47)];
        Add([.. arguments.Select(x => VectorMath.Exp(new Vector<double>(x))[0])]);
        Add([.. arguments.Select(x => VectorMath.Log(new Vector<double>(x))[0])]);
        return Convert.ToHexString(hash.GetHashAndReset());
    }

    private static double[] OfCompiledTape()
    {
        const string Text = "if(x < 1, min(x, 0.3)*x^-3, max(x, 2)/sqrt(abs(x))) + sign(x)*floor(x)*cos(x) - (x <= 2) + (x == 3)";
        var layout = new LaneLayout(2);
        var tape = new LaneTape(layout, [(1, Parser.Parse(new FormulaText("Drift", Text), new Scope(["x"])))]);
        LaneTable table = layout.NewTable();
        Enumerable.Range(-10, LaneTable.Width).Select(i => (i + 0.5) * 0.4).ToArray().CopyTo(table.Row(0));
        tape.Compile();
        tape.Run(table);
        return table.Row(1).ToArray();
    }
}
