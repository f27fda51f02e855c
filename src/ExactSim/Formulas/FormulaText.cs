namespace ExactSim.Formulas;

/// <summary>A formula as the user typed it, and the parameter that it was given to.</summary>
internal sealed record FormulaText(string Parameter, string Text)
{
    public const int MaxLength = 20_000;
    public const int MaxNesting = 200;

    private const int Window = 36;

    /// <summary>An error that shows the formula, with a caret under the fault.</summary>
    public ExactSimException Error(int position, string problem, Refusal reason = Refusal.InvalidInput)
    {
        int start = Math.Max(0, position - Window), end = Math.Min(Text.Length, position + Window);
        string lead = start > 0 ? "..." : "", line = Environment.NewLine;
        string caret = new string(' ', lead.Length + position - start) + "^";
        return new ExactSimException(
            reason,
            $"-{Parameter}, at character {position + 1}: {problem}{line}  {lead}{OneLine(Text[start..end])}{(end < Text.Length ? "..." : "")}{line}  {caret}");
    }

    /// <summary>The parameter and its formula, as messages name them.</summary>
    public override string ToString() => $"-{Parameter} '{OneLine(Text.Length > 2 * Window ? Text[..(2 * Window)] + "..." : Text)}'";

    private static string OneLine(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
}
