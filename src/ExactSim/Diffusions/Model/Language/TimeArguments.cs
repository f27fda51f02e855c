using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>Reads X_t, X(t), X(t-) and dW(t), as books write them, for X and dW.</summary>
internal static class TimeArguments
{
    private const string Subscript = "_t";

    public static List<Token> Drop(List<Token> tokens)
    {
        // A constant may be called sigma_t, unless the equations themselves are written so.
        bool hasSubscripts = Enumerable.Range(0, tokens.Count - 1).Any(
            i => IsSubscripted(tokens[i]) && tokens[i].Text is ['d', >= 'A' and <= 'Z', ..] && (tokens[i + 1].Is("=") || tokens[i + 1].Is("/")));
        HashSet<string> varying = Varying(tokens);
        List<Token> kept = [];
        for (int i = 0; i < tokens.Count; i++)
        {
            Token token = tokens[i];
            kept.Add(hasSubscripts && IsSubscripted(token) ? token with { Text = token.Text[..^Subscript.Length] } : token);
            bool isDifferential = token.LooksDifferential() && (varying.Contains(token.Text[1..]) || token.Text[1] is 'W' or 'B' or 'Z');
            if (token.Kind == TokenKind.Name && (isDifferential || varying.Contains(token.Text)))
            {
                i += LengthOfArgument(tokens, i + 1);
            }
        }

        return kept;
    }

    private static bool IsSubscripted(Token token) =>
        token.Kind == TokenKind.Name && token.Text.Length > Subscript.Length && token.Text.EndsWith(Subscript, StringComparison.Ordinal);

    private static int LengthOfArgument(List<Token> tokens, int at) => tokens.GetRange(at, Math.Min(4, tokens.Count - at)) switch
    {
        [{ Text: "(" }, { Text: "t" }, { Text: ")" }, ..] => 3,
        [{ Text: "(" }, { Text: "t" }, { Text: "-" }, { Text: ")" }] => 4,
        _ => 0,
    };

    // The names that have a start, a rate or dates, or are defined with an argument. After any other, (t) may be meant as a factor.
    private static HashSet<string> Varying(List<Token> tokens)
    {
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        for (int i = 0; i + 4 < tokens.Count; i++)
        {
            bool isLeftSide = tokens[i + 1].Is("(") && tokens[i + 3].Is(")") && (tokens[i + 4].Is("=") || tokens[i + 4].Is("~"));
            if (isLeftSide && Builtins.Find(tokens[i].Text) is null)
            {
                names.Add(tokens[i + 2] is { Kind: TokenKind.Name, Text: not "t" } source ? source.Text : tokens[i].Text);
            }
        }

        return names;
    }
}
