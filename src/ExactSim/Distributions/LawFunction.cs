using ExactSim.Formulas;

namespace ExactSim.Distributions;

/// <summary>A function of one number that the user writes, such as a density or a distribution function: in x, or in t if that is a time.</summary>
internal static class LawFunction
{
    /// <summary>The formula, in variable 0. Where a constant has one of the two names, the variable has the other.</summary>
    public static Expr Parse(FormulaText source, IEnumerable<KeyValuePair<string, double>>? constants)
    {
        bool IsConstant(string name) => constants?.Any(constant => constant.Key.Equals(name, StringComparison.OrdinalIgnoreCase)) == true;
        string[] variables = IsConstant("t") ? ["x"] : IsConstant("x") ? ["t"] : ["x", "t"];
        Expr formula = Parser.Parse(source, ConstantTable.ScopeOf(variables, constants));
        Expr x = Expr.Variable(0), t = Expr.Variable(1);
        if (formula.DependsOn(x) && formula.DependsOn(t))
        {
            throw ExactSimException.Invalid(
                $"{source} has both x and t, and either one stands for its one variable.",
                $"Use one of them; or, if the other is a fixed number, give it as in -Parameter @{{ t = 1 }}.");
        }

        return formula.DependsOn(t) ? formula.Substitute(t, x) : formula;
    }
}
