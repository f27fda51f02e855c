using ExactSim.Factories.Envelopes;
using ExactSim.Factories.Schemes;

namespace ExactSim.Factories;

/// <summary>Algorithm 4: tosses with probability f(p), from polynomial envelopes that close in on f and satisfy inequality (12) as n doubles.</summary>
/// <param name="LowerEnvelope">a(n, k), for k heads in n flips.</param>
/// <param name="UpperEnvelope">b(n, k).</param>
public sealed record EnvelopeProblem(Sequence LowerEnvelope, Sequence UpperEnvelope) : FactoryProblem
{
    /// <summary>The largest first n that is checked for every k, and so the largest that is searched for.</summary>
    private const long FormulaStart = 1 << 20, CalledStart = 1 << 12;

    /// <summary>Up to this n, inequality (12) is checked for every k before any draw. For formulas so is the first doubling, up to the last.</summary>
    private const long FormulaChecks = 256, CalledChecks = 16, FirstDoublingChecks = 4096;

    /// <summary>Beyond those, formulas are checked up to this n at the ends of so many equal strides of k.</summary>
    private const long FormulaLadder = 1 << 20, Strides = 16;

    /// <summary>A stage takes about 10 sqrt(n) values of each envelope, which is what these budgets allow for.</summary>
    private const long FormulaFlips = 1L << 42, CalledFlips = 1L << 26;

    /// <summary>The least default budget, as a multiple of the first n.</summary>
    private const long LeastStarts = 64;

    /// <summary>The first n. By default, the first power of two at which both envelopes lie in [0, 1] for every k.</summary>
    public long? InitialFlip { get; init; }

    private protected override FactoryPlan Plan()
    {
        if (InitialFlip is < 1 or > FormulaFlips)
        {
            throw ExactSimException.Invalid($"-InitialFlip is {InitialFlip}, but must be from 1 to {FormulaFlips}.");
        }

        Func<long, long, double> lower = LowerEnvelope.Bind(nameof(LowerEnvelope), ScopeOf("n", "k"));
        Func<long, long, double> upper = UpperEnvelope.Bind(nameof(UpperEnvelope), ScopeOf("n", "k"));
        TargetRange target = Target;
        (double, double) Unchecked(long n, long k) => (target.ToUnit(lower(n, k)), target.ToUnit(upper(n, k)));
        (double, double) Checked(long n, long k) => Check(Unchecked(n, k), n, k, target);

        bool callsOut = LowerEnvelope.CallsOut || UpperEnvelope.CallsOut;
        long lastStart = callsOut ? CalledStart : FormulaStart;
        long start = InitialFlip ?? EnvelopeMath.FirstInRange(Unchecked, 1, lastStart) ?? throw ExactSimException.Invalid(
            $"-LowerEnvelope and -UpperEnvelope leave {target}, or have no value, for some k at every power of two up to n = {lastStart}.",
            $"Mend them, or give a larger -InitialFlip.");
        var factory = new EnvelopeFactory(FactoryMethod.Envelope, Checked, start, InputCoin.First);
        foreach ((long n, long k) in PlacesToCheck(start, callsOut))
        {
            factory.CheckedMeans(n, k, Checked(n, k), CancellationToken.None);
        }

        long budget = callsOut ? CalledFlips : FormulaFlips;
        return new FactoryPlan(factory, LowerEnvelope, UpperEnvelope, start) { CallsOut = callsOut, Budget = budget, LeastBudget = LeastStarts * start };
    }

    private static (double, double) Check((double Lower, double Upper) pair, long n, long k, TargetRange target)
    {
        bool crosses = pair.Lower > pair.Upper + EnvelopeMath.Rounding;
        return pair.IsInRange() && !crosses ? pair : throw ExactSimException.Invalid(
            $"-LowerEnvelope and -UpperEnvelope {(crosses ? "cross" : $"leave {target}")} at n = {n}, k = {k},",
            $"where they are {target.FromUnit(pair.Lower)} and {target.FromUnit(pair.Upper)}.",
            $"From -InitialFlip on, both must lie in {target}, and the lower must not be above the upper.");
    }

    // Envelopes that meet too soon end every draw at once, and no path would show their fault. No check can reach every n and k, so this
    // only finds faults: that there is none is the user's promise, as the manual says.
    private IEnumerable<(long N, long K)> PlacesToCheck(long start, bool callsOut)
    {
        long everyK = callsOut ? CalledChecks : Math.Max(FormulaChecks, Math.Min(2 * start, FirstDoublingChecks));
        long last = Math.Max(2 * start, callsOut ? CalledChecks : FormulaLadder);
        Func<long, long, double>[] errors = callsOut ? [] :
            [LowerEnvelope.BindError(nameof(LowerEnvelope), ScopeOf("n", "k")), UpperEnvelope.BindError(nameof(UpperEnvelope), ScopeOf("n", "k"))];

        // Where a formula has overflowed or lost its digits, it is left to the draws that get there.
        bool CanBeJudged(long n, long k) => errors.Sum(error => error(n, k)) <= EnvelopeFactory.Slack * Target.Width;

        for (long n = 2 * start; n <= last; n *= 2)
        {
            long stride = n <= everyK ? 1 : Math.Max(1, n / (callsOut || n > FormulaLadder ? 2 : Strides));
            for (long k = 0; k <= n; k += stride)
            {
                if (n <= everyK || CanBeJudged(n, k))
                {
                    yield return (n, k);
                }
            }
        }
    }
}
