namespace ExactSim.Diffusions;

/// <summary>Refuses what is wrong with a system once its constants have their values: at its start, in its walls or in its correlations.</summary>
internal static class SystemChecks
{
    /// <param name="system">The system.</param>
    /// <param name="process">Its process, if it has one. That has had its limits filled in, where a formula is 0/0.</param>
    public static void Run(ModelSystem system, Process? process)
    {
        double[] state = system.TypicalStart();
        if (Array.Find(system.Starts, start => !double.IsFinite(state[start.Slot])) is { } unset)
        {
            throw unset.Value.Source.Error($"this gives {system.Names[unset.Slot]} no finite value. Mend the formula.");
        }

        foreach (StateVariable variable in system.Variables)
        {
            if (variable.Walls.Low >= variable.Walls.High)
            {
                throw variable.UpperWall!.Source.Error($"the upper wall of {variable.Name} must be above its lower wall. Swap them, or give one alone.");
            }

            ModelSystem.RequireWithinWalls(variable, state);
        }

        IEnumerable<StateFormula> terms = process is null
            ? system.Variables.SelectMany(variable => variable.Noise.Select(term => term.Factor).Prepend(variable.Drift))
            : [StateFormula.Of(process.Drift), StateFormula.Of(process.Volatility)];
        if (terms.FirstOrDefault(term => !double.IsFinite(term.At(state))) is { } undefined)
        {
            throw ExactSimException.Invalid(
                $"{undefined} is undefined at the start, {system.Describe(undefined.Expr, state)}. Give a start where it has a value.");
        }

        foreach (StateSource source in system.Sources)
        {
            _ = source.Mark?.IsFixed == true ? source.Mark.Fix() : null;
        }

        IEnumerable<StateFormula> rates = process?.Rates.Select(StateFormula.Of) ?? system.Sources.Select(source => source.Rate).OfType<StateFormula>();
        if (rates.FirstOrDefault(rate => rate.At(state) is not (>= 0 and < double.PositiveInfinity)) is { } bad)
        {
            throw system.BadRate(bad, state);
        }

        CheckCorrelations(system);
    }

    private static void CheckCorrelations(ModelSystem system)
    {
        if (Array.Find(system.Correlations, pair => Math.Abs(pair.Value.Expr.Value) > 1).Value is { } value)
        {
            throw value.Source.Error(FormattableString.Invariant($"this correlation is {value.Expr.Value}. Give one from -1 to 1."));
        }

        (Dictionary<int, int> rows, double[,] matrix) = system.CorrelationMatrix();
        try
        {
            _ = rows.Count > 0 ? system.Roots.Of(matrix, "Equation") : null;
        }
        catch (ExactSimException)
        {
            throw system.Correlations[^1].Value.Source.Error(
                "the correlations up to this one are no correlation matrix: some sum of the motions would have a negative variance. "
                + "Those that are not stated are 0. State them too, or make the others smaller.");
        }
    }
}
