using ExactSim.Formulas;

namespace ExactSim.Distributions;

/// <summary>A function of one number that the user writes, such as a density or a distribution function: in x, or in t if that is a time.</summary>
internal static class LawFunction
{
    /// <summary>The formula, in variable 0. Where a constant has one of the two names, the variable has the other.</summary>
    /// <param name="source">The text.</param>
    /// <param name="constants">The user's constants.</param>
    /// <param name="warn">If given, a formula with both names is taken with a warning, and not refused.</param>
    public static Expr Parse(FormulaText source, IEnumerable<KeyValuePair<string, double>>? constants, Action<string>? warn = null)
    {
        bool IsConstant(string name) => constants?.Any(constant => constant.Key.Equals(name, StringComparison.OrdinalIgnoreCase)) == true;
        string[] variables = IsConstant("t") ? ["x"] : IsConstant("x") ? ["t"] : ["x", "t"];
        Expr formula = Parser.Parse(source, ConstantTable.ScopeOf(variables, constants));
        Expr x = Expr.Variable(0), t = Expr.Variable(1);
        if (formula.DependsOn(x) && formula.DependsOn(t))
        {
            string doubt = ExactSimException.Join(
                $"{source} has both x and t, and either one stands for its one variable.",
                $"Use one of them; or, if the other is a fixed number, give it as in -Parameter @{{ t = 1 }}.");
            if (warn is null)
            {
                throw new ExactSimException(Refusal.InvalidInput, doubt);
            }

            warn(doubt);
        }

        return formula.DependsOn(t) ? formula.Substitute(t, x) : formula;
    }
}
