namespace ExactSim.Formulas;

/// <summary>
/// Parses formulas by precedence climbing. From loosest to tightest: ||, &amp;&amp;, comparisons, + and -, * and /,
/// prefix signs, and ^, which groups to the right.
/// </summary>
internal sealed class Parser
{
    private const int Comparison = 3, Tightest = 6;

    private readonly FormulaText source;
    private readonly Scope scope;
    private readonly List<Token> tokens;
    private int next, depth;

    private Parser(FormulaText source, Scope scope, List<Token>? tokens)
    {
        this.source = source;
        this.scope = scope;
        this.tokens = tokens ?? Read(source, scope);
    }

    private Token Current => tokens[next];

    /// <param name="source">The text.</param>
    /// <param name="scope">The names that it may use.</param>
    /// <param name="part">The tokens of the formula, with an end, if it is only a part of the text.</param>
    public static Expr Parse(FormulaText source, Scope scope, List<Token>? part = null)
    {
        var parser = new Parser(source, scope, part);
        Expr result = parser.Binary(1);
        parser.ExpectEnd();
        return part is null ? RequireFinite(source, result) : result;
    }

    /// <summary>Refuses a formula whose constant parts are not all finite. One with symbols is checked again when they have their values.</summary>
    public static Expr RequireFinite(FormulaText source, Expr formula) => Expr.InOrder(formula).Exists(node => node.IsConstant && !double.IsFinite(node.Value))
        ? throw ExactSimException.Invalid(
            $"{source} has a part that is not a finite number.",
            $"Look for a division by zero, an overflow, or a root or logarithm of a negative number.")
        : formula;

    /// <summary>Parses <c>Name(a, b, ...)</c>, whatever the name, as distributions are written.</summary>
    public static (Token Name, Expr[] Arguments) ParseCall(FormulaText source, Scope scope, string example, List<Token>? part = null)
    {
        var parser = new Parser(source, scope, part);
        Token name = parser.tokens[parser.next++];
        if (name.Kind != TokenKind.Name)
        {
            throw source.Error(name.Position, $"a name is expected here, as in '{example}'.");
        }

        Expr[] arguments = parser.At("(") ? parser.Arguments() : [];
        if (Precedence(parser.Current) > 0 || parser.At("^"))
        {
            throw source.Error(parser.Current.Position, $"one law is expected here, as in '{example}', and no arithmetic outside its brackets.");
        }

        parser.ExpectEnd();
        return (name, arguments);
    }

    private static List<Token> Read(FormulaText source, Scope scope)
    {
        if (source.Text.Length > FormulaText.MaxLength)
        {
            throw ExactSimException.Limit(
                $"-{source.Parameter} has {source.Text.Length:N0} characters, past the limit of {FormulaText.MaxLength:N0}.",
                $"Shorten it, for instance by naming constants with -Parameter.");
        }

        List<Token> tokens = new Lexer(source, allowsQuotes: scope.Lookups.Count > 0).ReadAll();
        return tokens[0].Kind != TokenKind.End ? tokens : throw ExactSimException.Invalid($"-{source.Parameter} is empty. Give a number or a formula.");
    }

    private static int Precedence(Token token) => token.Kind != TokenKind.Symbol ? 0 : token.Text switch
    {
        "||" => 1,
        "&&" => 2,
        "<" or "<=" or ">" or ">=" or "==" or "!=" => Comparison,
        "+" or "-" => 4,
        "*" or "/" => 5,
        _ => 0,
    };

    private static Expr Not(Expr e) => Expr.Apply(Op.Equal, e, 0);

    private static Expr Truth(Expr e) => e.Op is Op.Less or Op.LessOrEqual or Op.Equal ? e : Not(Not(e));

    private static Expr Combine(string symbol, Expr a, Expr b) => symbol switch
    {
        "||" => Expr.If(a, 1, Truth(b)),
        "&&" => Expr.If(a, Truth(b), 0),
        "<" => Expr.Apply(Op.Less, a, b),
        "<=" => Expr.Apply(Op.LessOrEqual, a, b),
        ">" => Expr.Apply(Op.Less, b, a),
        ">=" => Expr.Apply(Op.LessOrEqual, b, a),
        "==" => Expr.Apply(Op.Equal, a, b),
        "!=" => Not(Expr.Apply(Op.Equal, a, b)),
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        _ => a / b,
    };

    private bool At(string symbol) => Current.Kind == TokenKind.Symbol && Current.Text == symbol;

    private bool Take(string symbol)
    {
        bool found = At(symbol);
        next += found ? 1 : 0;
        return found;
    }

    private Expr Binary(int loosest)
    {
        Expr left = Prefixed();
        Expr? compared = null;
        while (Precedence(Current) is int precedence && precedence >= loosest)
        {
            string symbol = tokens[next++].Text;
            Expr right = Binary(precedence + 1);

            // 0 < x < 1 reads as in mathematics.
            left = precedence == Comparison && compared is not null
                ? Combine("&&", left, Combine(symbol, compared, right))
                : Combine(symbol, left, right);
            compared = precedence == Comparison ? right : null;
        }

        return left;
    }

    private Expr Nested(int loosest)
    {
        if (++depth > FormulaText.MaxNesting)
        {
            throw source.Error(
                Current.Position, $"the nesting passes the limit of {FormulaText.MaxNesting} levels. Flatten the formula.", Refusal.LimitExceeded);
        }

        Expr inner = Binary(loosest);
        depth--;
        return inner;
    }

    // A bracket right after a sign or ^ is one level of nesting with it, not two.
    private Expr Operand()
    {
        if (!At("("))
        {
            return Nested(Tightest);
        }

        Expr bracket = Primary();
        return Take("^") ? Expr.Pow(bracket, Nested(Tightest)) : bracket;
    }

    private Expr Prefixed()
    {
        if (At("-") || At("+") || At("!") || At("√"))
        {
            string symbol = tokens[next++].Text;
            Expr operand = Operand();
            return symbol switch { "-" => -operand, "!" => Not(operand), "√" => Function.Sqrt.Of(operand), _ => operand };
        }

        Expr primary = Primary();
        return Take("^") ? Expr.Pow(primary, Operand()) : primary;
    }

    private Expr Primary()
    {
        Token token = tokens[next++];
        switch (token.Kind)
        {
            case TokenKind.Number:
                return token.Value;
            case TokenKind.Name when scope.Lookups.TryGetValue(token.Text, out Func<string, Expr>? lookup):
                return lookup(Key(token));
            case TokenKind.Name when At("(") && (Builtins.Find(token.Text) is not null || scope.Find(token.Text) is null):
                return Call(token);
            case TokenKind.Name:
                return scope.Read(token.Text) ?? throw source.Error(token.Position, Unknown(token.Text));
            case TokenKind.Symbol when token.Text == "(":
                Expr inner = Nested(1);
                Close(token);
                return inner;
            default:
                throw source.Error(token.Position, MissingOperand(token));
        }
    }

    private string MissingOperand(Token found) => tokens[..(next - 1)] switch
    {
        [.., { Text: ")" }, { Text: "+" }] or [.., { Text: "^" }, { Text: "+" }] =>
            "nothing follows the '+'. For the positive part of a, write max(a, 0); for a sum, add the other term.",
        _ when found.Kind == TokenKind.End => "the formula ends too soon. Add a number or a name, or remove the last operator.",
        _ => $"a number, a name or '(' is expected before '{found.Text}'.",
    };

    private string Unknown(string name) =>
        Builtins.Find(name) is null ? scope.Explain(name) : $"'{name}' is a function. Put its argument in brackets, as in {name}(x).";

    // The one argument of a lookup. A key that is a single word needs no quotes.
    private string Key(Token function)
    {
        if (!Take("(") || Current.Kind is not (TokenKind.Quoted or TokenKind.Name) || tokens[++next] is not { Kind: TokenKind.Symbol, Text: ")" })
        {
            throw source.Error(function.Position, $"'{function.Text}' takes one name in quotes, as in {function.Text}('Acme Corp').");
        }

        return tokens[next++ - 1].Text;
    }

    private Expr Call(Token name)
    {
        Builtin function = Builtins.Find(name.Text) ?? throw source.Error(name.Position, UnknownFunction(name.Text));
        int first = next;
        Expr[] arguments = Arguments();
        if (arguments.Length < function.MinArguments || arguments.Length > function.MaxArguments)
        {
            string wanted = function.MaxArguments > function.MinArguments ? $"at least {function.MinArguments}" : $"{function.MinArguments}";
            string mend = arguments.Length > function.MaxArguments ? Notation.ForExtraArguments(name.Text, tokens[first..next]) : "";
            throw source.Error(name.Position, $"'{name.Text}' takes {wanted} argument{(function.MinArguments == 1 ? "" : "s")}, not {arguments.Length}.{mend}");
        }

        return function.Build(arguments);
    }

    private string UnknownFunction(string name)
    {
        if (Notation.ForFunction(name) is { } mend)
        {
            return $"'{name}' is not a known function. {mend}";
        }

        string[] known = [.. Builtins.Names.Concat(scope.Lookups.Keys).Order(StringComparer.Ordinal)];
        if (scope.Main is { } main && Notation.IsTimeInBrackets(tokens, next) && Spelling.Nearest(name, known) is null)
        {
            return $"'{name}' is not a known function. {main.Role} is called {main.Name}, with no argument; write out anything else as a formula.";
        }

        return $"'{name}' is not a known function. " + (Spelling.Nearest(name, known) is { } meant
            ? $"Did you mean '{meant}'?"
            : $"The functions are {string.Join(", ", known)}. For a product, write {name}*(...).");
    }

    private Expr[] Arguments()
    {
        Token open = tokens[next++];
        List<Expr> arguments = [];
        if (!At(")"))
        {
            do
            {
                arguments.Add(Nested(1));
            }
            while (Take(","));
        }

        Close(open);
        return [.. arguments];
    }

    private void Close(Token open)
    {
        if (!Take(")"))
        {
            throw Current.Kind == TokenKind.End ? source.Error(open.Position, "this '(' is never closed. Add a ')'.") : Unexpected();
        }
    }

    private void ExpectEnd()
    {
        if (Current.Kind != TokenKind.End)
        {
            throw Unexpected();
        }
    }

    private ExactSimException Unexpected()
    {
        Token before = tokens[next - 1];
        return source.Error(Current.Position, Current.Text switch
        {
            ")" => "this ')' closes nothing. Remove it, or add a '('.",
            "," when before.Kind == TokenKind.Number && tokens[next + 1] is { Kind: TokenKind.Number } after =>
                $"a comma only separates a function's arguments. Write decimals with a point, as in {before.Text}.{after.Text}, "
                + (after.Text.Length == 3 ? $"and thousands with no separator, as in {before.Text}{after.Text}." : "and no thousands separators."),
            "," => "a comma only separates a function's arguments. Remove it.",
            "!" => "'!' means 'not', and goes before its condition. For a factorial, write factorial(n).",
            _ => Notation.ForMissingOperator(tokens, next, scope),
        });
    }
}
