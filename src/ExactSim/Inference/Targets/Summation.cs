using ExactSim.Formulas;

namespace ExactSim.Inference.Targets;

/// <summary>What a formula depends on: the chain's variables, a row of data, both or neither.</summary>
[Flags]
internal enum Dependence
{
    None = 0,
    Free = 1,
    Data = 2,
    Both = Free | Data,
}

/// <summary>Adds a formula up over the rows of data. What has sufficient statistics is reduced to them now, and only the rest is left as a loop.</summary>
internal sealed class Summation(StateLayout layout, Observations data)
{
    private readonly Dictionary<ExprKey, Dependence> dependences = [];

    public Expr Of(Expr formula, FormulaText source)
    {
        Expr reduced = 0, loop = 0;
        foreach ((double factor, Expr term) in LinearForm.Of(formula).Terms)
        {
            if (Reduce(term, source) is { } sum)
            {
                reduced += factor * sum;
            }
            else
            {
                loop += factor * term;
            }
        }

        return loop.IsConstant ? reduced : reduced + Loop(Hoist(loop));
    }

    /// <summary>The sum of a series that reads a column.</summary>
    public Expr Of(StateEntry.Series series) => layout.Add(series with { Order = Keep(Hoist(series.Order)), Argument = Keep(Hoist(series.Argument)) });

    private Expr Loop(Expr term) => layout.Keep(term, () => new StateEntry.Total(term));

    private Expr? Reduce(Expr term, FormulaText source)
    {
        if (DependenceOf(term) == Dependence.Data && Array.FindIndex(layout.Column(term), value => !double.IsFinite(value)) is >= 0 and var row)
        {
            throw ExactSimException.Invalid(
                $"{source} is impossible or has no value at {data.Place(row)} of -Data, whatever the variables are.",
                $"Mend that row, or choose a law whose range holds it.");
        }

        if (Bilinear.Of(term, DependenceOf) is { } linear)
        {
            return linear.Sum(layout);
        }

        // A square, as in a normal likelihood, times or over formulas of the variables.
        Stack<Func<Expr, Expr>> factors = new();
        while ((term.Op == Op.Multiply && DependenceOf(term[0]) < Dependence.Data)
            || (term.Op is Op.Multiply or Op.Divide && DependenceOf(term[1]) < Dependence.Data))
        {
            Expr outer = term;
            bool isFirst = DependenceOf(outer[1]) < Dependence.Data;
            factors.Push(inner => outer.With(isFirst ? [inner, outer[1]] : [outer[0], inner]));
            term = outer[isFirst ? 0 : 1];
        }

        return term.Op == Op.Power && term[1].Is(2) && Bilinear.Of(term[0], DependenceOf)?.SumOfSquares(layout) is { } squares
            ? factors.Aggregate(squares, (inner, apply) => apply(inner))
            : null;
    }

    // Takes out of the loop each part that depends on the variables alone, or on the data alone.
    private Expr Hoist(Expr term) => term.Fold<Expr>((e, parts) => DependenceOf(e) != Dependence.Both ? e : e.With(Array.ConvertAll(parts, Keep)));

    private Expr Keep(Expr part) => part.Arguments.Length == 0 ? part : DependenceOf(part) switch
    {
        Dependence.Free => layout.Keep(part, () => new StateEntry.Shared(part)),
        Dependence.Data => layout.Keep(part, () => new StateEntry.Datum(new(layout.Column(part)))),
        _ => part,
    };

    private Dependence DependenceOf(Expr formula)
    {
        foreach (Expr node in dependences.ContainsKey(formula.Key) ? [] : Expr.InOrder(formula))
        {
            dependences[node.Key] = node.Op == Op.Variable
                ? (layout[(int)node.Value] is StateEntry.Datum ? Dependence.Data : Dependence.Free)
                : node.Arguments.Aggregate(Dependence.None, (all, argument) => all | dependences[argument.Key]);
        }

        return dependences[formula.Key];
    }
}
