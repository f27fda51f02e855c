namespace ExactSim.Formulas;

/// <summary>An expression as a function of one variable times a function of another.</summary>
internal sealed record Separation(Expr First, Expr Second)
{
    private const int MaxFactors = 32;

    /// <summary>The two factors, found from the expression's structure; null if it shows none. A constant goes with the first.</summary>
    public static Separation? Of(Expr expression, Expr first, Expr second) => expression.Fold<Separation?>((e, p) =>
    {
        if (!e.DependsOn(second))
        {
            return new(e, 1);
        }

        return e.Op switch
        {
            Op.Multiply or Op.Divide when p is [{ } a, { } b] => new(e.With([a.First, b.First]), e.With([a.Second, b.Second])),
            Op.Add or Op.Subtract when p is [{ } a, { } b] && a.Second.Is(b.Second) => new(e.With([a.First, b.First]), a.Second),
            _ when !e.DependsOn(first) => new(1, e),
            Op.Add or Op.Subtract when p is [{ } a, { } b] && a.First.Is(b.First) => new(a.First, e.With([a.Second, b.Second])),
            Op.If when !e[0].DependsOn(second) && p is [_, { } a, { } b] && a.Second.Is(b.Second) => new(Expr.If(e[0], a.First, b.First), a.Second),
            Op.Power when e[1].IsConstant && p[0] is { } a => new(Expr.Pow(a.First, e[1]), Expr.Pow(a.Second, e[1])),
            Op.Call when (e.Function == Function.Sqrt || e.Function == Function.Abs) && p[0] is { } a => new(e.With([a.First]), e.With([a.Second])),
            Op.Call when e.Function == Function.Exp && Sum(e[0], first, second) is ({ } a, { } b) => new(Function.Exp.Of(a), Function.Exp.Of(b)),
            _ => null,
        };
    });

    /// <summary>The product of those of an expression's factors that depend on a variable.</summary>
    public static Expr WithoutFactorsFreeOf(Expr expression, Expr variable) => Product(Factors(expression).FindAll(factor => factor.DependsOn(variable)));

    /// <summary>A quotient with the common factors cancelled, which interval arithmetic would not see.</summary>
    public static Expr Quotient(Expr numerator, Expr denominator)
    {
        List<Expr> below = Factors(denominator);
        List<Expr> above = [];
        foreach (Expr factor in Factors(numerator))
        {
            if (below.FindIndex(factor.Is) is >= 0 and int common)
            {
                below.RemoveAt(common);
            }
            else
            {
                above.Add(factor);
            }
        }

        return Product(above) / Product(below);
    }

    private static Expr Product(List<Expr> factors) => factors.Aggregate((Expr)1, (product, factor) => product * factor);

    private static List<Expr> Factors(Expr expression) =>
        expression.Fold<List<Expr>>((e, parts) => e.Op == Op.Multiply && parts[0].Count + parts[1].Count <= MaxFactors ? [.. parts[0], .. parts[1]] : [e]);

    // The expression as a function of the first variable plus one of the second.
    private static (Expr? First, Expr? Second) Sum(Expr expression, Expr first, Expr second) =>
        expression.Fold<Expr[]?>((e, p) => !e.DependsOn(second) ? [e, 0] : !e.DependsOn(first) ? [0, e] : e.Op switch
        {
            Op.Add or Op.Subtract when p is [{ } a, { } b] => [e.With([a[0], b[0]]), e.With([a[1], b[1]])],
            Op.Multiply when e[0].IsConstant && p[1] is { } b => [e[0] * b[0], e[0] * b[1]],
            Op.Divide when e[1].IsConstant && p[0] is { } a => [a[0] / e[1], a[1] / e[1]],
            _ => null,
        }) is [var one, var other] ? (one, other) : default;
}
