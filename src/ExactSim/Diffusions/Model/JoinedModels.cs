using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>Makes one system of several models of one variable, whose Brownian motions are correlated.</summary>
internal static class JoinedModels
{
    private const double DiagonalRounding = 1e-12;

    /// <summary>The system, whose variables are the models in their order.</summary>
    public static ModelSystem Of(JumpDiffusionModel[] models, double[,] correlation)
    {
        Process[] processes = Array.ConvertAll(models, model => model.ProcessFor("-Correlation"));
        var roots = new CorrelationRoots();
        Check(processes, correlation, roots);
        ModelSystem[] parts = Array.ConvertAll(models, model => model.System);
        List<StateVariable> variables = [];
        List<StateSource> sources = [];
        foreach ((int i, ModelSystem part) in parts.Index())
        {
            int own = i == 0 ? 0 : i + ModelSystem.MarkSlot;
            int shift = parts.Length - 1 + sources.Count;
            int Place(int slot) => slot == 0 ? own : slot <= ModelSystem.MarkSlot ? slot : slot + shift;
            StateFormula volatility = part.VolatilityOf(part.Variables[0]);
            StateVariable variable = part.Variables[0] with { Name = $"model {i + 1}", Noise = volatility.Expr.Is(0) ? [] : [(i, volatility)] };
            variables.Add(variable.Moved(Place));
            sources.AddRange(part.Sources.Select(source => source.Moved(Place)));
        }

        var given = new FormulaText("Correlation", "");
        Dictionary<double, StateFormula> numbers = [];
        StateFormula Number(double value) => numbers.TryGetValue(value, out StateFormula? known) ? known : numbers[value] = new(given, value);
        string[] names = [variables[0].Name, "t", "z", .. variables.Skip(1).Select(variable => variable.Name), .. sources.Select(source => source.Name)];
        StateStart[] starts = [.. variables.Zip(parts, (variable, part) => part.Starts[0] with { Slot = variable.Slot })];
        return new ModelSystem(names, [.. variables], [.. sources], starts, processes[0].InitialTime)
        {
            Correlations = [.. from i in Enumerable.Range(0, parts.Length) from j in Enumerable.Range(0, i) select (j, i, Number(correlation[i, j]))],
            Roots = roots,
        };
    }

    private static void Check(Process[] processes, double[,] correlation, CorrelationRoots roots)
    {
        if (Array.Exists(processes, process => process.InitialTime != processes[0].InitialTime))
        {
            throw ExactSimException.Invalid($"Models with -Correlation must start together. Give them the same -InitialTime.");
        }

        if (correlation.GetLength(0) != processes.Length || correlation.GetLength(1) != processes.Length)
        {
            throw ExactSimException.Invalid(
                $"-Correlation is {correlation.GetLength(0)} by {correlation.GetLength(1)}, but there are {processes.Length} models.",
                $"Give a row and a column for each, or one number for every pair.");
        }

        for (int i = 0; i < processes.Length; i++)
        {
            if (!(Math.Abs(correlation[i, i] - 1) < DiagonalRounding))
            {
                throw ExactSimException.Invalid(
                    $"-Correlation has {correlation[i, i]} on its diagonal, in row {i + 1}, where it must have 1. Volatilities belong in the models.");
            }
        }

        roots.Of(correlation, "Correlation");
    }
}
