using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference.Targets;

/// <summary>A law of the catalogue as a chain's formulas state it, perhaps shifted and scaled: that of Offset + Scale * Call.</summary>
internal sealed record StatedLaw(FormulaText Source, LawCall Call, Expr Offset, Expr Scale)
{
    /// <summary>A number that misses a shifted and scaled count by this share of its terms is that count, as 0.7 is 7 times 0.1.</summary>
    public const double CountRounding = 1e-15;

    public bool IsPlain => Offset.Is(0) && Scale.Is(1);

    public bool IsFixed => Call.IsFixed && Offset.IsConstant && Scale.IsConstant;

    /// <summary>The ends of its range, as far as they are numbers.</summary>
    public Interval Range
    {
        get
        {
            (Expr low, Expr high) = Call.Support();
            var own = new Interval(low.IsConstant ? low.Value : double.NegativeInfinity, high.IsConstant ? high.Value : double.PositiveInfinity);
            return Offset.IsConstant && Scale.IsConstant ? Offset.Value + (Scale.Value * own) : Interval.Whole;
        }
    }

    /// <summary>The logarithm of its density at x, which is minus infinity outside its range.</summary>
    public Expr LogDensity(Expr x, ChainModel model)
    {
        Expr z = (x - Offset) / Scale;
        if (Call.IsDiscrete && !IsPlain && model.IsOfData(z))
        {
            Expr whole = Function.Floor.Of(z + 0.5), slack = CountRounding * (Function.Abs.Of(x) + Function.Abs.Of(Offset));
            z = Expr.If(Expr.Apply(Op.Less, slack, Function.Abs.Of((z - whole) * Scale)), z, whole);
        }
        (Expr low, Expr high) = Call.Support();
        Expr log = Call.LogDensity(z, model.Series) - (Call.IsDiscrete ? 0 : Function.Log.Of(Function.Abs.Of(Scale)));
        Expr[] breaches =
        [
            double.IsInfinity(low.Value) ? 0 : Expr.Apply(Op.Less, z, low),
            double.IsInfinity(high.Value) ? 0 : Expr.Apply(Op.Less, high, z),
            Call.IsDiscrete ? Expr.Apply(Op.Less, Function.Floor.Of(z), z) : 0,
        ];

        // A breach of the data alone stays a term of its own, which is checked once and leaves sufficient statistics as they are.
        return breaches.Aggregate(log, (rest, breach) =>
            model.IsOfData(breach) ? Expr.If(breach, double.NegativeInfinity, 0) + rest : Expr.If(breach, double.NegativeInfinity, rest));
    }
}
