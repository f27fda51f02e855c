namespace ExactSim.Formulas;

/// <summary>Gives a formula its limit where it is 0/0, as sin(x)/x is at 0. The places are the roots of its denominators.</summary>
internal static class RemovableSingularities
{
    /// <summary>Roots are sought this far to either side of zero, up to this many on each, within this budget of boxes for each.</summary>
    private const double Farthest = 1e15;

    /// <summary>A root is left at its roundest value if that is within this share of it.</summary>
    private const double Rounding = 1e-15;

    private const int MaxRoots = 4, MaxBoxes = 600;

    /// <summary>The rewritten formula, and the places at which that changed it.</summary>
    public static (Expr Formula, List<double> Places) Fill(Expr formula, Expr variable, params Expr[] otherVariables)
    {
        Expr[] denominators =
        [
            .. from node in Expr.InOrder(formula)
               let denominator = DenominatorOf(node)
               where denominator is not null && denominator.DependsOn(variable) && !Array.Exists(otherVariables, denominator.DependsOn)
               select denominator,
        ];
        List<double> places = [];
        foreach (double root in denominators.Length == 0 ? [] : Roots(variable, denominators))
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
    private static List<double> Roots(Expr variable, Expr[] denominators)
    {
        var search = new SwitchSearch(variable, denominators.Select(Function.Sign.Of), MaxBoxes);
        List<double> roots = [0];
        foreach (int direction in (int[])[1, -1])
        {
            Switch? found = search.Next(search.At(0, direction)?.Beyond ?? 0, direction * Farthest);
            for (int count = 0; count < MaxRoots && found is { IsIsolated: true }; count++)
            {
                roots.Add(Sharpen(found, variable, denominators));
                found = search.Next(found.Beyond, direction * Farthest);
            }
        }

        return [.. roots.Distinct()];
    }

    // Loose bounds, as on erf, blur a root by more than rounding. The rewritten formula would be off by as much, so a secant step closes in.
    private static double Sharpen(Switch root, Expr variable, Expr[] denominators)
    {
        double reach = root.Beyond - root.Place;
        foreach (Expr denominator in denominators)
        {
            var tape = new Tape(denominator.Substitute(variable, Expr.Variable(0)));
            double before = tape.Evaluate(root.Place - reach);
            double after = tape.Evaluate(root.Place + reach);
            double step = 2 * reach * tape.Evaluate(root.Place) / (after - before);
            if (before * after < 0 && Math.Abs(step) > Rounding * Math.Abs(root.Place))
            {
                return root.Place - step;
            }
        }

        return root.Place;
    }
}
