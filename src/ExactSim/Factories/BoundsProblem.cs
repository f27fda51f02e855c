using ExactSim.Factories.Schemes;

namespace ExactSim.Factories;

/// <summary>Algorithm 2: an event whose probability is the common limit of rising lower bounds and falling upper bounds.</summary>
/// <param name="LowerBound">l(n), for n from 1.</param>
/// <param name="UpperBound">u(n), for n from 1.</param>
public sealed record BoundsProblem(Sequence LowerBound, Sequence UpperBound) : FactoryProblem
{
    /// <summary>From here on n doubles (remark 2.6), so that slow bounds cost little.</summary>
    private const int EveryStep = 1024;

    /// <summary>The default budget of formulas, whose n doubles at no cost.</summary>
    private const long FormulaFlips = 1L << 56;

    /// <summary>The steps of script blocks that are checked before any draw.</summary>
    private const int CalledSteps = 2;

    private protected override string Coinless => nameof(LowerBound);

    private protected override FactoryPlan Plan()
    {
        Func<long, long, double> lower = LowerBound.Bind(nameof(LowerBound), ScopeOf("n"));
        Func<long, long, double> upper = UpperBound.Bind(nameof(UpperBound), ScopeOf("n"));
        IEnumerable<Bracket> Brackets()
        {
            for (long n = 1; ; n = n < EveryStep ? n + 1 : 2 * n)
            {
                yield return new Bracket(n, lower(n, 0), upper(n, 0));
            }
        }

        var factory = new Bracketing("Bounds", Brackets, Target, "-LowerBound and -UpperBound");
        bool callsOut = LowerBound.CallsOut || UpperBound.CallsOut;
        factory.CheckAhead(callsOut ? Brackets().Take(CalledSteps) : Brackets().TakeWhile(CanBeJudged()));
        return new FactoryPlan(factory, LowerBound, UpperBound) { CallsOut = callsOut, Budget = callsOut ? null : FormulaFlips };
    }

    // Bounds that meet too soon end every draw, so no draw would show a later fault. Formulas are therefore checked at every n that a draw
    // can use, until their own rounding could pass for one.
    private Func<Bracket, bool> CanBeJudged()
    {
        Func<long, long, double> lower = LowerBound.BindError(nameof(LowerBound), ScopeOf("n"));
        Func<long, long, double> upper = UpperBound.BindError(nameof(UpperBound), ScopeOf("n"));
        return step => step.N <= EveryStep || (step.N <= MostFlips && 2 * (lower(step.N, 0) + upper(step.N, 0)) <= Bracketing.SlackAt(step.N) * Target.Width);
    }
}
