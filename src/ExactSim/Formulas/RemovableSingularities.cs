namespace ExactSim.Formulas;

/// <summary>Gives a formula its limit where it is 0/0, as sin(x)/x is at 0. The places are the roots of its denominators.</summary>
internal static class RemovableSingularities
{
    /// <summary>Roots are sought this far to either side of zero, up to this many on each, within this budget of boxes for each.</summary>
    private const double Farthest = 1e15;

    private const int MaxRoots = 4, MaxBoxes = 600;

    /// <summary>The rewritten formula, and the places at which that changed it.</summary>
    public static (Expr Formula, List<double> Places) Fill(Expr formula, Expr variable, params Expr[] otherVariables)
    {
        Expr[] signs =
        [
            .. from node in Expr.InOrder(formula)
               let denominator = DenominatorOf(node)
               where denominator is not null && denominator.DependsOn(variable) && !Array.Exists(otherVariables, denominator.DependsOn)
               select Function.Sign.Of(denominator),
        ];
        List<double> places = [];
        foreach (double root in signs.Length == 0 ? [] : Roots(new SwitchSearch(variable, signs, MaxBoxes)))
        {
            Expr filled = new Factoring(variable, root, side: 0).WithLimits(formula);
            if (!filled.Is(formula))
            {
                places.Add(root);
                formula = filled;
            }
        }

        return (formula, places);
    }

    /// <summary>What a node divides by, if anything.</summary>
    public static Expr? DenominatorOf(Expr node) =>
        node.Op == Op.Divide ? node[1] : node.Op == Op.Power && node[1] is { IsConstant: true, Value: < 0 } ? node[0] : null;

    // Zero is always tried, since a root of high order there is too blurred to be isolated.
    private static List<double> Roots(SwitchSearch search)
    {
        List<double> roots = [0];
        foreach (int direction in (int[])[1, -1])
        {
            Switch? found = search.Next(search.At(0, direction)?.Beyond ?? 0, direction * Farthest);
            for (int count = 0; count < MaxRoots && found is { IsIsolated: true }; count++)
            {
                roots.Add(found.Place);
                found = search.Next(found.Beyond, direction * Farthest);
            }
        }

        return [.. roots.Distinct()];
    }
}
