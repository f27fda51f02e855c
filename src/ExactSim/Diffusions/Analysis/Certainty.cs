using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Analysis;

/// <summary>Whether a path is sure to reach a level in the end, whatever the horizon, and the argument that shows it.</summary>
internal sealed record Certainty(Answer Answer, string Reason)
{
    /// <summary>A bound beyond this counts as none.</summary>
    private const double Unbounded = 1e100;

    /// <summary>A mean growth below this share of the drift may be rounding, and decides nothing.</summary>
    private const double GrowthRounding = 1e-14;

    /// <summary>Tails are tried from the level out to this many times its size, each this many times farther than the last.</summary>
    private const double FarthestTail = 1e12, TailStep = 1e3;

    private static readonly Expr X = Coefficient.X, T = Coefficient.T, Z = Coefficient.Z;

    private static readonly Certainty Undecided =
        new(Answer.Unknown, "none of the tests applies: the scale function, a comparison, or Herrmann and Massin's theorem 2.4");

    /// <summary>For a system. The tests below all rest on the noise of a lone variable.</summary>
    public static Certainty OfSystem(ObservedSystem observed) => observed.Levels.Any()
        ? new(Answer.Unknown, "the tests need one noisy variable alone; without a horizon, a trial path that does not end refuses the run")
        : new(Answer.No, "there is no level");

    public static Certainty Decide(Process process, Levels levels)
    {
        if (levels.IsOpen)
        {
            return new(Answer.No, "there is no level");
        }

        if (levels.Reached(process.InitialValue, process.InitialTime) != Boundary.None)
        {
            return new(Answer.Yes, "the path starts on a level");
        }

        Interval times = new(process.InitialTime, double.PositiveInfinity);
        Expr upper = levels.MovingUpper?.Expr ?? levels.Upper;
        Expr lower = levels.MovingLower?.Expr ?? levels.Lower;
        bool isUpperShielded = levels.UpperOver(times).Low > process.Walls.High || double.IsInfinity(levels.Upper);
        bool isLowerShielded = levels.LowerOver(times).High < process.Walls.Low || double.IsInfinity(levels.Lower);
        if (isUpperShielded && isLowerShielded)
        {
            return new(Answer.No, "a wall keeps paths from the level");
        }

        // A wall in front of a level takes its place, and one without a level closes that side. The other arguments know nothing of walls.
        upper = isUpperShielded ? process.Walls.High : upper;
        lower = isLowerShielded ? process.Walls.Low : lower;
        bool isReached = (!isUpperShielded && levels.UpperOver(times).High <= process.Walls.High)
            || (!isLowerShielded && levels.LowerOver(times).Low >= process.Walls.Low);
        if (!upper.Is(double.PositiveInfinity) && !lower.Is(double.NegativeInfinity))
        {
            return (isReached || !process.HasWalls ? BetweenLevels(process, upper, lower, times) : null) ?? Undecided;
        }

        if (levels.IsClosed || (process.HasWalls && !isReached))
        {
            return Undecided;
        }

        // The arguments for one level know of one source of jumps, which come at a rate.
        if (process.Events is not ([] or [Jumps { Rate: not null, Dates: [] }]))
        {
            return Undecided;
        }

        var jumps = (Jumps?)process.Events.SingleOrDefault();
        int away = double.IsFinite(levels.Upper) ? -1 : 1;
        Expr level = away < 0 ? upper : lower;
        return ByScale(process, jumps, level, away) ?? ByLogGrowth(process, jumps, level, away) ?? ByVelocity(process, jumps, level, away, times) ?? Undecided;
    }

    private static Certainty? BetweenLevels(Process process, Expr upper, Expr lower, Interval times)
    {
        // A gap of zero may be one that has only underflowed.
        if (RangeFinder.Over(upper - lower, 0, times).Seen.Low < 0)
        {
            return new(Answer.Yes, "the levels meet");
        }

        Interval states = new(RangeFinder.Over(lower, 0, times).Bounds.Low, RangeFinder.Over(upper, 0, times).Bounds.High);
        Expr sigma = process.PositiveVolatility;
        bool isNoisy = states.Magnitude < Unbounded && RangeFinder.Over(sigma, states, times).Bounds.Low > 0;
        return isNoisy && AreBounded(states, times, sigma, process.Drift.Expr, process.EventRate)
            ? new(Answer.Yes, $"the levels {(process.HasWalls ? "and walls " : "")}enclose a bounded range, in which the noise never dies out")
            : null;
    }

    // With jumps, the diffusion alone still decides if they all push the way that its answer needs.
    private static Certainty? ByScale(Process process, Jumps? jumps, Expr level, int away)
    {
        if (!level.IsConstant || process.Drift.Expr.DependsOn(T) || process.Volatility.Expr.DependsOn(T))
        {
            return null;
        }

        if (level.Value <= 0 && process.InitialValue > 0 && jumps is null && KnownProcess.Recognize(process)?.Family == ProcessFamily.Geometric)
        {
            return new(Answer.No, "a geometric Brownian motion never reaches zero");
        }

        Answer answer = ScaleTest.Decide(process, level.Value, away);
        string scale = $"the scale function {(answer == Answer.Yes ? "diverges" : "is finite")} on the side without a level";
        if (answer == Answer.Unknown || jumps is null)
        {
            return answer == Answer.Unknown ? null : new(answer, scale);
        }

        var side = Interval.Between(level.Value, away * double.PositiveInfinity);
        Interval marks = jumps.Mark is { } law ? new Interval(law.Quantile(0), law.Quantile(1)) : 0;
        Interval outward = away * jumps.Size.Tape.Enclose(side, new Interval(process.InitialTime, double.PositiveInfinity), marks);
        string direction = answer == Answer.Yes ? "toward" : "away from";
        return !outward.Doubts.HasFlag(Doubts.Undefined) && (answer == Answer.Yes ? outward.High <= 0 : outward.Low >= 0)
            ? new(answer, $"by comparison with the diffusion alone: {scale}, and every jump goes {direction} the level")
            : null;
    }

    // For a geometric motion with proportional jumps, log x has independent increments, and their mean decides.
    private static Certainty? ByLogGrowth(Process process, Jumps? jumps, Expr level, int away)
    {
        if (!(level.IsConstant && level.Value > 0 && process.InitialValue > 0)
            || jumps is not { Rate.Expr: { IsConstant: true } rate } || jumps.Size.Expr.DependsOn(T)
            || KnownProcess.Recognize(process) is not { Family: ProcessFamily.Geometric } motion
            || Separation.Of(jumps.Size.Expr, Z, X) is not { } size || !size.Second.Is(X))
        {
            return null;
        }

        double mean = size.First.Is(Function.Exp.Of(Z) - 1) ? jumps.Mark!.Mean : size.First.IsConstant ? Math.Log(1 + size.First.Value) : double.NaN;
        double growth = motion.LogDrift + (rate.Value * mean);
        return double.IsFinite(growth) && Math.Abs(growth) > GrowthRounding * Math.Abs(motion.LogDrift)
            ? new(away * growth > 0 ? Answer.No : Answer.Yes, FormattableString.Invariant($"log x grows at the mean rate {growth:G3}, jumps included"))
            : null;
    }

    // Far from the level, compare with a process of constant speed; or show that log |x| falls there, which is theorem 2.4.
    private static Certainty? ByVelocity(Process process, Jumps? jumps, Expr level, int away, Interval times)
    {
        Expr rate = process.EventRate;
        Expr size = jumps?.Size.Expr ?? 0;
        Expr sigma = process.PositiveVolatility;
        Interval levels = RangeFinder.Over(level, 0, times).Bounds;
        double nearEnd = away > 0 ? levels.Low : levels.High;
        var side = Interval.Between(nearEnd, away * double.PositiveInfinity);

        // Only a size that is linear in the mark has a mean that can be read off.
        Expr perMark = size.Derivative(Z);
        Expr meanSize = size.Substitute(Z, jumps?.Mark?.Mean ?? 0);
        bool isLinear = !perMark.DependsOn(Z) && Expr.InOrder(size).TrueForAll(
            node => !node.DependsOn(Z) || node.Op is Op.Variable or Op.Add or Op.Subtract or Op.Multiply or Op.Divide);
        bool isLevelSmooth = !new Tape(level).Enclose(0, times, 0).Doubts.HasFlag(Doubts.Switch);
        if (!isLinear || !isLevelSmooth || !double.IsFinite(jumps?.Mark?.Variance ?? 0) || !(RangeFinder.Over(sigma, side, times).Bounds.Low > 0))
        {
            return null;
        }

        Expr velocity = away * (process.Drift.Expr + (rate * meanSize) - level.Derivative(T));
        bool isNoiseBounded = AreBounded(side, times, sigma, rate, meanSize, perMark);
        for (double far = 0; far < FarthestTail && (far == 0 || levels.Magnitude < Unbounded); far = (TailStep * far) + TailStep)
        {
            double edge = away * far * (1 + levels.Magnitude);
            if (far > 0 && !AreBounded(Interval.Between(edge, nearEnd), times, process.Drift.Expr, sigma, rate))
            {
                return null;
            }

            Interval tail = far == 0 ? side : Interval.Between(edge, away * double.PositiveInfinity);
            Interval speed = RangeFinder.Over(velocity, tail, times).Bounds;
            if (isNoiseBounded && (speed.Low > 0 || speed.High < 0))
            {
                return new(speed.Low > 0 ? Answer.No : Answer.Yes, ExactSimException.Join(
                    $"by comparison: far from the level, drift and jumps together carry the path {(speed.Low > 0 ? "away from" : "toward")} it",
                    $"at a mean speed of {IntervalMath.Abs(speed).Low:G3} or more"));
            }

            if (far > 0 && jumps is not null && LogGrowthBound(process, jumps, tail, times) < 0)
            {
                return new(Answer.Yes, "by Herrmann and Massin's theorem 2.4: far from the level, drift and jumps together shrink log |x|");
            }
        }

        return null;
    }

    // An upper bound on the generator of log |x| over the tail, without the volatility's part, which only lowers it.
    // By Jensen's inequality, E log |1 + j/x| is at most half the log of E (1 + j/x)².
    private static double LogGrowthBound(Process process, Jumps jumps, Interval tail, Interval times)
    {
        double edge = tail.Low > 0 ? tail.Low : tail.High;

        // By the mean value theorem, f/x lies between f(edge)/edge and the range of f'.
        Interval PerX(Expr f) => new Tape(f).Enclose(tail, times, 0).Doubts != Doubts.None
            ? Interval.Whole
            : (new Tape(f).Enclose(edge, times, 0) / edge).Hull(RangeFinder.Over(f.Derivative(X), tail, times).Bounds);
        Interval square = IntervalMath.Square(1 + PerX(jumps.Size.Expr.Substitute(Z, jumps.Mark?.Mean ?? 0)))
            + (IntervalMath.Square(PerX(jumps.Size.Expr.Derivative(Z))) * (jumps.Mark?.Variance ?? 0));
        Interval rate = RangeFinder.Over(process.EventRate, tail, times).Bounds;
        return PerX(process.Volatility.Expr).IsBounded && rate.IsBounded
            ? (PerX(process.Drift.Expr) + (rate * (0.5 * Math.Log(square.High)))).High
            : double.PositiveInfinity;
    }

    private static bool AreBounded(Interval states, Interval times, params Expr[] terms) =>
        Array.TrueForAll(terms, term => RangeFinder.Over(term, states, times).Bounds.Magnitude < Unbounded);
}
