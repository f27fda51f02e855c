using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Analysis;

/// <summary>
/// Decides by the scale function whether a diffusion that does not depend on time is sure to reach its one level.
/// It is if and only if the integral of exp(-integral of 2 mu/sigma²) diverges toward the far end of the other side.
/// </summary>
internal static class ScaleTest
{
    /// <summary>Powers, and strengths, that differ by less than these are equal but for rounding.</summary>
    private const double SamePower = 1e-12, SameStrength = 1e-15;

    /// <summary>A period's integral is bounded in this many slices.</summary>
    private const int Slices = 20_000;

    /// <summary>Tails are tried out to the first, each the second times farther than the last.</summary>
    private const double FarthestTail = 1e30, TailStep = 1e3;

    private static readonly Expr X = Coefficient.X;

    /// <summary>The answer for the process without its events. <paramref name="away"/> is the direction of the open side.</summary>
    public static Answer Decide(Process process, double level, int away)
    {
        Expr sigma = process.Volatility.Expr;
        if (process.InitialValue > 0 && PowerSum.Expand(sigma, X, positive: true)?.Single is { Power: not 0 } power)
        {
            return level > 0 && PowerSum.Expand(process.Drift.Expr, X, positive: true) is { } drift ? OnHalfLine(drift, power, away) : Answer.Unknown;
        }

        Expr pull = 2 * process.Drift.Expr / sigma / sigma;
        var side = Interval.Between(level, away * double.PositiveInfinity);
        if (!(RangeFinder.Over(process.PositiveVolatility, side, 0).Bounds.Low > 0) || new Tape(pull).Enclose(side, 0, 0).Doubts.HasFlag(Doubts.Undefined))
        {
            return Answer.Unknown;
        }

        return Periodicity.Of(X, pull) is { } period ? OverPeriod(away * pull, period) : FarOut(pull, level, away);
    }

    // The ends of the half-line above zero are decided by the leading term of the pull: c x^p against 1/x.
    private static Answer OnHalfLine(PowerSum drift, PowerSum.Term sigma, int away)
    {
        PowerSum.Term lead = (away > 0 ? drift.Terms.MaxBy(term => term.Power) : drift.Terms.MinBy(term => term.Power)) ?? new(0, (2 * sigma.Power) - 1);
        double excess = away * (lead.Power - (2 * sigma.Power) + 1);
        double strength = 2 * lead.Coefficient / sigma.Coefficient / sigma.Coefficient;
        double outward = excess > SamePower ? away * strength
            : excess < -SamePower ? -away
            : Math.Abs(strength - 1) < SameStrength ? 0
            : away * (strength - 1);

        // Where zero is reached with the drift pointing inward, as for CIR without Feller's condition, the path comes back from it.
        return outward <= 0 || (away < 0 && lead is { Power: 0, Coefficient: > 0 }) ? Answer.Yes : Answer.No;
    }

    // The sign of a periodic pull's mean decides.
    private static Answer OverPeriod(Expr outwardPull, double period)
    {
        var tape = new Tape(outwardPull);
        Interval sum = 0;
        for (int i = 0; i < Slices; i++)
        {
            sum += tape.Enclose(new Interval(period * i / Slices, period * (i + 1) / Slices), 0, 0);
        }

        return sum.High < 0 ? Answer.Yes : sum.Low > 0 ? Answer.No : Answer.Unknown;
    }

    // Compares with the Bessel process of dimension 2, whose pull is 1/x.
    private static Answer FarOut(Expr pull, double level, int away)
    {
        Expr ratio = PowerSum.Expand(pull * X, X, positive: away > 0)?.ToExpr(X) ?? (pull * X);
        for (double far = 1 + Math.Abs(level); far < FarthestTail; far *= TailStep)
        {
            Interval index = RangeFinder.Over(ratio, Interval.Between(away * far, away * double.PositiveInfinity), 0).Bounds;
            if (index.High <= 1 || index.Low > 1)
            {
                return index.High <= 1 ? Answer.Yes : Answer.No;
            }
        }

        return Answer.Unknown;
    }
}
