using System.Globalization;

namespace ExactSim.Formulas;

internal enum TokenKind
{
    Number,
    Name,
    Symbol,
    Quoted,
    End,
}

/// <summary>A token. A symbol's text is its plain spelling, whatever was pasted.</summary>
internal sealed record Token(TokenKind Kind, string Text, int Position, double Value = 0);

/// <summary>
/// Splits a formula into tokens. Text in quotes is one only where it is allowed. A text of statements also has =, ~, ; and line ends for symbols,
/// and comments from # on.
/// </summary>
internal sealed class Lexer(FormulaText source, bool allowsQuotes = false)
{
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹", OpeningQuotes = "'\"‘“", ClosingQuotes = "'\"’”";

    private static readonly string[] Pairs = ["**", "<=", ">=", "==", "!=", "&&", "||"];

    private readonly string text = source.Text;
    private readonly List<Token> tokens = [];
    private int position;

    public static bool IsName(string name) => name.Length > 0 && StartsName(name[0]) && name.All(ContinuesName);

    public List<Token> ReadAll()
    {
        while (position < text.Length)
        {
            char c = text[position];
            if (source.HasLines && c == '#')
            {
                ReadWhile(next => next != '\n');
            }
            else if (source.HasLines && (c is '\n' or ';' or '~' or '∼' || (c == '=' && Peek(1) != '=')))
            {
                tokens.Add(new Token(TokenKind.Symbol, c == '∼' ? "~" : c.ToString(), position++));
            }
            else if (char.IsWhiteSpace(c) || char.GetUnicodeCategory(c) == UnicodeCategory.Format)
            {
                position++;
            }
            else if (char.IsAsciiDigit(c) || (c == '.' && char.IsAsciiDigit(Peek(1))))
            {
                ReadNumber();
            }
            else if (IsFraction(c))
            {
                tokens.Add(new Token(TokenKind.Number, c.ToString(), position++, char.GetNumericValue(c)));
            }
            else if (c == 'π')
            {
                tokens.Add(new Token(TokenKind.Name, "π", position++));
            }
            else if (StartsName(c))
            {
                int start = position;
                tokens.Add(new Token(TokenKind.Name, ReadWhile(ContinuesName), start));
            }
            else if (Superscripts.Contains(c) || (c == '⁻' && Superscripts.Contains(Peek(1))))
            {
                ReadSuperscript();
            }
            else if (allowsQuotes && OpeningQuotes.Contains(c))
            {
                ReadQuoted(ClosingQuotes[OpeningQuotes.IndexOf(c)]);
            }
            else
            {
                ReadSymbol();
            }
        }

        tokens.Add(new Token(TokenKind.End, "", text.Length));
        return tokens;
    }

    private static bool IsFraction(char c) => c is (>= '¼' and <= '¾') or (>= '⅐' and <= '⅞');

    private static bool StartsName(char c) => (char.IsLetter(c) && c != 'π') || c == '_';

    private static bool ContinuesName(char c) => StartsName(c) || char.IsAsciiDigit(c);

    private char Peek(int ahead) => position + ahead < text.Length ? text[position + ahead] : '\0';

    private string ReadWhile(Func<char, bool> belongs)
    {
        int start = position;
        while (position < text.Length && belongs(text[position]))
        {
            position++;
        }

        return text[start..position];
    }

    private void ReadNumber()
    {
        int start = position;
        ReadWhile(c => char.IsAsciiDigit(c) || c == '.');
        int sign = Peek(1) is '+' or '-' or '−' ? 1 : 0;
        if (Peek(0) is 'e' or 'E' && char.IsAsciiDigit(Peek(1 + sign)))
        {
            position += 1 + sign;
            ReadWhile(char.IsAsciiDigit);
        }

        string digits = text[start..position].Replace('−', '-');
        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            throw source.Error(start, $"'{digits}' is not a number. Write one decimal point at most, and no thousands separators.");
        }

        // A mixed number, such as 1½.
        if (IsFraction(Peek(0)) && digits.All(char.IsAsciiDigit))
        {
            value += char.GetNumericValue(text[position++]);
        }

        tokens.Add(double.IsFinite(value)
            ? new Token(TokenKind.Number, text[start..position], start, value)
            : throw source.Error(start, $"'{digits}' is too large. Numbers end at 1.8e308."));
    }

    private void ReadSuperscript()
    {
        int start = position, sign = text[position] == '⁻' ? -1 : 1;
        position += sign < 0 ? 1 : 0;
        double power = ReadWhile(Superscripts.Contains).Aggregate(0.0, (sum, digit) => (10 * sum) + Superscripts.IndexOf(digit));
        tokens.Add(new Token(TokenKind.Symbol, "^", start));
        tokens.Add(new Token(TokenKind.Number, text[start..position], start, sign * power));
    }

    // A doubled mark stands for itself, as in PowerShell.
    private void ReadQuoted(char mark)
    {
        int start = position;
        List<string> pieces = [];
        do
        {
            position++;
            pieces.Add(ReadWhile(c => c != mark));
            position += position < text.Length ? 1 : throw source.Error(start, $"this quotation mark is never closed. Add a {mark}.");
        }
        while (Peek(0) == mark);
        tokens.Add(new Token(TokenKind.Quoted, string.Join(mark, pieces), start));
    }

    private void ReadSymbol()
    {
        string? pair = Array.Find(Pairs, candidate => string.CompareOrdinal(text, position, candidate, 0, 2) == 0);
        char c = text[position];
        string symbol = pair == "**" ? "^" : pair ?? c switch
        {
            '+' or '-' or '*' or '/' or '^' or '(' or ')' or ',' or '<' or '>' or '!' or '√' => c.ToString(),
            '−' or '–' or '‐' or '‑' => "-",
            '×' or '·' or '⋅' or '∙' or '∗' => "*",
            '÷' or '∕' => "/",
            '≤' => "<=",
            '≥' => ">=",
            '≠' => "!=",
            _ => throw source.Error(position, $"'{Shown(c)}' has no meaning in a formula. {MendAt(c)}"),
        };
        tokens.Add(new Token(TokenKind.Symbol, symbol, position));
        position += pair is null ? 1 : 2;
    }

    private static string Shown(char c) => char.IsControl(c) || char.IsSurrogate(c) ? $"U+{(int)c:X4}" : c.ToString();

    private string MendAt(char c) => source.HasLines && c is '\'' or '’' or '′' && tokens is [.., { Kind: TokenKind.Name } name]
        ? $"For a derivative, write d{name.Text}/dt."
        : c == '=' && source.Parameter == "Drift" && tokens is [{ Text: ['d', _, ..] }, ..]
            ? "Give whole equations to -Equation, or the right-hand side alone here."
        : MendFor(c);

    private static string MendFor(char c) => c switch
    {
        '=' => "Give the right-hand side alone, or write == to compare.",
        '&' => "Write && for 'and'.",
        '|' => "Write abs(x) for an absolute value, or || for 'or'.",
        '[' or ']' or '{' or '}' => "Use round brackets, and call functions by name alone, as in sin(x).",
        '$' => "Write names without $, and give constants with -Parameter @{ name = value }.",
        '%' => "Write a percentage as a fraction, such as 0.05 for 5%, or a remainder as mod(a, b).",
        '⁺' or '₊' => "For the positive part of a, write max(a, 0).",
        >= '₀' and <= '₉' => "Write the digits of a name on the line, as in x0.",
        '∞' => "A formula must be finite. Leave out a level that is never reached.",
        '\\' => "Write LaTeX's names without \\, and its fractions as (a)/(b).",
        '‰' => "Write it as a fraction, such as 0.005.",
        ';' => "Separate arguments with commas.",
        '?' or ':' => "Write if(condition, a, b).",
        '.' => "Call functions by name alone, as in sin(x), and write powers as x^2.",
        _ when char.IsNumber(c) || char.IsSymbol(c) || char.IsSurrogate(c) => "Write what it means in plain digits, letters and operators.",
        _ => "Remove it.",
    };
}
