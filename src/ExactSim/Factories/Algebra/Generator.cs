using ExactSim.Formulas;

namespace ExactSim.Factories.Algebra;

/// <summary>
/// A formula t in which others may be rational: p itself, a root of which other roots are powers,
/// an exponential of which other exponentials are powers, or any other call.
/// </summary>
internal sealed class Generator
{
    /// <summary>A power within this share of a multiple of the unit is that multiple.</summary>
    private const double PowerRounding = 1e-15;

    /// <summary>Powers are matched if they are whole multiples of the smallest over at most this.</summary>
    private const int MaxDivisor = 6;

    private readonly Dictionary<ExprKey, Ratio?> ratios = [];
    private readonly HashSet<ExprKey> atoms = [];

    /// <summary>A generator with no powers of its own.</summary>
    public Generator(Expr value)
        : this(value, [new Occurrence(value, 1, 1)], 1)
    {
    }

    private Generator(Expr value, IEnumerable<Occurrence> parts, double unit)
    {
        Value = value;
        foreach (Occurrence part in parts)
        {
            atoms.Add(part.Node.Key);
            ratios[part.Node.Key] = double.IsNormal(part.Multiple) ? Ratio.Variable.Raise(part.Power / unit)?.Times(Ratio.Constant(part.Multiple)) : null;
        }
    }

    public Expr Value { get; }

    /// <summary>The generators other than p that the formulas show.</summary>
    public static IEnumerable<Generator> In(Expr[] formulas, Generator plain, Func<Expr, TermSum<Monomial>> normal)
    {
        List<Expr> nodes = Expr.InOrder(formulas);
        IEnumerable<Generator?> roots = nodes
            .Where(node => node.Function == Function.Sqrt || (node.Op == Op.Power && node[1].IsConstant && !double.IsInteger(node[1].Value)))
            .GroupBy(node => node[0].Key, (_, like) =>
                Root([.. like.Select(node => new Occurrence(node, 1, node.Op == Op.Power ? node[1].Value : 0.5))], plain));
        IEnumerable<Generator?> exponentials = nodes
            .Where(node =>
                node.Function == Function.Exp && normal(node).Terms is [{ Factors: [{ Base.Op: Op.Call } only] }] && only.Base.Function == Function.Exp)
            .Select(node => (Node: node, Term: normal(node).Terms[0]))
            .GroupBy(pair => pair.Term.Factors[0].Base.Key, (_, like) =>
                Exponential(
                    like.First().Term.Factors[0].Base[0],
                    [.. like.Select(pair => new Occurrence(pair.Node, pair.Term.Coefficient, pair.Term.Factors[0].Power))]));
        IEnumerable<Generator> calls = nodes.Where(node => node.Op == Op.Call && node.Function != Function.Sqrt && node.Function != Function.Exp)
            .Select(node => new Generator(node));
        return roots.Concat(exponentials).Concat(calls).OfType<Generator>();
    }

    /// <summary>A formula that holds this generator, as a rational function of it; null if it is not one.</summary>
    public Ratio? Express(Expr formula)
    {
        List<Expr> nodes = Expr.InOrder(formula);
        foreach (Expr node in nodes.Where(node => !ratios.ContainsKey(node.Key)))
        {
            ratios[node.Key] = Combine(node, Array.ConvertAll(node.Arguments, argument => ratios[argument.Key]));
        }

        return nodes.Exists(node => atoms.Contains(node.Key)) ? ratios[formula.Key] : null;
    }

    private static Ratio? Combine(Expr node, Ratio?[] parts) => (node.Op, parts) switch
    {
        (Op.Constant, _) when double.IsFinite(node.Value) => Ratio.Constant(node.Value),
        (Op.Add, [{ } a, { } b]) => a.Plus(b),
        (Op.Subtract, [{ } a, { } b]) => a.Plus(b, -1),
        (Op.Multiply, [{ } a, { } b]) => a.Times(b),
        (Op.Divide, [{ } a, { } b]) => a.Over(b),
        (Op.Power, [{ } a, _]) when node[1].IsConstant => a.Raise(node[1].Value),
        _ => null,
    };

    private static Generator? Root(Occurrence[] parts, Generator plain)
    {
        Expr @base = parts[0].Node[0];
        if (Unit([.. parts.Select(part => part.Power), 1]) is not { } unit || Ratio.Variable.Raise(1 / unit) is not { } whole)
        {
            return null;
        }

        // Where the base is a + b p, p itself is (t^m - a) / b.
        var generator = new Generator(Expr.Pow(@base, unit), parts, unit);
        if (plain.Express(@base) is { IsPolynomial: true, Degree: 1 } line)
        {
            generator.ratios[UnitInterval.X.Key] = whole.Plus(new Ratio(new(line.Top[0]), line.Bottom), -1)?.Over(new Ratio(new(line.Top[1]), line.Bottom));
        }

        generator.ratios[@base.Key] = whole;
        return generator;
    }

    private static Generator? Exponential(Expr exponent, Occurrence[] parts) =>
        Unit([.. parts.Select(part => part.Power)]) is { } unit ? new Generator(Function.Exp.Of(-unit * exponent), parts, -unit) : null;

    private static double? Unit(double[] powers) => Enumerable.Range(1, MaxDivisor)
        .Select(divisor => (double?)(powers.Min(Math.Abs) / divisor))
        .FirstOrDefault(unit => Array.TrueForAll(powers, power => Math.Abs(Math.IEEERemainder(power, unit!.Value)) < PowerRounding * Math.Abs(power)));

    /// <summary>A node that equals a multiple of a power of the generator's base.</summary>
    private sealed record Occurrence(Expr Node, double Multiple, double Power);
}
