using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Frames;

/// <summary>Explains why a model could not be bounded at some place, by naming the term at fault.</summary>
internal static class Diagnosis
{
    public const string Euler = "-Method Euler with -StepSize gives approximate draws of it as it stands.";

    private const string Mend = "Mend the formula, or put a level before that place.", Reachable = ", where the path can go";

    /// <summary>The refusal for a path that can get to y but not past it.</summary>
    public static ExactSimException At(Frame frame, double y) => Near(frame.Model, frame.Corridor, Place(frame.Map, y, frame.Start), frame.Model.InitialTime);

    /// <summary>The x of y or, if the map ends short of it, of the nearest point toward the start.</summary>
    public static double Place(LampertiMap map, double y, double start)
    {
        double x = map.ToX(y);
        for (double share = 1e-16; !double.IsFinite(x) && share < 2; share *= 2)
        {
            x = map.ToX(y + (Math.Min(share, 1) * (start - y)));
        }

        return x;
    }

    /// <summary>The fault at y, without the claim that a path can get there.</summary>
    public static string Obstacle(Frame frame, double y) => At(frame, y).Message.Replace(Reachable, "", StringComparison.Ordinal);

    /// <summary>The refusal for a path that cannot get past x at time t.</summary>
    public static ExactSimException Near(JumpDiffusionModel model, Corridor corridor, double x, double t)
    {
        double start = model.InitialValue, scale = Math.Max(Math.Abs(start), Math.Abs(model.Sigma.At(start, t)));
        double pace = Math.Max(Math.Abs(model.Mu.At(x, t)), Math.Abs(model.Sigma.At(x, t)));
        if (Math.Abs(x) > 1e30 * scale || (pace > 1e60 * (scale + Math.Abs(model.Mu.At(start, t))) && Math.Abs(x) > 1e-30 * scale))
        {
            return ExactSimException.OutOfReach(
                $"The path explodes: under {model.Mu}{(model.Jumps is null ? "" : $", {model.Jumps.Size}")} and {model.Sigma} it can run off past x = {x:G3} toward {(x > start ? "+" : "-")}infinity. Put a level on that side, or shorten -Horizon.");
        }

        // The narrowest neighbourhood that shows a fault names the right one.
        for (double share = 1e-15; share < 0.1; share *= 10)
        {
            double reach = share * (Math.Abs(x) + Math.Abs(x - start)) + 1e-300;
            Interval box = new Interval(x - reach, x + reach).Within(corridor.Lower, corridor.Upper);
            if (FaultIn(model, box, Math.Abs(x) <= 1e3 * reach ? 0 : x, t) is { } fault)
            {
                return box.Low == corridor.Lower || box.High == corridor.Upper
                    ? ExactSimException.OutOfReach($"{fault.Message} The level lies on that very place; one just inside it will do.")
                    : fault;
            }
        }

        return ExactSimException.OutOfReach(
            $"{model.Mu} and {model.Sigma} cannot be bounded near x = {x:G6}, where the path can go: they change faster there than double precision can follow. Rescale or shift x, or put a level before that place.");
    }

    private static ExactSimException? FaultIn(JumpDiffusionModel model, Interval box, double place, double t)
    {
        string where = FormattableString.Invariant($"x = {place:G6}{(model.TimeDependent is null ? "" : FormattableString.Invariant($" and t = {t:G6}"))}{Reachable}");
        Interval sigma = model.Sigma.Over(box, t);
        if (sigma.Contains(0) && double.IsFinite(sigma.Magnitude))
        {
            // Where both terms fade in proportion to the distance, paths creep toward the place and never get there.
            bool isCreeping = new Tape(model.Sigma.Expr.Derivative(Coefficient.X)).Enclose(box, t) is { IsBounded: true } fade && !fade.Contains(0) && model.Mu.Over(box, t).Contains(0);
            return isCreeping
                ? ExactSimException.OutOfReach(
                    $"{model.Sigma} vanishes at x = {place:G6}, and paths can creep closer to it than double precision can tell. Give a shorter -Horizon, or put a level before that place.")
                : ExactSimException.OutOfReach($"{model.Sigma} vanishes at {where}. The exact method needs a volatility that is not zero there. {Mend}");
        }

        foreach (Coefficient term in (Coefficient[])[model.Sigma, model.Mu])
        {
            if (!term.Over(box, t).IsBounded)
            {
                return ExactSimException.OutOfReach($"{term} is undefined or unbounded at {where}. {Mend}");
            }

            if (!Continuity.Holds(term.Expr, box, t))
            {
                return ExactSimException.OutOfReach(
                    $"{term} is discontinuous at {where}. The exact method needs it continuous; a steep tanh can stand in for a step. {Euler}");
            }
        }

        if (model.Jumps?.Rate is { } rate && (!rate.Over(box, t).IsBounded || rate.At(box.Low, t) < 0 || rate.At(box.High, t) < 0))
        {
            return rate.Over(box, t).IsBounded
                ? ExactSimException.Invalid($"{rate} turns negative at {where}. A rate must be 0 or more; max(0, ...) makes it so.")
                : JumpLaw.BadRate(rate, place, t);
        }

        Expr sigmaSlope = model.Sigma.Expr.Derivative(Coefficient.X);
        if (!Continuity.Holds(sigmaSlope, box, t) || !new Tape(sigmaSlope.Derivative(Coefficient.X)).Enclose(box, t).IsBounded)
        {
            return ExactSimException.OutOfReach(
                $"{model.Sigma} has a kink or a cusp at {where}. The exact method needs a smooth volatility; sqrt(u^2 + 1e-4) can stand in for abs(u). {Euler}");
        }

        return new Tape(model.Mu.Expr.Derivative(Coefficient.X)).Enclose(box, t).IsBounded
            ? null
            : ExactSimException.OutOfReach($"{model.Mu} has an unbounded slope at {where}. A kink is fine, but a cusp is not. {Mend}");
    }
}
