namespace ExactSim.Benchmarks;

/// <summary>The long statistical run of <c>build.ps1 Accuracy</c>.</summary>
internal static class AccuracyRun
{
    private const int RandomModels = 300;

    /// <summary>Compares the parts that are named, or all, and says whether everything agrees.</summary>
    public static bool Run(long count, string[] parts)
    {
        (string Name, Func<IEnumerable<(string Case, long Draws, double[] Scores)>> Cases)[] all =
        [
            ("Passage", () => Passages(count)),
            ("Special", () => SpecialCase.All.Select((known, i) => (known.Name, count / 10, known.Scores(count / 10, seed: 3000 + i)))),
            ("Equations", () => SpecialCase.Equations.Select((known, i) => (known.Name, count / 10, known.Scores(count / 10, seed: 4000 + i)))),
            ("SquareRoot", () => SpecialCase.SquareRoot.Select((known, i) => (known.Name, count / 10, known.Scores(count / 10, seed: 7000 + i)))),
            ("MoreEquations", () => AsAffordable(SpecialCase.MoreEquations, count / 20, seed: 5000)),
            ("Systems", () => SpecialCase.Systems.Select((known, i) => (known.Name, count / 10, known.Scores(count / 10, seed: 17_000 + i)))),
            ("MoreSystems", () => AsAffordable(SpecialCase.MoreSystems, count / 10, seed: 17_100)),
            ("PathQuestions", () => SpecialCase.PathQuestions.Select((known, i) => (known.Name, count / 100, known.Scores(count / 100, seed: 8000 + i)))),
            ("RarePassage", () => RareBenchmark.PassageScores(count / 1000)),
            ("RareCredit", () => RareCreditCase.All.Select((known, i) => (known.Name, count / 1000, known.Scores(count / 1000, seed: 18_100 + i)))),
            ("RareCoverage", () => RareBenchmark.Coverage(count / 10_000)),
            ("Random", () => Random(count / 200)),
            ("Multilevel", () => MultilevelCase.Agreement(count / 10_000)),
            ("Tolerance", MultilevelCase.Tolerances),
            ("Sensitivities", () => SpecialCase.Sensitivities.Select((known, i) => (known.Name, count / 20, known.Scores(count / 20, seed: 18_500 + i)))),
        ];
        bool agrees = true;
        foreach (var part in all.Where(part => parts.Length == 0 || parts.Contains(part.Name, StringComparer.OrdinalIgnoreCase)))
        {
            List<double> scores = [];
            Console.WriteLine($"\n{part.Name,-48}{"draws",8}  z-scores");
            foreach ((string name, long draws, double[] own) in part.Cases())
            {
                Console.WriteLine($"{name,-48}{draws,8:0e0} {string.Join(" ", own.Select(score => $"{score,5:F2}"))}");
                scores.AddRange(own);
            }

            double worst = scores.Max(score => double.IsNaN(score) ? double.PositiveInfinity : Math.Abs(score));
            Console.WriteLine($"The worst of {scores.Count} is {worst:F2}, and their root mean square {Math.Sqrt(scores.Average(z => z * z)):F2}.");
            agrees &= worst < Reference.Agreement;
        }

        return agrees;
    }

    // A case that depends on time gets a tenth of the draws.
    private static IEnumerable<(string, long, double[])> Passages(long count) =>
        from known in PassageCase.Standard.Concat(PassageCase.Stiff).Index()
        let draws = known.Item.Problem.ReadStopped() is { Levels.IsMoving: false, Process.TimeDependent: null } ? count : count / 10
        select (known.Item.Name, draws, known.Item.Scores(draws, seed: 1000 + known.Index));

    private static IEnumerable<(string, long, double[])> AsAffordable(SpecialCase[] cases, long count, int seed) =>
        from known in cases.Index()
        let draws = known.Item.Affordable(count)
        select (known.Item.Name, draws, known.Item.Scores(draws, seed + known.Index));

    private static IEnumerable<(string, long, double[])> Random(long count) => Enumerable.Range(0, RandomModels).Select(seed =>
    {
        var model = new RandomModel(seed);
        try
        {
            double[] scores = model.Scores(count, seed: 2000 + seed);
            return (scores.All(score => Math.Abs(score) < Reference.Agreement) ? $"Model {seed}" : $"Model {seed}: {model}\n", count, scores);
        }
        catch (Exception failure) when (failure is ExactSimException or InvalidOperationException)
        {
            return ($"Model {seed}: {model}\n{failure.Message}\n", count, [double.NaN]);
        }
    });
}
