using ExactSim.Factories.Algebra;
using ExactSim.Factories.Schemes;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Factories.Planning;

/// <summary>Carriers for products whose factors have none, or only wide ones, when each is taken alone.</summary>
internal sealed class ProductRules(CarrierPlanner planner)
{
    private const int MaxOrder = 4, SmoothnessPieces = 16;

    public IEnumerable<Carrier> Of(Monomial product) => product.Factors.SelectMany(factor =>
    {
        if (factor.Base.Function == Function.Log && factor.Power == 1)
        {
            return Entropies(product.Without(factor), factor.Base[0]);
        }

        if (factor.Base.Is(UnitInterval.X) && double.IsInteger(factor.Power) && factor.Power is < 0 and >= -MaxOrder)
        {
            return Cancelled(product.Without(factor).ToExpr(), (int)-factor.Power);
        }

        if (factor.Power == -1)
        {
            Monomial top = product.Without(factor);
            return Shares(planner.Normal(top.ToExpr()), planner.Normal(factor.Base)).Concat(Inverted(top, factor.Base));
        }

        return [];
    });

    /// <summary>f(0) + p^k g(p), for the highest k that leaves g bounded.</summary>
    public IEnumerable<Carrier> Expanded(Expr f)
    {
        double start = new Tape(f).Evaluate(0);
        static Carrier PowerOfP(int order) => new(0, 1, order == 1 ? InputCoin.First : new PowerFactory(order, InputCoin.First));
        List<Carrier> Found(int order) => [.. Cancelled(f - start, order).Select(rest => (PowerOfP(order) * rest).Map(1, start))];
        return Enumerable.Range(1, MaxOrder).Reverse().Select(Found).FirstOrDefault(found => found.Count > 0) ?? [];
    }

    // A value that is merely small would become a pole. It must be one that rounding, in p or in the formula's own terms, can account for.
    private static bool VanishesAtZero(Expr f)
    {
        var tape = new Tape(f);
        return Math.Abs(tape.Evaluate(0)) <= Carrier.Rounding && tape.Enclose(new Interval(-Carrier.Rounding, Carrier.Rounding)).Contains(0);
    }

    // f / p^order, where f vanishes to that order at 0, as in sin(p)/p.
    private IEnumerable<Carrier> Cancelled(Expr f, int order)
    {
        double factorial = 1;
        for (int i = 1; i <= order; factorial *= i++)
        {
            if (!VanishesAtZero(f) || UnitInterval.Bound(f, SmoothnessPieces) is not { IsBounded: true, Doubts: 0 })
            {
                return [];
            }

            f = f.Derivative(UnitInterval.X);
        }

        return planner.Arranged(f).Select(slope => new Carrier(slope.Low / factorial, slope.High / factorial, new Averaged(order, slope.Coin)));
    }

    // p^k / bottom, where the bottom vanishes to that order at 0, as in p/(exp(p) - 1).
    private IEnumerable<Carrier> Inverted(Monomial top, Expr bottom) =>
        from factor in top.Factors
        where factor.Base.Is(UnitInterval.X) && double.IsInteger(factor.Power) && factor.Power is > 0 and <= MaxOrder
        from quotient in Cancelled(bottom, (int)factor.Power)
        where quotient.Width > 0
        from inverse in PowerRules.Raise(quotient, -1)
        from rest in planner.Of(top.Without(factor).ToExpr())
        select rest * inverse;

    // top / bottom = (1/m) (m top) / (m top + rest), where the multiple m makes a term of the top cancel from the rest.
    private IEnumerable<Carrier> Shares(TermSum<Monomial> top, TermSum<Monomial> bottom) =>
        from multiple in top.Terms.SelectMany(term => bottom.Terms.Where(term.IsLike).Select(like => like.Coefficient / term.Coefficient)).Distinct().Take(2)
        from part in planner.Of(top.Factored()).Select(carrier => carrier.Map(multiple))
        where part.Low >= 0 && part.High > 0
        from rest in planner.Of(bottom.Plus(top, -multiple).Factored())
        where rest.Low >= 0 && rest.High > 0
        select new Carrier(0, 1 / multiple, new TwoCoin(part.High / (part.High + rest.High), part.Share(), rest.Share()));

    // u^r log(u) = -(1/r) (-v log v), with v = u^r.
    private IEnumerable<Carrier> Entropies(Monomial others, Expr u) =>
        from factor in others.Factors
        where factor.Base.Is(u) && factor.Power > 0
        from v in planner.Of(Expr.Pow(u, factor.Power))
        where v.IsProbability
        from rest in planner.Of(others.Without(factor).ToExpr())
        select rest * new Carrier(0, -1 / factor.Power, new Entropy(v.ToFactory()));
}
