using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Analysis;

/// <summary>Explains why a process could not be bounded at some place, by naming the term at fault.</summary>
internal static class Diagnosis
{
    private const string Reachable = ", where the path can go";

    /// <summary>A level or a wall is advised about this share of the way from a fault back to the start.</summary>
    private const double Standoff = 0.02;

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

    /// <summary>The refusal for a path on a wall or a switch at which no step can be made.</summary>
    public static ExactSimException AtPoint(StoppedProcess stopped, double x, double t) =>
        Explain(stopped.Process, stopped.Levels.FrozenAt(t), x, t, isHandled: true);

    /// <summary>The refusal for a path that cannot get past x at time t.</summary>
    public static ExactSimException Near(Process process, Levels levels, double x, double t) => Explain(process, levels, x, t, isHandled: false);

    /// <summary>The refusal for a path that is running off to infinity, and has got as far as x.</summary>
    public static ExactSimException Explodes(Process process, double x) => ExactSimException.OutOfReach(
        $"The path explodes: under {string.Join(", ", process.Events.Prepend<object>(process.Drift))} and {process.Volatility}",
        $"it can run off past x = {x:G3} toward {(x > process.InitialValue ? "+" : "-")}infinity. Put a level on that side, or shorten -Horizon.");

    // At a special point that is handled, a jump or a kink is no fault in itself.
    private static ExactSimException Explain(Process process, Levels levels, double x, double t, bool isHandled)
    {
        double start = process.InitialValue;
        if (HasExploded(process, x, t))
        {
            return Explodes(process, x);
        }

        // The narrowest neighbourhood that shows a fault names the right one.
        for (double share = NarrowestShare; share < WidestShare; share *= 10)
        {
            double reach = (share * (Math.Abs(x) + Math.Abs(x - start))) + LeastReach;
            Interval box = new Interval(x - reach, x + reach).Within(levels.Lower, levels.Upper).Within(process.Walls.Low, process.Walls.High);
            double place = Math.Abs(x) <= NearZero * reach ? 0 : x;
            if ((FaultIn(process, box, place, t) ?? (isHandled && !process.HasMovingSwitch ? null : BreakIn(process, box, place, t))) is { } fault)
            {
                return fault;
            }
        }

        return isHandled && !process.HasProductVolatility ? UnsteadyJump(process, x, t) : ExactSimException.OutOfReach(
            $"{process.Drift} and {process.Volatility} cannot be bounded near {Where(process, x, t)}:",
            $"they change faster there than double precision can follow. {Mend(process, x)}");
    }

    private static ExactSimException UnsteadyJump(Process process, double x, double t) => ExactSimException.OutOfReach(
        $"{process.Volatility} jumps at {Where(process, x, t)}, by a ratio that changes with t. The fault is in x and t together.",
        $"Let both sides share one factor in t, or round it off: over a width w, (1 + tanh(u/w))/2 stands in for u > 0.");

    // A level or a wall at a round number a little way inside.
    private static string Mend(Process process, double place)
    {
        double start = process.InitialValue;
        if (Math.Abs(place - start) <= NearZero * NarrowestShare * Math.Abs(start))
        {
            return "The fault is in x. Give an -InitialValue away from that place, with a level or a wall between them.";
        }

        double unit = Math.Pow(10, Math.Floor(Math.Log10(Standoff * Math.Abs(start - place))));
        double inside = unit * Math.Round((place + (Standoff * (start - place))) / unit);
        string side = place < start ? "Lower" : "Upper";
        return FormattableString.Invariant(
            $"The fault is in x. Stop paths before it with -{side}Level {inside:G14}, or turn them back with the model's -{side}Wall {inside:G14}.");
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

    private static ExactSimException VanishingVolatility(Process process, Interval box, double place, double t)
    {
        int inward = process.InitialValue < place ? -1 : 1;
        Process now = process.FrozenAt(t, process.InitialValue);
        Expr branch = SwitchingFunction.BranchAt(now.Volatility.Expr, inward > 0 ? box.High : box.Low, Coefficient.T);
        double? order = new Factoring(Coefficient.X, place, inward).Of(branch)?.Order;
        if (order == 0.5 && inward * process.Drift.At(place, t) < 0)
        {
            return ExactSimException.OutOfReach(
                $"{process.Volatility} vanishes at {Where(process, place, t)}, and {process.Drift} points out through it. The fault is in x.",
                $"Stop paths there with -{(inward > 0 ? "Lower" : "Upper")}Level {place:G14}.");
        }

        if (order is > 0 and < 1 && !(process.Unfrozen ?? process).HasProductVolatility)
        {
            return ExactSimException.OutOfReach(
                $"{process.Volatility} vanishes at {Where(process, place, t)}, and must then be a product s(t) g(x). {Mend(process, place)}");
        }

        // Where both terms fade in proportion to the distance, paths creep toward the place and never get there.
        return order >= 1 && process.Drift.Over(box, t).Contains(0)
            ? ExactSimException.OutOfReach(
                $"{process.Volatility} vanishes at x = {place:G6}, and paths can creep closer to it than double precision can tell.",
                $"{Mend(process, place)} A shorter -Horizon may also do.")
            : ExactSimException.OutOfReach(
                $"{process.Volatility} vanishes at {Where(process, place, t)}, and under {process.Drift} no Bessel process matches the path there.",
                $"{Mend(process, place)}");
    }

    private static ExactSimException? FaultIn(Process process, Interval box, double place, double t)
    {
        string where = Where(process, place, t);
        Interval sigma = process.Volatility.Over(box, t);
        if (sigma.Contains(0) && double.IsFinite(sigma.Magnitude))
        {
            return VanishingVolatility(process, box, place, t);
        }

        foreach (Coefficient term in (Coefficient[])[process.Volatility, process.Drift])
        {
            if (!term.Over(box, t).IsBounded)
            {
                return ExactSimException.OutOfReach($"{term} is undefined or unbounded at {where}. {Mend(process, place)}");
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

        Expr sigmaSlope = process.Volatility.Expr.Derivative(Coefficient.X);
        Coefficient? cusped = !new Tape(sigmaSlope + sigmaSlope.Derivative(Coefficient.X)).Enclose(box, t).IsBounded ? process.Volatility
            : !new Tape(process.Drift.Expr.Derivative(Coefficient.X)).Enclose(box, t).IsBounded ? process.Drift
            : null;
        return cusped is null ? null : ExactSimException.OutOfReach(
            $"{cusped} has a cusp at {where}: its {(cusped == process.Drift ? "slope" : "slope or curvature")} is unbounded.",
            $"{Mend(process, place)} Or round it off: over a width w, sqrt(u^2 + w^2) stands in for abs(u).");
    }

    private static ExactSimException? BreakIn(Process process, Interval box, double place, double t)
    {
        Coefficient? jumping = Array.Find([process.Volatility, process.Drift], term => !Continuity.Holds(term.Expr, box, t));
        if (jumping is null && Continuity.Holds(process.Volatility.Expr.Derivative(Coefficient.X), box, t))
        {
            return null;
        }

        string fault = $"{jumping ?? process.Volatility} {(jumping is null ? "has a kink" : "is discontinuous")} at {Where(process, place, t)}";
        string rounding = jumping is null ? "over a width w, sqrt(u^2 + w^2) stands in for abs(u)" : "over a width w, (1 + tanh(u/w))/2 stands in for u > 0";
        Process typed = process.Unfrozen ?? process;
        return typed.HasMovingSwitch
            ? ExactSimException.OutOfReach($"{fault}, on a curve that moves with time. The fault is in x and t together. Round it off: {rounding}.")
            : jumping == process.Volatility && !typed.HasProductVolatility ? UnsteadyJump(process, place, t)
            : ExactSimException.OutOfReach($"{fault}, beyond where its conditions could be followed. {Mend(process, place)} Or round it off: {rounding}.");
    }
}
