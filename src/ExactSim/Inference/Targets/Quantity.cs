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
           select new Quantity(new Statistic(text.Trim(), Indicator.IsZeroOrOne(formula)), formula),
    ];

    /// <summary>The refusal for a draw at which the formula has no finite value.</summary>
    public ExactSimException Fault(double value, string place) => ExactSimException.Invalid(
        $"-Statistic '{Statistic.Name}' {(double.IsNaN(value) ? "has no value" : "is infinite")} at the draw {place}.",
        $"Guard it with if(condition, a, b), or narrow the range with -Lower and -Upper.");
}
