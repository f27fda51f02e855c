using ExactSim.Diffusions.Methods.Euler;
using ExactSim.Diffusions.Methods.Multilevel;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>The estimates of each problem, as <see cref="PathMethod.Multilevel"/> asks for them: from a path and its chances of passage.</summary>
internal static class Questions
{
    /// <summary>Those of <see cref="FirstPassageSampler"/>.</summary>
    public static PathQuestion OfPassage(double horizon, Race? race) => new(FirstPassageSampler.StatisticsFor(race), ledger =>
    [
        ledger.AtPassage(crossing => crossing.Chance * crossing.Time) + (double.IsFinite(horizon) ? horizon * ledger.Survival : 0),
        ledger.AtPassage(crossing => crossing.Chance),
        ledger.AtPassage(crossing => crossing.Upper),
        ledger.AtPassage(crossing => crossing.Lower),
        .. (race?.Names ?? []).Select((_, runner) => ledger.AtPassage(crossing => crossing.ByRunner[runner])),
    ]);

    /// <summary>Those of <see cref="StatePathSampler"/>, for these slots. A path keeps the state in which it reached a level.</summary>
    public static PathQuestion OfPaths(TimeGrid grid, int[] slots, VariableColumns variables) => new(
        StatePathSampler.StatisticsFor(grid.Times, variables),
        ledger => Array.ConvertAll(slots, slot => (ledger.Survival * Expr.Variable(slot)) + ledger.AtPassage(crossing => crossing.Stopped(slot))))
    {
        Grid = grid,
        IsAtEachTime = true,
    };

    /// <summary>Those of <see cref="PayoffSampler"/>.</summary>
    /// <param name="grid">The times.</param>
    /// <param name="payoffs">The payoffs.</param>
    /// <param name="slots">The slot of the variable that is called final, and then the others that they read.</param>
    /// <param name="discount">The discount factor.</param>
    public static PathQuestion OfPayoffs(TimeGrid grid, Payoff[] payoffs, int[] slots, double discount) => new(
        PayoffSampler.StatisticsFor(payoffs, discount),
        ledger =>
        {
            // In the order of Payoff.Variables, which has hit and tau last.
            Expr x = Expr.Variable(slots[0]);
            Expr[] path =
            [
                x,
                ledger.OverTimes(0, sum => sum + x) / grid.Count,
                ledger.OverTimes(double.PositiveInfinity, low => Arithmetic.Min(low, x)),
                ledger.OverTimes(double.NegativeInfinity, high => Arithmetic.Max(high, x)),
            ];
            Expr[] others = [.. slots[1..].Select(Expr.Variable)];
            return Array.ConvertAll(payoffs, payoff => discount * MeanOf(payoff, ledger, grid, (hit, tau) => [.. path, hit, tau, .. others]));
        })
    {
        Grid = grid,
        GoesOn = Array.Exists(payoffs, payoff => payoff.NeedsPathAfterHit),
    };

    // A payoff's mean over whether, and when, its path reached a level. A case that has no chance need have no value.
    private static Expr MeanOf(Payoff payoff, Ledger ledger, TimeGrid grid, Func<Expr, Expr, Expr[]> variables)
    {
        static Expr Weighted(Expr chance, Expr value) => value.IsConstant && double.IsFinite(value.Value) ? chance * value : Expr.If(chance, chance * value, 0);
        Expr ValueFor(Expr hit, Expr tau) => variables(hit, tau) is var known ? payoff.Formula.Substitute(position => known[position]) : 0;
        Expr unhit = ValueFor(0, grid.Times[^1]);
        if (!payoff.ReadsPassage)
        {
            return unhit;
        }

        Expr afterHit = !payoff.NeedsPathAfterHit ? ledger.AtPassage(crossing => Weighted(crossing.Chance, ValueFor(1, crossing.Time)))
            : !payoff.NeedsTimeOfHit ? Weighted(1 - ledger.Survival, ValueFor(1, 0))
            : Expr.If(Arithmetic.Less(ledger.DrawnTime(), double.MaxValue), ValueFor(1, ledger.DrawnTime()), 0);
        return Weighted(ledger.Survival, unhit) + afterHit;
    }
}
