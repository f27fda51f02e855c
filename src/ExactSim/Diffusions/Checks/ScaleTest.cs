using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Checks;

/// <summary>
/// Decides by the scale function whether a diffusion that does not depend on time is sure to reach its one level.
/// It is if and only if the integral of exp(-integral of 2 mu/sigma²) diverges toward the far end of the other side.
/// </summary>
internal static class ScaleTest
{
    /// <summary>The answer for the model without its jumps. <paramref name="away"/> is the direction of the open side.</summary>
    public static Answer Decide(JumpDiffusionModel model, double level, int away)
    {
        (Expr x, Expr sigma, double start) = (Coefficient.X, model.Sigma.Expr, model.InitialValue);
        Expr pull = 2 * model.Mu.Expr / sigma / sigma;
        if (start > 0 && PowerSum.Expand(sigma, x, positive: true)?.Single is { Power: not 0 } power)
        {
            // The half-line above zero. Its ends are decided by the leading term of the pull: c x^p against 1/x.
            if (level <= 0 || PowerSum.Expand(model.Mu.Expr, x, positive: true) is not { } drift)
            {
                return Answer.Unknown;
            }

            PowerSum.Term lead = (away > 0 ? drift.Terms.MaxBy(term => term.Power) : drift.Terms.MinBy(term => term.Power)) ?? new(0, (2 * power.Power) - 1);
            double excess = away * (lead.Power - (2 * power.Power) + 1), strength = 2 * lead.Coefficient / power.Coefficient / power.Coefficient;
            double outward = excess > 1e-12 ? away * strength : excess < -1e-12 ? -away : Math.Abs(strength - 1) < 1e-15 ? 0 : away * (strength - 1);

            // Where zero is reached with the drift pointing inward, as for CIR without Feller's condition, the path comes back from it.
            return outward <= 0 || (away < 0 && lead is { Power: 0, Coefficient: > 0 }) ? Answer.Yes : Answer.No;
        }

        Interval side = Interval.Between(level, away * double.PositiveInfinity);
        if (!(RangeFinder.Over(Math.Sign(model.Sigma.At(start, 0)) * sigma, side, 0).Bounds.Low > 0) || new Tape(pull).Enclose(side, 0, 0).Doubts.HasFlag(Doubts.Undefined))
        {
            return Answer.Unknown;
        }

        if (RangeFinder.Period(pull, x) is { } period)
        {
            const int Slices = 20_000;
            var tape = new Tape(away * pull);
            Interval sum = Enumerable.Range(0, Slices).Aggregate((Interval)0, (total, i) => total + tape.Enclose(new Interval(period * i / Slices, period * (i + 1) / Slices), 0, 0));
            return sum.High < 0 ? Answer.Yes : sum.Low > 0 ? Answer.No : Answer.Unknown;
        }

        // Far out, compare with the Bessel process of dimension 2, whose pull is 1/x.
        for (double far = 1 + Math.Abs(level); far < 1e30; far *= 1e3)
        {
            Interval tail = Interval.Between(away * far, away * double.PositiveInfinity);
            Interval index = RangeFinder.Over(PowerSum.Expand(pull * x, x, positive: away > 0)?.ToExpr(x) ?? (pull * x), tail, 0).Bounds;
            if (index.High <= 1 || index.Low > 1)
            {
                return index.High <= 1 ? Answer.Yes : Answer.No;
            }
        }

        return Answer.Unknown;
    }
}
