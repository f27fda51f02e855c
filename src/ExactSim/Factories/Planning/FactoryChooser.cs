using ExactSim.Factories.Algebra;
using ExactSim.Factories.Envelopes;
using ExactSim.Factories.Schemes;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Factories.Planning;

/// <summary>A factory for a formula, and the range that -Epsilon promises its value to be in, if it rests on that.</summary>
internal sealed record Choice(Factory Factory, Interval? Promise = null);

/// <summary>Picks the cheapest factory for a formula, or says why there is none.</summary>
internal sealed class FactoryChooser(FormulaText source, Expr f, FactoryMethod method, double? epsilon, long? maxFlip = null)
{
    public const double LeastEpsilon = 1e-6;

    /// <summary>Past this many flips for a draw, the slower searches are worth their time.</summary>
    private const double Dear = 500;

    private readonly CarrierPlanner planner = new(method, mayEnvelopParts: false);

    public Choice Choose()
    {
        List<Carrier> carriers = planner.Arranged(f);
        if (carriers.Find(carrier => carrier.Width == 0) is { } constant)
        {
            return new(Constant(constant.Low));
        }

        Choice? choice = method switch
        {
            FactoryMethod.NacuPeres => Doubling(),
            FactoryMethod.VonNeumann => null,
            FactoryMethod.Polynomial when planner.Rational(f) is { } ratio && RatioRules.Polynomial(ratio) is { } textbook => new(textbook),
            _ => Search(carriers),
        };
        return choice ?? throw Unfit();
    }

    // Under the promise, a cut at 1 or at 0 is never reached.
    private static Expr Uncut(Expr e)
    {
        bool IsCut(Expr side) => side.IsConstant && (e.Op == Op.Min ? side.Value >= 1 : side.Value <= 0);
        int cut = e.Op is Op.Min or Op.Max ? Array.FindIndex(e.Arguments, IsCut) : -1;
        return cut < 0 ? e : Uncut(e[1 - cut]);
    }

    private Factory Constant(double value) => method switch
    {
        _ when !Carrier.Constant(value).IsProbability =>
            throw ExactSimException.Invalid($"{source} is {value}, which is not a probability. Give a function with values from 0 to 1."),
        FactoryMethod.Auto or FactoryMethod.VonNeumann when value == 0.5 => new VonNeumann(),
        FactoryMethod.Auto or FactoryMethod.Polynomial => Carrier.Constant(value).ToFactory(),
        _ => throw ExactSimException.OutOfReach($"-Method {method} does not fit {source}, which is the constant {value}. Leave -Method out."),
    };

    private Choice? Search(List<Carrier> carriers)
    {
        Carrier? direct = Cheapest(carriers);

        // Neither envelopes nor Huber's factory can beat this.
        if (direct?.Cost <= TaylorEnvelopes.FirstStart && method != FactoryMethod.Envelope)
        {
            return new(direct.ToFactory());
        }

        Interval? promise = direct is null ? Examine() : null;
        Expr g = promise is null ? f : Uncut(f);
        Interval range = RangeOf(g, promise);
        Carrier? best = Cheapest([direct, .. Tightened(planner.Arranged(g)), new EnvelopeRules(planner).Whole(promise is { } kept ? Cut(g, kept) : g)]);
        if (!(best?.Cost < Dear))
        {
            best = Cheapest([best, .. Tightened(planner.Expanded(g)), .. Tightened(new CarrierPlanner(method, mayEnvelopParts: true).Arranged(g))]);
        }

        IEnumerable<Carrier?> Tightened(IEnumerable<Carrier> found) => found.Select(carrier => carrier.Tighten(range));
        return best is null ? null : new(best.ToFactory(), promise);
    }

    // A cut at the promise changes nothing for a coin that keeps it, and holds envelopes inside [0, 1].
    private Expr Cut(Expr e, Interval promise)
    {
        if (double.IsFinite(promise.High))
        {
            e = Apart(e) is ({ } top, { } bottom) ? top / Expr.Apply(Op.Max, bottom, top / promise.High) : Expr.Apply(Op.Min, e, promise.High);
        }

        return double.IsFinite(promise.Low) ? Expr.Apply(Op.Max, e, promise.Low) : e;
    }

    // A quotient with a pole is cut in its denominator, so that the pole goes too.
    private (Expr? Top, Expr? Bottom) Apart(Expr e)
    {
        if (UnitInterval.Bound(e).IsBounded || Expr.InOrder(e).Count > CarrierPlanner.MaxNodes)
        {
            return default;
        }

        Monomial whole = planner.Normal(e).AsProduct();
        Monomial bottom = new Monomial(1, Array.FindAll(whole.Factors, factor => factor.Power < 0)).Raise(-1);
        return UnitInterval.IsNeverNegative(bottom.ToExpr()) ? (whole.Times(bottom).ToExpr(), bottom.ToExpr()) : default;
    }

    private Interval RangeOf(Expr g, Interval? promise)
    {
        Interval bounds = Expr.InOrder(g).Count <= CarrierPlanner.MaxNodes ? RangeFinder.Over(g, new Interval(0, 1), 0).Bounds : UnitInterval.Bound(g);
        bounds = bounds.IsBounded ? bounds : Interval.Whole;
        bounds = promise is { } kept ? new(Math.Max(bounds.Low, kept.Low), Math.Min(bounds.High, kept.High)) : bounds;
        return bounds.Width >= 0
            ? bounds
            : throw ExactSimException.Invalid(
                $"For no p is {source} as far inside [0, 1] as -Epsilon {epsilon} promises. Scale the function, or lower -Epsilon.");
    }

    private Carrier? Cheapest(IEnumerable<Carrier?> carriers) =>
        carriers.Where(carrier => carrier is { IsProbability: true } && carrier.Coin.Uses(method)).MinBy(carrier => carrier!.Cost);

    /// <summary>Refuses a function that can have no factory. One that reaches 0 or 1 has one under -Epsilon, whose promise is returned.</summary>
    private Interval? Examine()
    {
        var found = new Existence(f);
        if (found.Gap is { } gap)
        {
            throw ExactSimException.Invalid(
                $"{source} has no value at p = {gap:G6}. A factory does not know p, so give a function that is defined from 0 to 1.");
        }

        if (found.Jump is { } jump)
        {
            throw ExactSimException.OutOfReach(
                $"No factory exists for {source}: it is discontinuous at p = {jump:G6}, and no finite number of flips tells on which side p lies.",
                $"Join the pieces.");
        }

        if ((found.Ceiling ?? found.Floor) is not { } contact)
        {
            return null;
        }

        if (epsilon is { } margin)
        {
            return new Interval(found.Floor is null ? double.NegativeInfinity : margin, found.Ceiling is null ? double.PositiveInfinity : 1 - margin);
        }

        throw NoFactory(contact, isCeiling: found.Ceiling is not null);
    }

    private ExactSimException NoFactory(Contact contact, bool isCeiling)
    {
        FormattableString reason = $"it reaches {(isCeiling ? 1 : 0)} at p = {contact.Place:G6}, inside (0, 1),";
        FormattableString rule = $"and only a constant function may (Keane and O'Brien 1994).";
        if (contact.IsBeyond)
        {
            reason = $"it is {contact.Value:G6} at p = {contact.Place:G6}, which is not a probability,";
            rule = $"and it is not enough that p keeps it within [0, 1] (corollary 3.3).";
        }

        // No coin could keep a promise about a function that is never inside.
        Interval range = UnitInterval.Bound(f);
        FormattableString mend = $"give -Epsilon to promise that its value for your coin is {(isCeiling ? "at most 1 - Epsilon" : "at least Epsilon")}.";
        if (range.Low >= 1 - LeastEpsilon || range.High <= LeastEpsilon)
        {
            mend = $"give a -Magnitude well above its size, for draws that are unbiased estimates of it.";
        }

        return ExactSimException.OutOfReach($"No factory exists for {source}:", reason, rule, $"Scale the function, or", mend);
    }

    private Choice? Doubling()
    {
        if (planner.Normal(f).Terms is [{ Coefficient: 1, Factors: [{ Power: < 0 } decay] }] && decay.Base.Is(Function.Exp.Of(UnitInterval.X)))
        {
            return DoublingChain.Choose(source, -decay.Power, epsilon, maxFlip);
        }

        // A cut below 1 is part of the function. Otherwise the promise gives a place to cut at no cost.
        int cut = f.Op == Op.Min ? Array.FindIndex(f.Arguments, side => side.IsConstant && side.Value < 1) : -1;
        if (planner.Rational(cut < 0 ? Uncut(f) : f[1 - cut]) is not { IsPolynomial: true, Degree: 1 } line
            || !line.Top[0].IsZero || line.Top[1] != 2 * line.Bottom[0])
        {
            return null;
        }

        Interval? promise = cut < 0 ? Examine() : null;
        double half = cut < 0 ? Math.Min(epsilon!.Value / 2, NacuPeres.WidestEpsilon) : (1 - f[cut].Value) / 2;
        return half is >= NacuPeres.MinEpsilon and < NacuPeres.MaxEpsilon
            ? new(NacuPeres.Create(half), promise)
            : throw ExactSimException.OutOfReach(
                $"-Method NacuPeres needs 2*p to be cut above 0.75 and at most at {1 - (2 * NacuPeres.MinEpsilon)}, not at {1 - (2 * half):G6}.",
                $"Leave -Method out.");
    }

    private ExactSimException Unfit()
    {
        if (method != FactoryMethod.Auto)
        {
            string others = new FactoryChooser(source, f, FactoryMethod.Auto, epsilon).Choose().Factory.Name;
            string scope = method switch
            {
                FactoryMethod.NacuPeres => " It is for min(2*p, c), and with -Epsilon for 2*p and exp(-a*p).",
                FactoryMethod.VonNeumann => " It is for the constant 1/2.",
                _ => "",
            };
            return ExactSimException.OutOfReach($"-Method {method} does not fit {source}.{scope} Leave -Method out, and {others} is used.");
        }

        // The factory is refused either way. This only chooses the words.
        string verdict = UnitInterval.Bound(f) is { IsBounded: true, Low: > 0, High: < 1 } && Continuity.Holds(f, new Interval(0, 1))
            ? "A factory exists in theory, since the function is continuous and stays inside (0, 1)"
            : "A factory may still exist in theory: it does if the function is continuous, stays inside (0, 1) for p inside (0, 1), "
                + "and nears 0 and 1 no faster than a power of p or 1 - p";
        return ExactSimException.OutOfReach(
            $"ExactSim has no factory for {source}. {verdict} (Keane and O'Brien 1994).",
            $"Write it as a product or mixture of simpler functions, keep it further from 0 and 1, or give your own -LowerEnvelope and -UpperEnvelope.");
    }
}
