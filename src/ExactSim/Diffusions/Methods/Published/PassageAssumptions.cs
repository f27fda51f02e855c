using ExactSim.Diffusions.Analysis;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.Published;

/// <summary>Checks what Herrmann and Massin assume of a passage, and for a level that moves finds a shift after which that holds.</summary>
internal static class PassageAssumptions
{
    /// <summary>Room for the looseness of gamma's bounds, as a share of their width.</summary>
    private const double Looseness = 0.01;

    private const double ShortestWindow = 1e-6;

    /// <summary>
    /// The bounds, if the checks pass. Where there is no horizon, and a moving level can be bounded only over finite times, they hold for a first window.
    /// </summary>
    public static GlobalBounds? Check(StoppedProcess stopped, Checklist checks)
    {
        Levels levels = stopped.Levels;
        if (!checks.Add("there is one level", !levels.IsOpen && !levels.IsClosed, $"there {(levels.IsOpen ? "is none" : "are two")}"))
        {
            return null;
        }

        if (levels.Moving.SingleOrDefault() is not { } level)
        {
            return Check(stopped, null, checks);
        }

        Checklist trial = checks.NewTrial();
        if (LevelShift.Following(stopped, level) is { } own && Check(stopped, own, trial) is { } global)
        {
            checks.Keep(trial);
            return global;
        }

        // The first window is the time in which the noise alone would cover the distance to the level.
        Process process = stopped.Process;
        double distance = (level.At(0, process.InitialTime) - process.InitialValue) / process.Volatility.At(process.InitialValue, process.InitialTime);
        bool needsWindows = double.IsInfinity(stopped.Duration) && LevelShift.Inside(stopped, level, checks.NewTrial()) is null;
        return WithinLines(needsWindows ? stopped with { Duration = Math.Max(distance * distance, ShortestWindow) } : stopped, level, checks);
    }

    /// <summary>The bounds under lines that keep inside the level up to the horizon, if the checks pass.</summary>
    public static GlobalBounds? WithinLines(StoppedProcess stopped, Coefficient level, Checklist checks)
    {
        if (LevelShift.Inside(stopped, level, checks) is not { } lines)
        {
            return null;
        }

        // Where alpha is not negative, lines that are steeper by w add w²/2 or more to gamma.
        Checklist trial = checks.NewTrial();
        var global = GlobalBounds.TryCreate(stopped, trial, lines);
        if (global is { Alpha.Bounds.Low: >= 0, Gamma.Bounds: { IsBounded: true, Low: < 0 } gamma })
        {
            double steeper = Math.Sqrt(2 * ((Looseness * gamma.Width) - gamma.Low));
            return Check(stopped, lines with { Velocity = lines.Velocity + (stopped.Levels.MovingUpper is null ? steeper : -steeper) }, checks);
        }

        checks.Keep(trial);
        return global is not null && Suffice(global, stopped.Levels, checks) ? global : null;
    }

    private static GlobalBounds? Check(StoppedProcess stopped, LevelShift? shift, Checklist checks) =>
        GlobalBounds.TryCreate(stopped, checks, shift) is { } global && Suffice(global, stopped.Levels, checks) ? global : null;

    private static bool Suffice(GlobalBounds global, Levels levels, Checklist checks)
    {
        const string Gamma = "gamma = dbeta/dt + (alpha^2 + dalpha/dy)/2 is bounded and not negative up to the level (assumption 1.6)";
        const string Alpha = "the drift alpha toward the level is bounded and not negative, so that beta is largest at the level (assumption 1.7) "
            + "and the diffusion is sure to get there";
        string shifted = global.Shift is { } shift ? $"after {shift}, " : "";
        double level = double.IsFinite(levels.Upper) ? levels.Upper : levels.Lower;
        return checks.Add("the diffusion can reach the level", double.IsFinite(global.ToY(level)), $"the volatility vanishes before it")
            && checks.AddBounds(shifted + Gamma, global.Gamma, 0)
            && checks.AddBounds(shifted + Alpha, global.Alpha, 0)
            && (global.Shift is not null || global.Beta?.DependsOn(Coefficient.T) != true
                || checks.AddBounds("beta is bounded in time (assumption 1.7)", RangeFinder.Over(global.Beta, level, global.Times), null));
    }
}
