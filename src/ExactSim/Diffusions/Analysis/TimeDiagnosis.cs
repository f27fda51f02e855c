using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Analysis;

/// <summary>
/// Finds and explains the faults of a process that depends on time, or of a moving level.
/// As with <see cref="Reachability"/>, looking ahead only makes refusals prompt.
/// </summary>
internal static class TimeDiagnosis
{
    private const int MaxBoxes = 3000;

    /// <summary>Shares of a time: a moment before or after it, a while before it, and the narrowest range that is searched around it.</summary>
    private const double JustBefore = 1e-12, JustAfter = 1e-9, Earlier = 1e-3, Narrowest = 1e-13;

    /// <summary>A horizon is advised this share of the time before a fault.</summary>
    private const double Standoff = 0.02;

    /// <summary>Levels have as good as met when their gap is this share of the first one.</summary>
    private const double MetShare = 1e-3;

    /// <summary>A rate whose bounds straddle zero by less than this only touches it.</summary>
    private const double RateRounding = 1e-9;

    /// <summary>The shares of the horizon at which time is frozen. They are no round fractions, which a period might match.</summary>
    private static readonly double[] FrozenShares = [0.01, 0.31, 0.59, 0.87];

    /// <summary>Refuses, before any draw, a time at which a formula fails, and a fault in x that paths would reach whatever the time.</summary>
    public static void LookAhead(StoppedProcess stopped, CancellationToken cancellation)
    {
        (Process process, Levels levels, double duration, _) = stopped;

        if (double.IsInfinity(duration))
        {
            return;
        }

        Interval times = new Breaks(process.InitialTime, duration).Between(0, duration) + process.InitialTime;
        if (FaultsInTime(process, levels, process.InitialValue, times).MinBy(fault => fault.At.Low) is { } first && !HaveMet(levels, first.At.Low))
        {
            throw first.Refusal;
        }

        ExactSimException?[] frozen = Array.ConvertAll(
            FrozenShares, share => Reachability.FrozenFault(stopped, share * duration, process.InitialValue, duration / 2, cancellation));
        if (Array.TrueForAll(frozen, fault => fault is not null))
        {
            throw frozen[0]!;
        }
    }

    /// <summary>The refusal for a path that cannot get past this point.</summary>
    public static ExactSimException At(TimeChangedDiffusion diffusion, double reading, double z)
    {
        Process process = diffusion.Process;
        double t = diffusion.Clock.TimeAt(reading * (1 - JustBefore));
        double x = Diagnosis.Place(diffusion.Map, z, diffusion.Start);
        if (double.IsNaN(diffusion.Clock.TimeAt(reading * (1 + JustAfter))))
        {
            return ExactSimException.OutOfReach(
                $"{process.Volatility} vanishes at t = {t:G6}, or falls below 1/30,000 of its earlier size, so paths cannot be followed further",
                $"and passage is not certain. {Mend(process, t)}");
        }

        // A formula that fails at this x a little earlier too has its fault in x.
        bool isFaultInX = FaultsInTime(process, diffusion.Levels, x, t - (Earlier * (t - process.InitialTime))).Any();
        Interval times = new(t, t + (JustAfter * (Math.Abs(t) + diffusion.TimeScale)));
        Fault? inTime = isFaultInX ? null : FaultsInTime(process, diffusion.Levels, x, times).FirstOrDefault();
        return inTime?.Refusal ?? Diagnosis.Near(process, diffusion.Levels.FrozenAt(t), x, t);
    }

    private static string Mend(Process process, double t) => t - process.InitialTime > JustAfter * (1 + Math.Abs(t))
        ? FormattableString.Invariant($"The fault is in t. End before it, as with -Horizon {t - (Standoff * (t - process.InitialTime)):G6}.")
        : "The fault is in t. Start after it, with the model's -InitialTime.";

    private static bool HaveMet(Levels levels, double t) => levels.IsClosed && levels.UpperAt(t) - levels.LowerAt(t) < MetShare * (levels.Upper - levels.Lower);

    // For each formula that fails at this x within these times, the first such moment.
    private static IEnumerable<Fault> FaultsInTime(Process process, Levels levels, double x, Interval times)
    {
        if (First(process.Volatility, 0, value => !value.Contains(0)) is { } zero && process.Volatility.Over(x, zero).IsBounded)
        {
            yield return new(zero, ExactSimException.OutOfReach(
                $"{process.Volatility} vanishes at t = {zero.Low:G6}, and the exact method needs it not to. {Mend(process, zero.Low)}"));
        }

        foreach (Coefficient term in (Coefficient[])[process.Volatility, process.Drift, .. levels.Moving])
        {
            bool isLevel = term != process.Volatility && term != process.Drift;
            if (First(term, isLevel ? 2 : 1, _ => true) is { } at)
            {
                yield return new(at, ExactSimException.OutOfReach(
                    $"{term} is {(isLevel ? "not smooth: it is " : "")}undefined or unbounded at t = {at.Low:G6}, or its slope is.",
                    $"{Mend(process, at.Low)}"));
            }
        }

        foreach (Coefficient rate in process.Rates)
        {
            if (First(rate, 0, value => value.High >= 0 && (value.Low >= 0 || value.Width < RateRounding)) is { } bad)
            {
                yield return new(bad, ExactSimException.Invalid($"{rate} turns negative or undefined at t = {bad.Low:G6}. {PathFaults.RateMend}"));
            }
        }

        // Bisects for the first moment at which the term, with this many derivatives in t, cannot be shown sound.
        Interval? First(Coefficient term, int derivatives, Func<Interval, bool> isSound)
        {
            var slope = new Tape(Enumerable.Range(0, derivatives).Aggregate(term.Expr, (e, _) => e.Derivative(Coefficient.T)));
            int boxes = 0;
            return term.Expr.DependsOn(Coefficient.T) ? Search(times) : null;

            Interval? Search(Interval box)
            {
                Interval value = term.Over(x, box);
                if ((value.IsBounded && isSound(value) && slope.Enclose(x, box, 0).IsBounded) || ++boxes > MaxBoxes)
                {
                    return null;
                }

                return box.Width <= Narrowest * box.Magnitude ? box : Search(new(box.Low, box.Middle)) ?? Search(new(box.Middle, box.High));
            }
        }
    }

    private sealed record Fault(Interval At, ExactSimException Refusal);
}
