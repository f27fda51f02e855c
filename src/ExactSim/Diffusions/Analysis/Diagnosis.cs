using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Analysis;

/// <summary>Explains why a process could not be bounded at some place, by naming the term at fault.</summary>
internal static class Diagnosis
{
    private const string Mend = "Mend the formula, or put a level before that place.", Reachable = ", where the path can go";

    /// <summary>A path has exploded if it is this many times the start's scale away, or moves the square of that many times as fast.</summary>
    private const double Explosion = 1e30;

    /// <summary>Faults are sought within these shares of a place's distance from zero and from the start.</summary>
    private const double NarrowestShare = 1e-15, WidestShare = 0.1, LeastReach = 1e-300;

    /// <summary>A fault within this many times that reach of zero is reported at zero.</summary>
    private const double NearZero = 1e3;

    /// <summary>The share of the way back to the start that is tried first, where a map has ended.</summary>
    private const double FirstRetreat = 1e-16;

    /// <summary>The refusal for a path that can get to y but not past it.</summary>
    public static ExactSimException At(UnitDiffusion diffusion, double y) =>
        Near(diffusion.Process, diffusion.Levels, Place(diffusion.Map, y, diffusion.Start), diffusion.Process.InitialTime);

    /// <summary>The x of y or, if the map ends short of it, of the nearest point toward the start.</summary>
    public static double Place(LampertiMap map, double y, double start)
    {
        double x = map.ToX(y);
        for (double share = FirstRetreat; !double.IsFinite(x) && share < 2; share *= 2)
        {
            x = map.ToX(y + (Math.Min(share, 1) * (start - y)));
        }

        return x;
    }

    /// <summary>The fault at y, without the claim that a path can get there.</summary>
    public static string Obstacle(UnitDiffusion diffusion, double y) => At(diffusion, y).Message.Replace(Reachable, "", StringComparison.Ordinal);

    /// <summary>The refusal for a path that cannot get past x at time t.</summary>
    public static ExactSimException Near(Process process, Levels levels, double x, double t)
    {
        double start = process.InitialValue;
        if (HasExploded(process, x, t))
        {
            return ExactSimException.OutOfReach(
                $"The path explodes: under {string.Join(", ", process.Events.Prepend<object>(process.Drift))} and {process.Volatility}",
                $"it can run off past x = {x:G3} toward {(x > start ? "+" : "-")}infinity. Put a level on that side, or shorten -Horizon.");
        }

        // The narrowest neighbourhood that shows a fault names the right one.
        for (double share = NarrowestShare; share < WidestShare; share *= 10)
        {
            double reach = (share * (Math.Abs(x) + Math.Abs(x - start))) + LeastReach;
            Interval box = new Interval(x - reach, x + reach).Within(levels.Lower, levels.Upper);
            if (FaultIn(process, box, Math.Abs(x) <= NearZero * reach ? 0 : x, t) is { } fault)
            {
                return box.Low == levels.Lower || box.High == levels.Upper
                    ? ExactSimException.OutOfReach($"{fault.Message} The level lies on that very place; one just inside it will do.")
                    : fault;
            }
        }

        return ExactSimException.OutOfReach(
            $"{process.Drift} and {process.Volatility} cannot be bounded near {Where(process, x, t)}:",
            $"they change faster there than double precision can follow. Rescale or shift x, or put a level before that place.");
    }

    private static bool HasExploded(Process process, double x, double t)
    {
        double start = process.InitialValue;
        double scale = Math.Max(Math.Abs(start), Math.Abs(process.Volatility.At(start, t)));
        double pace = Math.Max(Math.Abs(process.Drift.At(x, t)), Math.Abs(process.Volatility.At(x, t)));
        bool isRacing = pace > Explosion * Explosion * (scale + Math.Abs(process.Drift.At(start, t)));
        return Math.Abs(x) > Explosion * scale || (isRacing && Math.Abs(x) > scale / Explosion);
    }

    private static string Where(Process process, double x, double t) => process.TimeDependent is null
        ? FormattableString.Invariant($"x = {x:G6}{Reachable}")
        : FormattableString.Invariant($"x = {x:G6} and t = {t:G6}{Reachable}");

    private static ExactSimException? FaultIn(Process process, Interval box, double place, double t)
    {
        string where = Where(process, place, t);
        Expr sigmaSlope = process.Volatility.Expr.Derivative(Coefficient.X);
        Interval sigma = process.Volatility.Over(box, t);
        if (sigma.Contains(0) && double.IsFinite(sigma.Magnitude))
        {
            // Where both terms fade in proportion to the distance, paths creep toward the place and never get there.
            bool isCreeping = new Tape(sigmaSlope).Enclose(box, t) is { IsBounded: true } fade && !fade.Contains(0) && process.Drift.Over(box, t).Contains(0);
            return isCreeping
                ? ExactSimException.OutOfReach(
                    $"{process.Volatility} vanishes at x = {place:G6}, and paths can creep closer to it than double precision can tell.",
                    $"Give a shorter -Horizon, or put a level before that place.")
                : ExactSimException.OutOfReach(
                    $"{process.Volatility} vanishes at {where}. The exact method needs a volatility that is not zero there. {Mend}");
        }

        foreach (Coefficient term in (Coefficient[])[process.Volatility, process.Drift])
        {
            if (!term.Over(box, t).IsBounded)
            {
                return ExactSimException.OutOfReach($"{term} is undefined or unbounded at {where}. {Mend}");
            }

            if (!Continuity.Holds(term.Expr, box, t))
            {
                return ExactSimException.OutOfReach(
                    $"{term} is discontinuous at {where}. The exact method needs it continuous; a steep tanh can stand in for a step. {PathFaults.EulerMend}");
            }
        }

        foreach (Coefficient rate in process.Rates)
        {
            if (!rate.Over(box, t).IsBounded)
            {
                return PathFaults.BadRate(rate, place, t);
            }

            if (rate.At(box.Low, t) < 0 || rate.At(box.High, t) < 0)
            {
                return ExactSimException.Invalid($"{rate} turns negative at {where}. {PathFaults.RateMend}");
            }
        }

        if (!Continuity.Holds(sigmaSlope, box, t) || !new Tape(sigmaSlope.Derivative(Coefficient.X)).Enclose(box, t).IsBounded)
        {
            return ExactSimException.OutOfReach(
                $"{process.Volatility} has a kink or a cusp at {where}.",
                $"The exact method needs a smooth volatility; sqrt(u^2 + 1e-4) can stand in for abs(u). {PathFaults.EulerMend}");
        }

        return new Tape(process.Drift.Expr.Derivative(Coefficient.X)).Enclose(box, t).IsBounded
            ? null
            : ExactSimException.OutOfReach($"{process.Drift} has an unbounded slope at {where}. A kink is fine, but a cusp is not. {Mend}");
    }
}
