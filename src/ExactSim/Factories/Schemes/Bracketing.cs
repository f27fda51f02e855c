using System.Runtime.CompilerServices;

namespace ExactSim.Factories.Schemes;

/// <summary>The bounds at step n.</summary>
/// <param name="N">n.</param>
/// <param name="Lower">L(n).</param>
/// <param name="Upper">U(n).</param>
/// <param name="Means">For algorithm 4, L* and U*: the means of the last step's bounds, given this step's.</param>
internal readonly record struct Bracket(long N, double Lower, double Upper, (double Lower, double Upper)? Means = null);

/// <summary>
/// Algorithms 2 and 3: one uniform, and ever narrower bounds until it falls outside them. Each n counts as a flip.
/// Bounds that come with their means are algorithm 4, where a fresh uniform between L* and U* has the law of (8) and (9), with no division.
/// </summary>
internal sealed class Bracketing(string name, Func<IEnumerable<Bracket>> brackets, TargetRange target, string parameters) : Factory(name)
{
    /// <summary>How far rounding may move a bound the wrong way, as a share of the target's range.</summary>
    private const double Slack = 1e-14;

    /// <summary>A sum of n terms, or a power such as (1 - 1/n)^n, carries n roundings. Each adds the first of these to the slack, up to the second.</summary>
    private const double SlackPerTerm = 4e-16, MostTermSlack = 1e-7;

    /// <summary>By Markov's inequality, a bound is this far from an end that its mean is within <see cref="Slack"/> of once in 1e10 times at most.</summary>
    private const double FarFromEnd = 1e-4;

    private static readonly Bracket Start = new(0, double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>What to do about bounds that widen, where their running extremes would not do.</summary>
    public string? MonotoneMend { get; init; }

    /// <summary>How far rounding may move the bounds at n the wrong way, as a share of the target's range.</summary>
    public static double SlackAt(long n) => Slack + Math.Min(n * SlackPerTerm, MostTermSlack);

    /// <summary>Checks deterministic bounds before any draw, so that a fault is refused even if few draws would get to it.</summary>
    public void CheckAhead(IEnumerable<Bracket> steps)
    {
        Bracket before = Start;
        foreach (Bracket now in steps)
        {
            // Once the bounds have met, it does not matter that their formulas overflow.
            if (before.Upper - before.Lower < Slack * target.Width && !double.IsFinite(now.Upper - now.Lower))
            {
                return;
            }

            before = Checked(now, before);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        double u = target.FromUnit(tosser.Random.NextUniform());
        Bracket before = Start;
        foreach (Bracket now in brackets())
        {
            tosser.Cancellation.ThrowIfCancellationRequested();
            tosser.Spend(now.N - before.N);
            before = Checked(now, before);
            if (now is { N: > 1, Means: var (least, most) })
            {
                u = least + (tosser.Random.NextUniform() * (most - least));
            }

            if (u <= now.Lower || u > now.Upper)
            {
                return u <= now.Lower;
            }
        }

        throw ExactSimException.Invalid($"{parameters} ended after {before.N} pairs with a draw undecided. Go on until the bounds meet.");
    }

    // By remark 2.4, a lower bound may be below the range and an upper bound above it.
    private Bracket Checked(Bracket now, Bracket before)
    {
        double slack = SlackAt(now.N) * target.Width;
        (long n, double lower, double upper, _) = now;
        if (double.IsNaN(lower) || double.IsNaN(upper))
        {
            throw Fault($"at n = {n} the bounds are {lower} and {upper}. Give numbers for every n from 1.");
        }

        if (lower > upper + slack)
        {
            throw Fault($"the bounds cross at n = {n}, where the lower is {lower} and the upper {upper}. The lower must never be above the upper.");
        }

        if (n > 2 && now.Means is null != before.Means is null)
        {
            (long with, long without) = now.Means is null ? (n - 1, n) : (n, n - 1);
            throw Fault($"the means are given at n = {with}, but not at n = {without}. Give them at every n from 2, or at none.");
        }

        if (now.Means is null)
        {
            CheckMonotone(now, before, slack);
        }
        else if (n > 1)
        {
            CheckInRange(before);
            CheckInRange(now);
            CheckMeans(now, before, slack);
        }

        if (target.ToUnit(lower) > 1 + Slack || target.ToUnit(upper) < -Slack)
        {
            throw Fault(
                $"at n = {n} the bounds {lower} and {upper} lie outside {target}.",
                $"For a number that is not a probability, give a -Magnitude that bounds its size.");
        }

        return now;
    }

    private void CheckMonotone(Bracket now, Bracket before, double slack)
    {
        if (now.Lower < before.Lower - slack)
        {
            throw Fault(
                $"the lower bound is not monotone: it falls from {before.Lower} at n = {before.N} to {now.Lower} at n = {now.N}.",
                $"{MonotoneMend ?? "Give the largest so far."}");
        }

        if (now.Upper > before.Upper + slack)
        {
            throw Fault(
                $"the upper bound is not monotone: it rises from {before.Upper} at n = {before.N} to {now.Upper} at n = {now.N}.",
                $"{MonotoneMend ?? "Give the smallest so far."}");
        }
    }

    // Remark 2.4 does not extend to algorithm 4.
    private void CheckInRange(Bracket step)
    {
        if (target.ToUnit(step.Lower) < -Slack || target.ToUnit(step.Upper) > 1 + Slack)
        {
            throw Fault(
                $"at n = {step.N} the bounds {step.Lower} and {step.Upper} leave {target}, which algorithm 4 does not allow (condition 2).",
                $"Start at a later step, or give a -Magnitude that bounds their size.");
        }
    }

    private void CheckMeans(Bracket now, Bracket before, double slack)
    {
        (double least, double most) = now.Means!.Value;
        FormattableString means = $"at n = {now.N} the means are {least} and {most},";
        FormattableString order = $"Return the lower bound, the upper, and then the means of the last step's lower and upper bounds, given these.";
        if (!(target.ToUnit(least) >= -Slack && target.ToUnit(most) <= 1 + Slack))
        {
            throw Fault(means, $"but a mean of bounds in {target} is a number in that range too.", order);
        }

        if (least > now.Lower + slack || most < now.Upper - slack)
        {
            string broken = least > now.Lower + slack ? "the lower bound is below its mean (condition 6)" : "the upper bound is above its mean (condition 7)";
            throw Fault(means, $"and the bounds {now.Lower} and {now.Upper}: {broken}, which would bias the draws.", order);
        }

        // What is never negative and has the mean 0 is 0 itself. That holds for the gap, and for each bound's distance from its end of the range.
        bool IsUnlike(double mean, double value) => mean <= Slack * target.Width && value > FarFromEnd * target.Width;
        double top = target.FromUnit(1);
        if (IsUnlike(most - least, before.Upper - before.Lower)
            || IsUnlike(least - target.Low, before.Lower - target.Low)
            || IsUnlike(top - most, top - before.Upper))
        {
            throw Fault(means, $"which cannot be means of bounds that were {before.Lower} and {before.Upper} at n = {before.N}.", order);
        }
    }

    private ExactSimException Fault(params FormattableString[] fault) => ExactSimException.Invalid([$"{parameters}:", .. fault]);
}
