using ExactSim.Factories.Algebra;
using ExactSim.Factories.Envelopes;
using ExactSim.Factories.Schemes;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Factories.Planning;

/// <summary>Carriers by envelopes, for a formula as a function of p, or of a part of it that holds every p.</summary>
internal sealed class EnvelopeRules(CarrierPlanner planner)
{
    private static readonly Expr Inner = Expr.Variable(1);

    /// <summary>Each try takes up to a tenth of a second, so a formula gets no more than this many.</summary>
    private int triesLeft = 16;

    /// <summary>A factory for the formula itself.</summary>
    public Carrier? Whole(Expr f) => Views(f).Select(view => Try(view.Outer, 0, 1, view.Coin)).FirstOrDefault(carrier => carrier is not null);

    /// <summary>Carriers for a part of a formula, which may have any bounded range.</summary>
    public IEnumerable<Carrier> Part(Expr f)
    {
        List<Carrier> Found(Expr outer, Factory coin) =>
            [.. Ranges(UnitInterval.Bound(outer)).Select(range => Try(outer, range.Low, range.High, coin)).OfType<Carrier>()];
        return Views(f).Select(view => Found(view.Outer, view.Coin)).FirstOrDefault(found => found.Count > 0) ?? [];
    }

    // Envelopes need room on both sides, and a product needs its factors to keep their signs.
    private static IEnumerable<Interval> Ranges(Interval bounds)
    {
        if (bounds.IsBounded && bounds.Width > 0)
        {
            yield return new(bounds.Low - (bounds.Width / 8), bounds.High + (bounds.Width / 8));
            if (bounds.Low > -bounds.Width / 100)
            {
                yield return new(0, bounds.High < 1.01 ? 1 : 1.125 * bounds.High);
            }
        }
    }

    private IEnumerable<(Expr Outer, Factory Coin)> Views(Expr f)
    {
        yield return (f, InputCoin.First);
        foreach (Expr part in Expr.InOrder(f).Where(node => node.Op is Op.Call or Op.Power && !node.Is(f)).Take(CarrierPlanner.MaxNodes))
        {
            if (triesLeft > 0 && f.Substitute(part, Inner) is var outer && !outer.DependsOn(UnitInterval.X)
                && planner.Arranged(part).MinBy(carrier => carrier.Width) is { } inner)
            {
                yield return (outer.Substitute(Inner, inner.Low + (inner.Width * UnitInterval.X)), inner.Coin);
            }
        }
    }

    private Carrier? Try(Expr f, double low, double high, Factory coin) =>
        triesLeft-- > 0 && TaylorEnvelopes.Create((f - low) / (high - low), coin) is { } factory ? new(low, high, factory) : null;
}
