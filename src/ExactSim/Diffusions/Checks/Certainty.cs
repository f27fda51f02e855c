using ExactSim.Diffusions.ClosedForms;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Checks;

/// <summary>Whether a path is sure to reach a level in the end, whatever the horizon, and the argument that shows it.</summary>
internal sealed record Certainty(Answer Answer, string Reason)
{
    private static readonly Expr X = Coefficient.X, T = Coefficient.T, Z = Coefficient.Z;

    public static Certainty Decide(JumpDiffusionModel model, Corridor corridor)
    {
        if (corridor.IsOpen || corridor.Reached(model.InitialValue, model.InitialTime) != Boundary.None)
        {
            return corridor.IsOpen ? new(Answer.No, "there is no level") : new(Answer.Yes, "the path starts on a level");
        }

        Interval times = new(model.InitialTime, double.PositiveInfinity);
        (Expr upper, Expr lower) = (corridor.MovingUpper?.Expr ?? corridor.Upper, corridor.MovingLower?.Expr ?? corridor.Lower);
        int away = double.IsFinite(corridor.Upper) ? -1 : 1;
        return (corridor.IsClosed
            ? BetweenLevels(model, upper, lower, times)
            : ByScale(model, away < 0 ? upper : lower, away) ?? ByLogGrowth(model, away < 0 ? upper : lower, away) ?? ByVelocity(model, away < 0 ? upper : lower, away, times))
            ?? new(Answer.Unknown, "none of the tests applies: the scale function, a comparison, or Herrmann and Massin's theorem 2.4");
    }

    private static Certainty? BetweenLevels(JumpDiffusionModel model, Expr upper, Expr lower, Interval times)
    {
        // A gap of zero may be one that has only underflowed.
        if (RangeFinder.Over(upper - lower, 0, times).Seen.Low < 0)
        {
            return new(Answer.Yes, "the levels meet");
        }

        Interval states = new(RangeFinder.Over(lower, 0, times).Bounds.Low, RangeFinder.Over(upper, 0, times).Bounds.High);
        Expr sigma = Math.Sign(model.Sigma.At(model.InitialValue, model.InitialTime)) * model.Sigma.Expr;
        return states.Magnitude < 1e100 && RangeFinder.Over(sigma, states, times).Bounds.Low > 0 && AreBounded(states, times, sigma, model.Mu.Expr, model.Jumps?.Rate.Expr ?? 0)
            ? new(Answer.Yes, "the levels enclose a bounded range, in which the noise never dies out")
            : null;
    }

    // With jumps, the diffusion alone still decides if they all push the way that its answer needs.
    private static Certainty? ByScale(JumpDiffusionModel model, Expr level, int away)
    {
        if (!level.IsConstant || model.Mu.Expr.DependsOn(T) || model.Sigma.Expr.DependsOn(T))
        {
            return null;
        }

        if (level.Value <= 0 && model is { InitialValue: > 0, Jumps: null } && Transition.Recognize(model) is GaussianTransition { IsGeometric: true })
        {
            return new(Answer.No, "a geometric Brownian motion never reaches zero");
        }

        Answer answer = ScaleTest.Decide(model, level.Value, away);
        string scale = $"the scale function {(answer == Answer.Yes ? "diverges" : "is finite")} on the side without a level";
        if (answer == Answer.Unknown || model.Jumps is not { } jumps)
        {
            return answer == Answer.Unknown ? null : new(answer, scale);
        }

        Interval side = Interval.Between(level.Value, away * double.PositiveInfinity), marks = jumps.Mark is { } law ? new Interval(law.Quantile(0), law.Quantile(1)) : 0;
        Interval outward = away * jumps.Size.Tape.Enclose(side, new Interval(model.InitialTime, double.PositiveInfinity), marks);
        return !outward.Doubts.HasFlag(Doubts.Undefined) && (answer == Answer.Yes ? outward.High <= 0 : outward.Low >= 0)
            ? new(answer, $"by comparison with the diffusion alone: {scale}, and every jump goes {(answer == Answer.Yes ? "toward" : "away from")} the level")
            : null;
    }

    // For a geometric motion with proportional jumps, log x has independent increments, and their mean decides.
    private static Certainty? ByLogGrowth(JumpDiffusionModel model, Expr level, int away)
    {
        if (!(level.IsConstant && level.Value > 0 && model.InitialValue > 0) || model.Jumps is not { Rate.Expr.IsConstant: true } jumps
            || Transition.Recognize(model) is not GaussianTransition { IsGeometric: true } motion || jumps.Size.Expr.DependsOn(T)
            || Separation.Of(jumps.Size.Expr, Z, X) is not { } size || !size.Second.Is(X))
        {
            return null;
        }

        double mean = size.First.Is(Function.Exp.Of(Z) - 1) ? jumps.Mark!.Mean : size.First.IsConstant ? Math.Log(1 + size.First.Value) : double.NaN;
        double growth = motion.Drift + (jumps.Rate.Expr.Value * mean);
        return double.IsFinite(growth) && Math.Abs(growth) > 1e-14 * Math.Abs(motion.Drift)
            ? new(away * growth > 0 ? Answer.No : Answer.Yes, FormattableString.Invariant($"log x grows at the mean rate {growth:G3}, jumps included"))
            : null;
    }

    // Far from the level, compare with a process of constant speed; or show that log |x| falls there, which is theorem 2.4.
    private static Certainty? ByVelocity(JumpDiffusionModel model, Expr level, int away, Interval times)
    {
        JumpLaw? jumps = model.Jumps;
        (Expr rate, Expr size) = (jumps?.Rate.Expr ?? 0, jumps?.Size.Expr ?? 0);
        Expr sigma = Math.Sign(model.Sigma.At(model.InitialValue, model.InitialTime)) * model.Sigma.Expr;
        Interval levels = RangeFinder.Over(level, 0, times).Bounds, side = Interval.Between(away > 0 ? levels.Low : levels.High, away * double.PositiveInfinity);

        // Only a size that is linear in the mark has a mean that can be read off.
        Expr perMark = size.Derivative(Z), meanSize = size.Substitute(Z, jumps?.Mark?.Mean ?? 0);
        if (perMark.DependsOn(Z) || !double.IsFinite(jumps?.Mark?.Variance ?? 0) || !(RangeFinder.Over(sigma, side, times).Bounds.Low > 0)
            || Expr.InOrder(size).Exists(node => node.DependsOn(Z) && node.Op is not (Op.Variable or Op.Add or Op.Subtract or Op.Multiply or Op.Divide)))
        {
            return null;
        }

        Expr velocity = away * (model.Mu.Expr + (rate * meanSize) - level.Derivative(T));
        bool isNoiseBounded = AreBounded(side, times, sigma, rate, meanSize, perMark), isLevelBounded = levels.Magnitude < 1e100;
        bool isLevelSmooth = !new Tape(level).Enclose(0, times, 0).Doubts.HasFlag(Doubts.Switch);
        for (double far = 0; far < 1e12 && isLevelSmooth && (far == 0 || isLevelBounded); far = (1e3 * far) + 1e3)
        {
            double edge = away * far * (1 + levels.Magnitude);
            Interval tail = far == 0 ? side : Interval.Between(edge, away * double.PositiveInfinity), speed = RangeFinder.Over(velocity, tail, times).Bounds;
            if (far > 0 && !AreBounded(Interval.Between(edge, away > 0 ? levels.Low : levels.High), times, model.Mu.Expr, sigma, rate))
            {
                return null;
            }

            if (isNoiseBounded && (speed.Low > 0 || speed.High < 0))
            {
                return new(speed.Low > 0 ? Answer.No : Answer.Yes, FormattableString.Invariant(
                    $"by comparison: far from the level, drift and jumps together carry the path {(speed.Low > 0 ? "away from" : "toward")} it at a mean speed of {IntervalMath.Abs(speed).Low:G3} or more"));
            }

            if (far > 0 && jumps is not null && LogGrowthBound(model, jumps, tail, times) < 0)
            {
                return new(Answer.Yes, "by Herrmann and Massin's theorem 2.4: far from the level, drift and jumps together shrink log |x|");
            }
        }

        return null;
    }

    // An upper bound on the generator of log |x| over the tail, without the volatility's part, which only lowers it.
    // By Jensen's inequality, E log |1 + j/x| is at most half the log of E (1 + j/x)².
    private static double LogGrowthBound(JumpDiffusionModel model, JumpLaw jumps, Interval tail, Interval times)
    {
        double edge = tail.Low > 0 ? tail.Low : tail.High;

        // By the mean value theorem, f/x lies between f(edge)/edge and the range of f'.
        Interval PerX(Expr f) => new Tape(f).Enclose(tail, times, 0).Doubts != Doubts.None
            ? Interval.Whole
            : (new Tape(f).Enclose(edge, times, 0) / edge).Hull(RangeFinder.Over(f.Derivative(X), tail, times).Bounds);
        Interval square = IntervalMath.Square(1 + PerX(jumps.Size.Expr.Substitute(Z, jumps.Mark?.Mean ?? 0)))
            + (IntervalMath.Square(PerX(jumps.Size.Expr.Derivative(Z))) * (jumps.Mark?.Variance ?? 0));
        Interval rate = RangeFinder.Over(jumps.Rate.Expr, tail, times).Bounds;
        return PerX(model.Sigma.Expr).IsBounded && rate.IsBounded ? (PerX(model.Mu.Expr) + (rate * (0.5 * Math.Log(square.High)))).High : double.PositiveInfinity;
    }

    private static bool AreBounded(Interval states, Interval times, params Expr[] terms) =>
        Array.TrueForAll(terms, term => RangeFinder.Over(term, states, times).Bounds.Magnitude < 1e100);
}
