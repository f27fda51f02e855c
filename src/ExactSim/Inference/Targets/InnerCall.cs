using ExactSim.Formulas;

namespace ExactSim.Inference.Targets;

/// <summary>A call within a formula's text, of a function that only the formulas of chains have.</summary>
internal sealed record InnerCall(FormulaText Source, string Name, int Start, int Open, int Close)
{
    public string Text => Source.Text[Start..(Close + 1)];

    /// <summary>A name that is as long as the call, so that the positions in errors stay right.</summary>
    public string StandIn => FormattableString.Invariant($"_{Start}").PadRight(Text.Length, '_');

    public FormulaText Argument => Source with { Text = Source.Text[(Open + 1)..Close] };

    /// <summary>The last call of any of these functions, which therefore has no other within it.</summary>
    public static InnerCall? Last(FormulaText source, params string[] functions)
    {
        // The parser refuses a text that is too long.
        List<Token> tokens = source.Text.Length > FormulaText.MaxLength ? [] : new Lexer(source).ReadAll();
        for (int i = tokens.Count - 2; i >= 0; i--)
        {
            if (tokens[i + 1].Text == "(" && Array.Find(functions, name => name.Equals(tokens[i].Text, StringComparison.OrdinalIgnoreCase)) is { } name)
            {
                int depth = 0;
                Token? close = tokens.Skip(i + 1).FirstOrDefault(token =>
                    (depth += token.Text switch { "(" => 1, ")" => -1, _ => 0 }) == (token.Text == "," ? 1 : 0));
                if (close is null)
                {
                    throw source.Error(tokens[i + 1].Position, "this '(' is never closed. Add a ')'.");
                }

                if (close == tokens[i + 2] || close.Text == ",")
                {
                    throw source.Error(close.Position, $"'{name}' takes 1 argument. Close it with ')', and write decimals with a point.");
                }

                return new InnerCall(source, name, tokens[i].Position, tokens[i + 1].Position, close.Position);
            }
        }

        return null;
    }

    /// <summary>The text with the <see cref="StandIn"/> in the call's place.</summary>
    public FormulaText Rest => Source with { Text = Source.Text[..Start] + StandIn + Source.Text[(Close + 1)..] };
}
