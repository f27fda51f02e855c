using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>A formula of one path.</summary>
internal sealed class Payoff
{
    public static readonly string[] Variables = ["final", "average", "minimum", "maximum", "hit", "tau"];

    private static readonly Expr Hit = Expr.Variable(4), Tau = Expr.Variable(5);

    private Payoff(FormulaText source, Scope scope, Levels levels)
    {
        Expr formula = Parser.Parse(source, scope);
        Expr afterHit = formula.Substitute(Hit, 1);
        if (levels.IsOpen && (formula.DependsOn(Hit) || formula.DependsOn(Tau)))
        {
            throw ExactSimException.Invalid($"{source} uses hit or tau, but there is no barrier. Give -UpperLevel, -LowerLevel or both.");
        }

        Source = source;
        Evaluate = formula.CompileRow();
        NeedsPathAfterHit = Enumerable.Range(0, 4).Any(variable => afterHit.DependsOn(Expr.Variable(variable)));
        IsIndicator = Indicator.IsZeroOrOne(afterHit) && Indicator.IsZeroOrOne(formula.Substitute(Hit, 0));
    }

    public FormulaText Source { get; }

    /// <summary>Takes the variables in their order.</summary>
    public CompiledRow Evaluate { get; }

    /// <summary>False for a knock-out, whose paths can be left at the barrier.</summary>
    public bool NeedsPathAfterHit { get; }

    /// <summary>Whether the value is always 0 or 1, so that its mean is a probability.</summary>
    public bool IsIndicator { get; }

    /// <summary>The names that payoffs may use: the constants given, and those of the model that they do not replace.</summary>
    public static Scope NewScope(JumpDiffusionModel model, IEnumerable<KeyValuePair<string, double>>? constants)
    {
        KeyValuePair<string, double>[] own = [.. constants ?? []];
        string[] taken = [.. Variables, .. own.Select(pair => pair.Key)];
        return new Scope(Variables, [.. own, .. model.Parameter.ExceptBy(taken, pair => pair.Key, StringComparer.OrdinalIgnoreCase)])
        {
            Main = new MainVariable("final", "The value at the last time"),
        };
    }

    public static Payoff[] ParseAll(IReadOnlyList<string> formulas, Scope scope, Levels levels)
    {
        return formulas.Count > 0
            ? [.. formulas.Select(text => new Payoff(new FormulaText("Payoff", text), scope, levels))]
            : throw ExactSimException.Invalid($"-Payoff is empty. Give a formula, such as 'max(final - 100, 0)'.");
    }
}
