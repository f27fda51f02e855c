using ExactSim.Distributions;
using ExactSim.Formulas;

namespace ExactSim.Inference.Targets;

/// <summary>A call within a formula's text that only the formulas of chains have: of a sum over the data, or of a law.</summary>
/// <param name="Source">The whole text.</param>
/// <param name="Name">The name that is called.</param>
/// <param name="Open">The place of its opening bracket.</param>
/// <param name="Comma">The place of the comma after its first argument, if it has more.</param>
/// <param name="Close">The place of its closing bracket; null if it has none.</param>
internal sealed record InnerCall(FormulaText Source, Token Name, int Open, int? Comma, int? Close)
{
    public string Text => Source.Text[Name.Position..End];

    /// <summary>Whether it is all of the text.</summary>
    public bool IsWhole => Text.Length == Source.Text.Trim().Length;

    public bool IsMean => Name.Text.Equals("mean", StringComparison.OrdinalIgnoreCase);

    /// <summary>A name that is as long as the call, so that the positions in errors stay right.</summary>
    public string StandIn => FormattableString.Invariant($"{(IsSum ? "_" : "__")}{Name.Position}").PadRight(Text.Length, '_');

    public FormulaText Argument => Source with { Text = Source.Text[(Open + 1)..(End - 1)] };

    /// <summary>The text with the <see cref="StandIn"/> in the call's place.</summary>
    public FormulaText Rest => Source with { Text = Source.Text[..Name.Position] + StandIn + Source.Text[End..] };

    private int End => Close + 1 ?? Source.Text.Length;

    private bool IsSum => IsMean || Name.Text.Equals("sum", StringComparison.OrdinalIgnoreCase);

    // The function logistic takes one argument, and the law two.
    private bool IsLaw => LawCatalog.Knows(Name.Text) && (Builtins.Find(Name.Text) is null || Comma is not null);

    /// <summary>The last call of sum or mean, which therefore has no other within it.</summary>
    public static InnerCall? LastSum(FormulaText source)
    {
        InnerCall? call = AllIn(source).LastOrDefault(found => found.IsSum);
        if (call is { Comma: null, Close: null })
        {
            throw source.Error(call.Open, "this '(' is never closed. Add a ')'.");
        }

        return call is null || (call.Comma is null && !string.IsNullOrWhiteSpace(call.Argument.Text)) ? call : throw source.Error(
            call.Comma ?? call.End - 1, $"'{(call.IsMean ? "mean" : "sum")}' takes 1 argument. Close it with ')', and write decimals with a point.");
    }

    /// <summary>The first call of a law.</summary>
    public static InnerCall? FirstLaw(FormulaText source) => AllIn(source).FirstOrDefault(call => call.IsLaw);

    /// <summary>The first call of a name that is no function, which may be a misspelt law.</summary>
    public static InnerCall? FirstUnknown(FormulaText source) => AllIn(source).FirstOrDefault(call => !call.IsSum && Builtins.Find(call.Name.Text) is null);

    // The parser refuses a text that is too long. A sum may hold a statement, so ~ is let through.
    private static List<InnerCall> AllIn(FormulaText source)
    {
        List<Token> tokens = source.Text.Length > FormulaText.MaxLength ? [] : new Lexer(source with { HasLines = source.Text.Contains('~') }).ReadAll();
        List<InnerCall> calls = [];
        Stack<int?> open = new();
        foreach ((int i, Token token) in tokens.Index())
        {
            if (token.Text == "(")
            {
                bool isCall = i > 0 && tokens[i - 1].Kind == TokenKind.Name;
                open.Push(isCall ? calls.Count : null);
                calls.AddRange(isCall ? [new InnerCall(source, tokens[i - 1], token.Position, null, null)] : []);
            }
            else if (token.Text == ")" && open.TryPop(out int? closed) && closed is { } call)
            {
                calls[call] = calls[call] with { Close = token.Position };
            }
            else if (token.Text == "," && open.TryPeek(out int? current) && current is { } within)
            {
                calls[within] = calls[within] with { Comma = calls[within].Comma ?? token.Position };
            }
        }

        return calls;
    }
}
