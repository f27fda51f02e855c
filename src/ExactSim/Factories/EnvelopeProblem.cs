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

    /// <summary>Up to this n, inequality (12) is checked for every k before any draw.</summary>
    private const long FormulaChecks = 256, CalledChecks = 16;

    /// <summary>A stage takes about 10 sqrt(n) values of each envelope, so these budgets are spent in about a second.</summary>
    private const long FormulaFlips = 1L << 42, CalledFlips = 1L << 26;

    /// <summary>The first n. By default, the first power of two at which both envelopes lie in [0, 1] for every k.</summary>
    public long? InitialFlip { get; init; }

    private protected override Recipe Plan()
    {
        if (InitialFlip is < 1 or > FormulaFlips)
        {
            throw ExactSimException.Invalid($"-InitialFlip is {InitialFlip}, but must be from 1 to {FormulaFlips}.");
        }

        Func<long, long, double> lower = LowerEnvelope.Bind(nameof(LowerEnvelope), ScopeOf("n", "k")), upper = UpperEnvelope.Bind(nameof(UpperEnvelope), ScopeOf("n", "k"));
        TargetRange target = Target;
        (double, double) Unchecked(long n, long k) => (target.ToUnit(lower(n, k)), target.ToUnit(upper(n, k)));
        (double, double) Checked(long n, long k) => Check(Unchecked(n, k), n, k, target);

        bool callsOut = LowerEnvelope.CallsOut || UpperEnvelope.CallsOut;
        long lastStart = callsOut ? CalledStart : FormulaStart;
        long start = InitialFlip ?? EnvelopeMath.FirstInRange(Unchecked, 1, lastStart) ?? throw ExactSimException.Invalid(
            $"-LowerEnvelope and -UpperEnvelope leave {target}, or have no value, for some k at every power of two up to n = {lastStart}. Mend them, or give a larger -InitialFlip.");
        var factory = new EnvelopeFactory(FactoryMethod.Envelope, Checked, start, InputCoin.First);

        // Envelopes that meet too soon end every draw at once, and no path would show their fault.
        for (long n = 2 * start; n <= (callsOut ? CalledChecks : Math.Max(FormulaChecks, Math.Min(2 * start, 16 * FormulaChecks))); n *= 2)
        {
            for (long k = 0; k <= n; k++)
            {
                factory.CheckedMeans(n, k, Checked(n, k), CancellationToken.None);
            }
        }

        return new Recipe(factory, LowerEnvelope, UpperEnvelope, start) { CallsOut = callsOut, Budget = callsOut ? CalledFlips : FormulaFlips, LeastBudget = 64 * start };
    }

    private static (double, double) Check((double Lower, double Upper) pair, long n, long k, TargetRange target)
    {
        bool crosses = pair.Lower > pair.Upper + EnvelopeMath.Rounding;
        return pair.IsInRange() && !crosses ? pair : throw ExactSimException.Invalid(
            $"-LowerEnvelope and -UpperEnvelope {(crosses ? "cross" : $"leave {target}")} at n = {n}, k = {k}, where they are {target.FromUnit(pair.Lower)} and {target.FromUnit(pair.Upper)}. From -InitialFlip on, both must lie in {target}, and the lower must not be above the upper.");
    }
}
