using System.Text.RegularExpressions;

namespace ExactSim.Formulas;

/// <summary>
/// The mends for notation from papers and from other languages. Each must give what the writer meant: the advice to declare a constant,
/// or to put in a product, would make most of these into a valid formula with a wrong result.
/// </summary>
internal static partial class Notation
{
    private static readonly Dictionary<string, string> Operators = new(StringComparer.OrdinalIgnoreCase)
    {
        ["gt"] = ">",
        ["ge"] = ">=",
        ["lt"] = "<",
        ["le"] = "<=",
        ["eq"] = "==",
        ["ne"] = "!=",
        ["and"] = "&&",
        ["or"] = "||",
        ["not"] = "!",
    };

    /// <summary>The mend for a name that is not known, where its look shows that it is no constant; otherwise null.</summary>
    /// <param name="name">The name.</param>
    /// <param name="variable">What the formula is mainly a function of, if anything.</param>
    public static string? ForName(string name, MainVariable? variable)
    {
        if (Operators.TryGetValue(name, out string? symbol))
        {
            return $"'{name}' is no operator in a formula. Write {symbol} for it, with no hyphen.";
        }

        if (Noise().IsMatch(name))
        {
            return $"'{name}' is not written in a formula. Give the factor of dt as -Drift, that of dW as -Volatility, and that of dN as -JumpSize.";
        }

        return variable is not null && State().IsMatch(name) ? $"'{name}' is not a known name. {variable.Role} is called {variable.Name}: write that."
            : Subscripted().IsMatch(name) ? $"'{name}' is not a known name. Write out what varies as a formula, in place of its name."
            : null;
    }

    /// <summary>The mend for a function of the gamma family under a name from another language; otherwise null.</summary>
    public static string? ForFunction(string name) => name.ToUpperInvariant() switch
    {
        "GAMMA" or "TGAMMA" or "Γ" => "For the gamma function of a, write exp(lgamma(a)).",
        "GAMMALN" or "LOGGAMMA" or "LNGAMMA" => "Write lgamma for it.",
        "LBETA" or "BETALN" => "Write lgamma(a) + lgamma(b) - lgamma(a + b).",
        "LFACTORIAL" => "Write lgamma(a + 1).",
        "LCHOOSE" => "Write lgamma(a + 1) - lgamma(b + 1) - lgamma(a - b + 1).",
        _ => null,
    };

    /// <summary>The mend for two operands with no operator between them.</summary>
    /// <param name="tokens">The formula.</param>
    /// <param name="at">The place of the second operand.</param>
    /// <param name="scope">The names that are known.</param>
    public static string ForMissingOperator(List<Token> tokens, int at, Scope scope)
    {
        Token before = tokens[at - 1];
        Token after = tokens[at];
        if (before.Kind == TokenKind.Number && (after.Kind == TokenKind.Number || DigitGroup().IsMatch(after.Text)))
        {
            return "two numbers stand side by side. Write one number with no spaces or separators, as in 1000 or 1.5, or put an operator between two.";
        }

        if (after.Text == "(" && scope.IsVariable(before.Text) && IsTimeInBrackets(tokens, at))
        {
            return $"a variable takes no argument. Write {before.Text} alone, or {before.Text}*{tokens[at + 1].Text} for a product.";
        }

        bool isUnknown = after.Kind == TokenKind.Name && scope.Find(after.Text) is null;
        return isUnknown && (Operators.ContainsKey(after.Text) || Noise().IsMatch(after.Text))
            ? ForName(after.Text, null)!
            : $"an operator is missing before '{after.Text}'. For a product, write {before.Text}*{after.Text}.";
    }

    /// <summary>The mend for a call with too many arguments, whose tokens these are.</summary>
    public static string ForExtraArguments(string function, List<Token> call) => function.ToUpperInvariant() switch
    {
        "LOG" or "LN" when call.Count(token => token.Kind == TokenKind.Number) < 2 || !HasDecimalComma(call) =>
            " For the logarithm of a to the base b, write log(a)/log(b).",
        "LOG" or "LN" => " Write decimals with a point, not a comma; or for the logarithm of a to the base b, log(a)/log(b).",
        "NORMCDF" when !HasDecimalComma(call) || call.Count(token => token.Text == ",") == 2 =>
            " It is the standard normal law: write normcdf((a - mean)/sd).",
        _ => HasDecimalComma(call) ? " Write decimals with a point, not a comma." : "",
    };

    /// <summary>Whether the tokens from this place on are (t) or (T).</summary>
    public static bool IsTimeInBrackets(List<Token> tokens, int at) => tokens[at..] is [{ Text: "(" }, { Text: "t" or "T" }, { Text: ")" }, ..];

    private static bool HasDecimalComma(List<Token> call) =>
        Enumerable.Range(0, call.Count).Any(i => call[i..] is [{ Kind: TokenKind.Number }, { Text: "," }, { Kind: TokenKind.Number }, ..]);

    [GeneratedRegex(@"^(d[twbzxsnjq](_?t)?|[wb]_t)$", RegexOptions.IgnoreCase)]
    private static partial Regex Noise();

    [GeneratedRegex(@"^(s|x|[a-z]_t|[sxyv]t|state|price|value)$", RegexOptions.IgnoreCase)]
    private static partial Regex State();

    [GeneratedRegex(@"_t$")]
    private static partial Regex Subscripted();

    [GeneratedRegex(@"^(_[0-9]+)+$")]
    private static partial Regex DigitGroup();
}

/// <summary>The variable for which users are likely to write another name.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Role">What it is, to begin a sentence.</param>
internal sealed record MainVariable(string Name, string Role);
