namespace ExactSim.Formulas;

/// <summary>A multiple of something that is not itself a sum: a power of x, a product of powers, or any formula.</summary>
internal interface ITerm<T>
    where T : ITerm<T>
{
    bool IsZero { get; }

    /// <summary>A hash that like terms share. It spares a long sum the comparison of every pair.</summary>
    int Family => 0;

    /// <summary>Puts collected terms in their order; by default, that of their first use.</summary>
    static virtual IEnumerable<T> Arrange(IEnumerable<T> terms) => terms;

    /// <summary>Whether the two differ in their coefficients alone.</summary>
    bool IsLike(T other);

    /// <summary>The sum with a like term. Each kind of term has its own rule for what cancels to 0.</summary>
    T Plus(T later);

    T Times(double factor);
}

/// <summary>
/// A sum in which like terms are collected, and none is 0. Every normal form of a formula is one, and they differ in their kind of term:
/// powers of x to recognise closed forms, products of powers for factories, whole formulas for densities, and t^p (log t)^q for tails.
/// </summary>
internal sealed class TermSum<T>
    where T : class, ITerm<T>
{
    public TermSum(params IEnumerable<T> parts)
    {
        List<T> collected = [];

        // The terms of a family are chained: each has the place of the one before it, or -1.
        List<int> earlier = [];
        Dictionary<int, int> latest = [];
        foreach (T part in parts)
        {
            int last = latest.GetValueOrDefault(part.Family, -1), like = -1;
            for (int place = last; place >= 0; place = earlier[place])
            {
                like = part.IsLike(collected[place]) ? place : like;
            }

            if (like >= 0)
            {
                collected[like] = collected[like].Plus(part);
                continue;
            }

            latest[part.Family] = collected.Count;
            earlier.Add(last);
            collected.Add(part);
        }

        collected.RemoveAll(term => term.IsZero);
        Terms = [.. T.Arrange(collected)];
    }

    public T[] Terms { get; }

    /// <summary>The form of a sum, a difference or a constant multiple, from the forms of its arguments; null for any other node.</summary>
    public static TermSum<T>? OfLinear(Expr node, TermSum<T>[] arguments) => node.Op switch
    {
        Op.Add => arguments[0].Plus(arguments[1], 1),
        Op.Subtract => arguments[0].Plus(arguments[1], -1),
        Op.Multiply when node[0].IsConstant => arguments[1].Times(node[0].Value),
        _ => null,
    };

    /// <summary>This, plus a multiple of another.</summary>
    public TermSum<T> Plus(TermSum<T> other, double multiple) => new(Terms.Concat(other.Terms.Select(term => term.Times(multiple))));

    public TermSum<T> Times(double factor) => new(Terms.Select(term => term.Times(factor)));

    /// <summary>The product, multiplied out.</summary>
    public TermSum<T> Times(TermSum<T> other, Func<T, T, T> product) => new(Terms.SelectMany(a => other.Terms.Select(b => product(a, b))));

    public Expr ToExpr(Func<T, Expr> write) => Terms.Aggregate((Expr)0, (sum, term) => sum + write(term));
}
