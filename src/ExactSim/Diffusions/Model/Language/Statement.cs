using ExactSim.Formulas;

namespace ExactSim.Diffusions;

internal enum StatementKind
{
    /// <summary>dX = a dt + b dW + c dN.</summary>
    Equation,

    /// <summary>X(0) = 1, or X(0) ~ law.</summary>
    Start,

    /// <summary>A constant or a shorthand.</summary>
    Definition,

    /// <summary>v ~ law.</summary>
    RandomConstant,
    Rate,
    Dates,
    Mark,
    Correlation,
    Wall,
}

/// <summary>One statement of a model's text.</summary>
/// <param name="Kind">What it says.</param>
/// <param name="Subject">The name that it is about.</param>
/// <param name="Left">The tokens before its = or ~; for a wall, all of them.</param>
/// <param name="Right">Those after it.</param>
/// <param name="Source">Its own text.</param>
internal sealed record Statement(StatementKind Kind, Token Subject, List<Token> Left, List<Token> Right, FormulaText Source)
{
    /// <summary>Whether it has ~ for =.</summary>
    public bool IsDraw { get; init; }

    /// <summary>Whether it is worded as the short form displays it, "N has rate". A constant may then have the source's name.</summary>
    public bool IsInWords { get; init; }

    /// <summary>Whether a comma joins it to the statement before it.</summary>
    public bool FollowsComma { get; init; }

    /// <summary>The subject's name, in the one spelling of all that are the same.</summary>
    public string Key => Greek.SpellOut(Subject.Text);

    /// <summary>Its text up to the = or ~.</summary>
    public string Head => Source.Text[..Source.Text.IndexOfAny(['=', '~', '∼'])].TrimEnd();

    /// <summary>An error with a caret under the token.</summary>
    public ExactSimException Error(Token at, string problem) => Source.Within!.Value.Whole.Error(at.Position, problem);

    public ExactSimException Error(string problem) => Error(Subject, problem);

    /// <summary>A part of it, with the end that the parser needs.</summary>
    public List<Token> Ended(List<Token> part)
    {
        int end = part.Count > 0 ? part[^1].Position + part[^1].Text.Length : int.MaxValue;
        return [.. part, new Token(TokenKind.End, "", Math.Min(end, Source.Within!.Value.Position + Source.Text.Length))];
    }

    /// <summary>Parses a part of it.</summary>
    public Expr Parse(List<Token> part, Scope scope) => Parser.Parse(Source.Within!.Value.Whole, scope, Ended(part));
}

/// <summary>Runs of tokens.</summary>
internal static class TokenRuns
{
    public static bool Is(this Token token, string symbol) => token.Kind == TokenKind.Symbol && token.Text == symbol;

    public static bool IsWord(this Token token, string word) => token.Kind == TokenKind.Name && token.Text.Equals(word, StringComparison.OrdinalIgnoreCase);

    public static bool LooksDifferential(this Token token) => token is { Kind: TokenKind.Name, Text: ['d' or 'D', _, ..] } && Lexer.IsName(token.Text[1..]);

    /// <summary>Whether an operand ends with it, so that a + or - after it is no sign.</summary>
    public static bool EndsOperand(this Token token) => token.Kind != TokenKind.Symbol || token.Is(")");

    /// <summary>The places of the tokens that no bracket encloses.</summary>
    public static IEnumerable<int> Outside(this List<Token> tokens)
    {
        for (int i = 0, depth = 0; i < tokens.Count; i++)
        {
            depth += tokens[i].Is("(") ? 1 : 0;
            if (depth <= 0)
            {
                yield return i;
            }

            depth -= tokens[i].Is(")") ? 1 : 0;
        }
    }

    /// <summary>The runs between those of the outer tokens that are separators.</summary>
    public static List<List<Token>> Split(this List<Token> tokens, Func<Token, bool> separates)
    {
        List<List<Token>> runs = [];
        int start = 0;
        foreach (int i in tokens.Outside().Where(i => separates(tokens[i])).Append(tokens.Count))
        {
            runs.Add(tokens[start..i]);
            start = i + 1;
        }

        return runs;
    }
}
