namespace ExactSim.Formulas;

/// <summary>A formula as the user typed it, and the parameter that it was given to.</summary>
internal sealed record FormulaText(string Parameter, string Text)
{
    public const int MaxLength = 20_000;
    public const int MaxNesting = 200;

    private const int Window = 36;

    /// <summary>Whether it is a text of statements, whose errors give their line.</summary>
    public bool HasLines { get; init; }

    /// <summary>For one statement of such a text, that text and the statement's place in it.</summary>
    public (FormulaText Whole, int Position)? Within { get; init; }

    /// <summary>An error with a caret under the formula's beginning.</summary>
    public ExactSimException Error(string problem) => Within is var (whole, position) ? whole.Error(position, problem) : Error(0, problem);

    /// <summary>An error that shows the formula, with a caret under the fault.</summary>
    public ExactSimException Error(int position, string problem, Refusal reason = Refusal.InvalidInput)
    {
        int first = HasLines ? Text.AsSpan(0, position).LastIndexOf('\n') + 1 : 0;
        int last = HasLines && Text.IndexOf('\n', position) is >= 0 and int lineEnd ? lineEnd : Text.Length;
        int start = Math.Max(first, position - Window), end = Math.Min(last, position + Window);
        string lead = start > first ? "..." : "", line = Environment.NewLine;
        string place = HasLines ? $"line {LineAt(position)}, character {position - first + 1}" : $"character {position + 1}";
        string caret = new string(' ', lead.Length + position - start) + "^";
        return new ExactSimException(
            reason, $"-{Parameter}, at {place}: {problem}{line}  {lead}{OneLine(Text[start..end])}{(end < last ? "..." : "")}{line}  {caret}");
    }

    /// <summary>The number of the line that holds a position, from 1.</summary>
    public int LineAt(int position) => 1 + Text.AsSpan(0, position).Count('\n');

    /// <summary>The parameter and its formula, as messages name them.</summary>
    public override string ToString() => $"-{Parameter}{(Within is var (whole, position) ? $", line {whole.LineAt(position)}," : "")} "
        + $"'{OneLine(Text.Length > 2 * Window ? Text[..(2 * Window)] + "..." : Text)}'";

    private static string OneLine(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
}
