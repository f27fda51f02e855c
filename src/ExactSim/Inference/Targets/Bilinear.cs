using ExactSim.Formulas;

namespace ExactSim.Inference.Targets;

/// <summary>A term as a sum of products, each of a formula of the variables and a formula of one row of data.</summary>
internal sealed record Bilinear((Expr Free, Expr Data)[] Products)
{
    private const int MaxProducts = 128;

    /// <summary>The form, or null if the structure shows none. Products of two sums are not multiplied out, since their parts could cancel.</summary>
    public static Bilinear? Of(Expr term, Func<Expr, Dependence> dependence) => term.Fold<Bilinear?>((e, p) =>
    {
        Bilinear? form = dependence(e) switch
        {
            Dependence.Data => new([(1, e)]),
            not Dependence.Both => new([(e, 1)]),
            _ => (e.Op, p) switch
            {
                (Op.Add, [{ } a, { } b]) => new([.. a.Products, .. b.Products]),
                (Op.Subtract, [{ } a, { } b]) => new([.. a.Products, .. b.Map(free => -free, data => data)]),
                (Op.Multiply or Op.Divide, [{ } a, { Products: [var by] }]) => new(a.Map(free => e.With([free, by.Free]), data => e.With([data, by.Data]))),
                (Op.Multiply, [{ Products: [var by] }, { } b]) => new(b.Map(free => by.Free * free, data => by.Data * data)),
                (Op.If, [_, { } a, { } b]) when dependence(e[0]) == Dependence.Data =>
                    new([.. a.Map(free => free, data => Expr.If(e[0], data, 0)), .. b.Map(free => free, data => Expr.If(e[0], 0, data))]),
                (Op.If, [_, { } a, { } b]) when dependence(e[0]) == Dependence.Free =>
                    new([.. a.Map(free => Expr.If(e[0], free, 0), data => data), .. b.Map(free => Expr.If(e[0], 0, free), data => data)]),
                _ => null,
            },
        };
        return form?.Products.Length <= MaxProducts ? form : null;
    });

    /// <summary>The sum over the rows; null if a column is not finite.</summary>
    public Expr? Sum(StateLayout layout)
    {
        double[] totals = Array.ConvertAll(Products, product => product.Free.Is(0) ? 0 : layout.Column(product.Data).Sum());
        return Array.TrueForAll(totals, double.IsFinite) ? Combine(totals) : null;
    }

    /// <summary>
    /// The sum over the rows of the square; null if a column is not finite. Givens rotations reduce the rows to a triangle
    /// with the same sum of squares, which keeps the digits that sums of squares and products would lose.
    /// </summary>
    public Expr? SumOfSquares(StateLayout layout)
    {
        double[][] columns = Array.ConvertAll(Products, product => layout.Column(product.Data));
        double[][] triangle = Array.ConvertAll(Products, _ => new double[Products.Length]);
        double[] rest = new double[Products.Length];
        for (int row = 0; row < layout.RowCount; row++)
        {
            for (int i = 0; i < rest.Length; i++)
            {
                rest[i] = columns[i][row];
            }

            for (int i = 0; i < rest.Length; i++)
            {
                Rotate(triangle[i].AsSpan(i), rest.AsSpan(i));
            }
        }

        return triangle.All(line => line.All(double.IsFinite)) ? triangle.Aggregate((Expr)0, (sum, line) => sum + Expr.Pow(Combine(line), 2)) : null;
    }

    private static void Rotate(Span<double> kept, Span<double> rest)
    {
        if (rest[0] != 0)
        {
            double length = double.Hypot(kept[0], rest[0]), cos = kept[0] / length, sin = rest[0] / length;
            for (int i = 0; i < kept.Length; i++)
            {
                (kept[i], rest[i]) = ((cos * kept[i]) + (sin * rest[i]), (cos * rest[i]) - (sin * kept[i]));
            }
        }
    }

    private Expr Combine(double[] weights) =>
        weights.Zip(Products).Where(pair => pair.First != 0).Aggregate((Expr)0, (sum, pair) => sum + (pair.First * pair.Second.Free));

    private (Expr, Expr)[] Map(Func<Expr, Expr> free, Func<Expr, Expr> data) => Array.ConvertAll(Products, product => (free(product.Free), data(product.Data)));
}
