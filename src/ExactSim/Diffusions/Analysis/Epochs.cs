using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Analysis;

/// <summary>Recognises a problem that is constant in time between breaks, as one with a stepped barrier or a calibrated term structure is.</summary>
internal static class Epochs
{
    private const int MaxEpochs = 400;

    /// <summary>Without a horizon, breaks are sought up to this time.</summary>
    private const double LastBreak = 1e100;

    /// <summary>The elapsed times at which the epochs end, the last being the horizon; null if time enters otherwise, or they are too many.</summary>
    public static double[]? Find(StoppedProcess stopped)
    {
        Process process = stopped.Process;
        Expr[] formulas = [process.Drift.Expr, process.Volatility.Expr, process.EventRate, .. stopped.Levels.Moving.Select(level => level.Expr)];
        if (Array.Exists(formulas, formula => WithoutSteps(formula).DependsOn(Coefficient.T)))
        {
            return null;
        }

        var breaks = new Breaks(process.InitialTime, Math.Min(stopped.Duration, 1), formulas);
        double last = Math.Min(stopped.Duration, LastBreak);
        List<double> ends = [];
        for (double end = breaks.Next(0, last); end < last && ends.Count < MaxEpochs; end = breaks.Next(end, last))
        {
            ends.Add(end);
        }

        return ends.Count < MaxEpochs ? [.. ends, stopped.Duration] : null;
    }

    /// <summary>The problem between two elapsed times, in which nothing depends on time. Its start only has to lie between its levels.</summary>
    public static StoppedProcess Between(StoppedProcess stopped, double from, double to)
    {
        Process process = stopped.Process;
        double t = process.InitialTime + (double.IsFinite(to) ? (from + to) / 2 : (2 * from) + 1);
        Levels levels = stopped.Levels.FrozenAt(t);
        Process frozen = process.FrozenAt(t, process.InitialValue) with { InitialTime = process.InitialTime };
        return Piece.WithStartInside(stopped with { Process = frozen, Levels = levels, Duration = to - from });
    }

    private static Expr WithoutSteps(Expr formula) =>
        formula.Fold<Expr>((e, parts) => SwitchingFunction.IsStep(e) && !e.DependsOn(Coefficient.X) ? Coefficient.Z : e.With(parts));
}
