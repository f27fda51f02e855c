using ExactSim.Formulas;
using ExactSim.Sampling;

namespace ExactSim.Inference.Targets;

/// <summary>A formula of the draws whose mean is estimated.</summary>
internal sealed record Quantity(Statistic Statistic, Expr Formula)
{
    /// <summary>Reads -Statistic. Each is named by its text, and a condition is a probability.</summary>
    public static Quantity[] ParseAll(IEnumerable<string>? texts, Func<FormulaText, Expr> parse) =>
    [
        .. from text in texts ?? []
           let formula = parse(new FormulaText("Statistic", text))
           select new Quantity(new Statistic(text.Trim(), IsCondition(formula)), formula),
    ];

    /// <summary>The refusal for a draw at which the formula has no finite value.</summary>
    public ExactSimException Fault(double value, string place) => ExactSimException.Invalid(
        $"-Statistic '{Statistic.Name}' {(double.IsNaN(value) ? "has no value" : "is infinite")} at the draw {place}.",
        $"Guard it with if(condition, a, b), or narrow the range with -Lower and -Upper.");

    private static bool IsCondition(Expr formula) => formula.Fold<Expr?>((e, parts) =>
        e.Op is Op.Less or Op.LessOrEqual or Op.Equal || e.Is(0) || e.Is(1) || (e.Op == Op.If && parts is [_, not null, not null]) ? e : null) is not null;
}
