using ExactSim.Diffusions;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>A first passage problem with values that ExactSim did not produce.</summary>
internal sealed record PassageCase(
    string Name, ModelDefinition Model, string Level, string LowerLevel, double? Horizon, PassageCase.Chance[] Probabilities, double? MeanTime, double Error)
{
    public static PassageCase[] Standard { get; } = Reference.Load<PassageCase>("first-passage.json");

    public static PassageCase[] Stiff { get; } = Reference.Load<PassageCase>("stiff-passage.json");

    public FirstPassageProblem Problem =>
        new(new JumpDiffusionModel(Model)) { Level = Level, LowerLevel = LowerLevel, Horizon = Horizon ?? double.PositiveInfinity };

    /// <summary>The z-score of each reference value, against our draws.</summary>
    public double[] Scores(long count, long seed, PathMethod method = PathMethod.Exact) =>
        Scores((Problem with { Method = method }).Prepare().Stream(new RunOptions { Count = count, Seed = seed }).Select(draw => (draw.Time, draw.Boundary)));

    public double[] Scores(IEnumerable<(double Time, Boundary Boundary)> draws)
    {
        double[] hits = new double[Probabilities.Length];
        double count = 0, sum = 0, squares = 0, centre = MeanTime ?? 0;
        foreach ((double time, Boundary boundary) in draws)
        {
            count++;
            sum += time - centre;
            squares += (time - centre) * (time - centre);
            for (int i = 0; i < hits.Length; i++)
            {
                hits[i] += boundary == Probabilities[i].Boundary && time <= Probabilities[i].Time ? 1 : 0;
            }
        }

        double Score(double gap, double variance) => gap / Math.Sqrt((variance / count) + (Error * Error));
        IEnumerable<double> scores =
            Probabilities.Select((known, i) => Score((hits[i] / count) - known.Probability, known.Probability * (1 - known.Probability)));
        return [.. MeanTime is null ? scores : scores.Append(Score(sum / count, (squares / count) - (sum / count * (sum / count))))];
    }

    internal sealed record Chance(Boundary Boundary, double Time, double Probability);
}
