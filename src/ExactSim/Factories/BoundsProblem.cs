using ExactSim.Factories.Schemes;

namespace ExactSim.Factories;

/// <summary>Algorithm 2: an event whose probability is the common limit of rising lower bounds and falling upper bounds.</summary>
/// <param name="LowerBound">l(n), for n from 1.</param>
/// <param name="UpperBound">u(n), for n from 1.</param>
public sealed record BoundsProblem(Sequence LowerBound, Sequence UpperBound) : FactoryProblem
{
    /// <summary>From here on n doubles (remark 2.6), so that slow bounds cost little.</summary>
    private const int EveryStep = 1024;

    private protected override string Coinless => nameof(LowerBound);

    private protected override Recipe Plan()
    {
        Func<long, long, double> lower = LowerBound.Bind(nameof(LowerBound), ScopeOf("n")), upper = UpperBound.Bind(nameof(UpperBound), ScopeOf("n"));
        IEnumerable<Bracket> Brackets()
        {
            for (long n = 1; ; n = n < EveryStep ? n + 1 : 2 * n)
            {
                yield return new Bracket(n, lower(n, 0), upper(n, 0));
            }
        }

        var factory = new Bracketing("Bounds", Brackets, Target, "-LowerBound and -UpperBound");
        bool callsOut = LowerBound.CallsOut || UpperBound.CallsOut;
        factory.CheckAhead(callsOut ? 2 : EveryStep);
        return new Recipe(factory, LowerBound, UpperBound) { CallsOut = callsOut, Budget = callsOut ? null : 1L << 56 };
    }
}
