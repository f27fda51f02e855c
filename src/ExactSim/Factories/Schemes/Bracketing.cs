using System.Runtime.CompilerServices;

namespace ExactSim.Factories.Schemes;

/// <summary>The bounds at step n.</summary>
internal readonly record struct Bracket(long N, double Lower, double Upper);

/// <summary>Algorithms 2 and 3: one uniform, and ever narrower bounds until it falls outside them. Each n counts as a flip.</summary>
internal sealed class Bracketing(string name, Func<IEnumerable<Bracket>> brackets, TargetRange target, string parameters) : Factory(name)
{
    /// <summary>How far rounding may move a bound the wrong way, as a share of the target's range.</summary>
    private const double Slack = 1e-14;

    /// <summary>A sum of n terms, or a power such as (1 - 1/n)^n, carries n roundings. Each adds the first of these to the slack, up to the second.</summary>
    private const double SlackPerTerm = 4e-16, MostTermSlack = 1e-7;

    private static readonly Bracket Start = new(0, double.NegativeInfinity, double.PositiveInfinity);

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
        (long n, double lower, double upper) = now;
        if (double.IsNaN(lower) || double.IsNaN(upper))
        {
            throw Fault($"at n = {n} the bounds are {lower} and {upper}. Give numbers for every n from 1.");
        }

        if (lower > upper + slack)
        {
            throw Fault($"the bounds cross at n = {n}, where the lower is {lower} and the upper {upper}. The lower must never be above the upper.");
        }

        if (lower < before.Lower - slack)
        {
            throw Fault($"the lower bound is not monotone: it falls from {before.Lower} at n = {before.N} to {lower} at n = {n}. Give the largest so far.");
        }

        if (upper > before.Upper + slack)
        {
            throw Fault($"the upper bound is not monotone: it rises from {before.Upper} at n = {before.N} to {upper} at n = {n}. Give the smallest so far.");
        }

        if (target.ToUnit(lower) > 1 + Slack || target.ToUnit(upper) < -Slack)
        {
            throw Fault(
                $"at n = {n} the bounds {lower} and {upper} lie outside {target}.",
                $"For a number that is not a probability, give a -Magnitude that bounds its size.");
        }

        return now;
    }

    private ExactSimException Fault(params FormattableString[] fault) => ExactSimException.Invalid([$"{parameters}:", .. fault]);
}
