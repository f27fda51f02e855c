namespace ExactSim.Formulas;

/// <summary>Finds a period from the structure of formulas.</summary>
internal static class Periodicity
{
    /// <summary>The slowest wave may turn this many times in one period of the whole.</summary>
    private const int MaxTurns = 12;

    /// <summary>Frequencies that agree to this share are taken as equal. Their phases then part no faster than by the rounding of the variable.</summary>
    private const double Rounding = 1e-15;

    /// <summary>The formulas' common period in a variable, if that occurs only in sines, cosines and remainders with commensurate frequencies.</summary>
    public static double? Of(Expr variable, params Expr[] formulas)
    {
        List<double> frequencies = [];
        HashSet<ExprKey> aperiodic = [variable.Key];
        foreach (Expr node in Expr.InOrder(formulas))
        {
            if (FrequencyOf(node, variable) is { } frequency)
            {
                frequencies.Add(frequency);
            }
            else if (Array.Exists(node.Arguments, argument => aperiodic.Contains(argument.Key)))
            {
                aperiodic.Add(node.Key);
            }
        }

        bool isPeriodic = frequencies.Count > 0 && !Array.Exists(formulas, formula => aperiodic.Contains(formula.Key));
        for (int turns = 1; turns <= MaxTurns && isPeriodic; turns++)
        {
            double fundamental = frequencies.Min() / turns;
            if (frequencies.TrueForAll(frequency => Math.Abs(Math.IEEERemainder(frequency, fundamental)) < Rounding * frequency))
            {
                return Math.Tau / fundamental;
            }
        }

        return null;
    }

    // In radians. A remainder is a - m floor(a / m).
    private static double? FrequencyOf(Expr node, Expr variable)
    {
        if (node.Function == Function.Sin || node.Function == Function.Cos)
        {
            return RateOf(node[0], variable) is { } rate ? Math.Abs(rate) : null;
        }

        if (node.Op != Op.Subtract)
        {
            return null;
        }

        (double modulus, Expr whole) = node[1] is { Op: Op.Multiply } product && product[0].IsConstant ? (product[0].Value, product[1]) : (1, node[1]);
        return whole.Function == Function.Floor && RateOf(whole[0], variable) is { } turns && RateOf(node[0], variable) is { } pace
            && Math.Abs((modulus * turns) - pace) < Rounding * Math.Abs(pace) ? Math.Tau * Math.Abs(turns) : null;
    }

    // Null unless the formula is linear in the variable, with a constant slope.
    private static double? RateOf(Expr formula, Expr variable) =>
        formula.Derivative(variable) is { IsConstant: true, Value: not 0 } rate && formula.IsRationalIn(variable) ? rate.Value : null;
}
