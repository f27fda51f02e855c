using ExactSim.Diffusions.Cells;
using ExactSim.Diffusions.Frames;
using ExactSim.Diffusions.Walking;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.MovingCells;

/// <summary>Finds and explains the faults of a model that depends on time, or of a moving level. As with <see cref="Survey"/>, looking ahead only makes refusals prompt.</summary>
internal static class MovingDiagnosis
{
    private const int MaxBreaks = 200, MaxBoxes = 3000;

    /// <summary>Refuses, before any draw, a rough level, a time at which a formula fails, and a fault in x that paths would reach whatever the time.</summary>
    public static void LookAhead(Course course, CancellationToken cancellation)
    {
        (JumpDiffusionModel model, Corridor corridor, double duration, _) = course;
        foreach (Coefficient level in LevelsOf(corridor))
        {
            var breaks = new Breaks(model.InitialTime, Math.Min(duration, 1), level.Expr, level.Expr.Derivative(Coefficient.T));
            double end = Math.Min(duration, 1e9), elapsed = 0;
            for (int count = 0; count < MaxBreaks && (elapsed = breaks.Next(elapsed, end)) < end; count++)
            {
                RefuseRoughLevels(model, corridor, elapsed);
            }
        }

        if (double.IsInfinity(duration))
        {
            return;
        }

        // No path is left once the levels have met.
        Interval times = new Breaks(model.InitialTime, duration).Between(0, duration) + model.InitialTime;
        if (FaultsInTime(model, corridor, model.InitialValue, times).OrderBy(fault => fault.At.Low).FirstOrDefault() is (var at, { } refusal)
            && !(corridor.IsClosed && corridor.UpperAt(at.Low) - corridor.LowerAt(at.Low) < 1e-3 * (corridor.Upper - corridor.Lower)))
        {
            throw refusal;
        }

        ExactSimException?[] frozen = [.. ((double[])[0.01, 0.31, 0.59, 0.87]).Select(share => Lookout.FrozenFault(course, share * duration, model.InitialValue, duration / 2, cancellation))];
        if (Array.TrueForAll(frozen, fault => fault is not null))
        {
            throw frozen[0]!;
        }
    }

    /// <summary>Refuses a level that has a jump or a kink at this break.</summary>
    public static void RefuseRoughLevels(JumpDiffusionModel model, Corridor corridor, double elapsed)
    {
        double t = model.InitialTime + elapsed, reach = 1e-9 * (Math.Abs(t) + elapsed);

        // No path is left once the levels have met.
        foreach (Coefficient level in corridor.UpperAt(t + reach) <= corridor.LowerAt(t + reach) ? [] : LevelsOf(corridor))
        {
            foreach ((Expr shape, string fault) in ((Expr, string)[])[(level.Expr, "jumps"), (level.Expr.Derivative(Coefficient.T), "has a kink")])
            {
                var tape = new Tape(shape);
                if (tape.Enclose(0, new Interval(t - reach, t + reach), 0).IsBounded && !Continuity.Holds(shape, 0, new Interval(t - reach, t + reach)))
                {
                    throw ExactSimException.OutOfReach($"{level} is not smooth: it {fault} at t = {t:G6}. Round it off, as with tanh. {Diagnosis.Euler}");
                }
            }
        }
    }

    /// <summary>The refusal for a path that cannot get past this point.</summary>
    public static ExactSimException At(MovingFrame frame, double reading, double z)
    {
        JumpDiffusionModel model = frame.Model;
        double t = frame.Clock.TimeAt(reading * (1 - 1e-12)), x = Diagnosis.Place(frame.Map, z, frame.Start);
        if (double.IsNaN(frame.Clock.TimeAt(reading * (1 + 1e-9))))
        {
            return ExactSimException.OutOfReach(
                $"{model.Sigma} vanishes at t = {t:G6}, or falls below 1/30,000 of its earlier size, so paths cannot be followed further and passage is not certain. End earlier, with -Horizon or -Time. {Diagnosis.Euler}");
        }

        // A formula that fails at this x a little earlier too has its fault in x.
        Interval times = new(t, t + (1e-9 * (Math.Abs(t) + frame.TimeScale)));
        return FaultsInTime(model, frame.Corridor, x, t - (1e-3 * (t - model.InitialTime))).Any()
            ? Near()
            : FaultsInTime(model, frame.Corridor, x, times).Select(fault => fault.Refusal).FirstOrDefault() ?? Near();

        ExactSimException Near() => Diagnosis.Near(model, new Corridor(frame.Corridor.LowerAt(t), frame.Corridor.UpperAt(t)), x, t);
    }

    private static IEnumerable<Coefficient> LevelsOf(Corridor corridor) => ((Coefficient?[])[corridor.MovingUpper, corridor.MovingLower]).OfType<Coefficient>();

    // For each formula that fails at this x within these times, the first such moment.
    private static IEnumerable<(Interval At, ExactSimException Refusal)> FaultsInTime(JumpDiffusionModel model, Corridor corridor, double x, Interval times)
    {
        const string Earlier = "Mend it, or end with an earlier -Horizon.";
        if (First(model.Sigma, 0, value => !value.Contains(0)) is { } zero && model.Sigma.Over(x, zero).IsBounded)
        {
            yield return (zero, ExactSimException.OutOfReach($"{model.Sigma} vanishes at t = {zero.Low:G6}, and the exact method needs it not to. End with an earlier -Horizon. {Diagnosis.Euler}"));
        }

        foreach (Coefficient term in (Coefficient[])[model.Sigma, model.Mu, .. LevelsOf(corridor)])
        {
            bool isLevel = term != model.Sigma && term != model.Mu;
            if (First(term, isLevel ? 2 : 1, _ => true) is { } at)
            {
                yield return (at, ExactSimException.OutOfReach($"{term} is {(isLevel ? "not smooth: it is " : "")}undefined or unbounded at t = {at.Low:G6}, or its slope is. {Earlier}"));
            }
        }

        if (model.Jumps?.Rate is { } rate && First(rate, 0, value => value.High >= 0 && (value.Low >= 0 || value.Width < 1e-9)) is { } bad)
        {
            yield return (bad, ExactSimException.Invalid($"{rate} turns negative or undefined at t = {bad.Low:G6}. A rate must be 0 or more; max(0, ...) makes it so."));
        }

        // Bisects for the first moment at which the term, with this many derivatives in t, cannot be shown sound.
        Interval? First(Coefficient term, int derivatives, Func<Interval, bool> isSound)
        {
            Expr last = Enumerable.Range(0, derivatives).Aggregate(term.Expr, (e, _) => e.Derivative(Coefficient.T));
            (Tape slope, int boxes) = (new Tape(last), 0);
            return term.Expr.DependsOn(Coefficient.T) ? Search(times) : null;

            Interval? Search(Interval box) => (term.Over(x, box) is { IsBounded: true } value && isSound(value) && slope.Enclose(x, box, 0).IsBounded) || ++boxes > MaxBoxes ? null
                : box.Width <= 1e-13 * box.Magnitude ? box
                : Search(new(box.Low, box.Middle)) ?? Search(new(box.Middle, box.High));
        }
    }
}
