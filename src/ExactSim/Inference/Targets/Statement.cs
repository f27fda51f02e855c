using ExactSim.Formulas;

namespace ExactSim.Inference.Targets;

/// <summary>The two sides of a text such as 'y ~ Normal(mu, sigma)'.</summary>
internal sealed record Statement(FormulaText Subject, FormulaText Law)
{
    /// <summary>What a statement gives a law to; null for any other text, such as one whose ~ lies within a sum.</summary>
    public static string? SubjectOf(string text) =>
        text.Split('~', 2) is [var subject, _] && subject.Count('(') <= subject.Count(')') ? subject.Trim() : null;

    /// <summary>Null for a text that is no statement.</summary>
    public static Statement? Of(FormulaText source) =>
        SubjectOf(source.Text) is { } subject ? new(source with { Text = subject }, source with { Text = source.Text.Split('~', 2)[1].Trim() }) : null;
}
