using System.Text.RegularExpressions;
using ExactSim.Distributions;
using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>Cuts a model's text into statements, and tells their kinds apart by their left sides.</summary>
internal sealed partial class StatementReader
{
    /// <summary>The longest text has room for every pair of a thousand motions. All but its plain correlations must fit in the second limit.</summary>
    public const int MaxLength = 25_000_000, MaxOtherLength = 1_000_000, MaxStatementLength = 100_000;

    private const string Forms = "Write dX = a dt + b dW + c dN, X(0) = 1, kappa = 1.5, v ~ Normal(0, 1), rate(N) = 2, dates(N) = 0.5, 1, "
        + "mark(N) ~ Exponential(1), corr(W1, W2) = 0.5 or reflect X >= 0.";

    private static readonly Dictionary<string, StatementKind> Keywords = new(StringComparer.OrdinalIgnoreCase)
    {
        ["rate"] = StatementKind.Rate,
        ["dates"] = StatementKind.Dates,
        ["mark"] = StatementKind.Mark,
        ["corr"] = StatementKind.Correlation,
    };

    private readonly FormulaText text;
    private readonly List<Statement> statements = [];

    private StatementReader(FormulaText text) => this.text = text;

    /// <summary>The statements. Every "name = formula" is a definition so far, since only the others can tell if the name is a differential.</summary>
    public static List<Statement> Read(string parameter, string text)
    {
        if (text.Length > MaxLength || (text.Length > MaxOtherLength && PlainCorrelation().Replace(text, "").Length > MaxOtherLength))
        {
            throw ExactSimException.Limit(
                $"-{parameter} has {text.Length:N0} characters, past the limit of {MaxOtherLength:N0}, or {MaxLength:N0} with its correlations.",
                $"Shorten it, for instance by naming what is repeated.");
        }

        if (!text.Contains('=', StringComparison.Ordinal) && Path.GetExtension(text.Trim()) is ['.', >= 'a' and <= 'z', ..] && parameter == "Equation")
        {
            throw ExactSimException.Invalid($"-Equation has no equation, and looks like the name of a file. Give a file to -Path.");
        }

        var reader = new StatementReader(new FormulaText(parameter, text.ReplaceLineEndings("\n")) { HasLines = true });
        foreach ((List<Token> run, int end) in reader.Runs(TimeArguments.Drop(new Lexer(reader.text).ReadAll())))
        {
            reader.AddListed(run, end);
        }

        return reader.statements;
    }

    [GeneratedRegex(@"corr\(\w{1,40}, ?\w{1,40}\) ?= ?[-+.\w]{1,40}[;\s]{0,8}", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex PlainCorrelation();

    private static bool IsRelation(Token token) => token.Is("=") || token.Is("~");

    private static bool IsWall(List<Token> tokens) =>
        tokens.Count > 0 && (tokens[0].IsWord("reflect") || tokens[0].IsWord("reflected")) && !tokens.Exists(IsRelation);

    private static bool IsRateInWords(List<Token> tokens) =>
        tokens is [{ Kind: TokenKind.Name }, var has, var rate, ..] && has.IsWord("has") && rate.IsWord("rate");

    // A line that is no statement itself goes on with one that is unfinished, or begins with an operator.
    private static bool Continues(List<Token> before, int depth, List<Token> line) => !line.Exists(IsRelation) && !IsWall(line) && !IsRateInWords(line)
        && (depth > 0 || !before[^1].EndsOperand() || (line[0].Kind == TokenKind.Symbol && !line[0].Is("(")));

    // Each run of tokens between semicolons and line ends, with the position at which it ends.
    private List<(List<Token> Tokens, int End)> Runs(List<Token> tokens)
    {
        List<(List<Token> Tokens, int End)> runs = [];
        bool isClosed = true;
        for (int i = 0, start = 0, depth = 0; i < tokens.Count; i++)
        {
            if (!(tokens[i].Is("\n") || tokens[i].Is(";") || tokens[i].Kind == TokenKind.End))
            {
                continue;
            }

            List<Token> line = tokens[start..i];
            start = i + 1;
            if (line.Count > 0)
            {
                int comment = text.Text.IndexOf('#', line[^1].Position, tokens[i].Position - line[^1].Position);
                int end = comment < 0 ? tokens[i].Position : comment;
                if (!isClosed && Continues(runs[^1].Tokens, depth, line))
                {
                    runs[^1].Tokens.AddRange(line);
                    runs[^1] = (runs[^1].Tokens, end);
                }
                else
                {
                    runs.Add((line, end));
                    depth = 0;
                }

                depth += line.Count(token => token.Is("(")) - line.Count(token => token.Is(")"));
                isClosed = false;
            }

            isClosed |= tokens[i].Is(";");
        }

        return runs;
    }

    // A comma parts statements too, where another = or ~ follows it.
    private void AddListed(List<Token> run, int end)
    {
        int start = 0;
        int comma = -1;
        bool hasRelation = IsRateInWords(run);
        foreach (int i in run.Outside())
        {
            if (IsRelation(run[i]) && hasRelation && comma > start)
            {
                Add(run[start..comma], run[comma].Position, followsComma: start > 0);
                start = comma + 1;
            }

            hasRelation |= IsRelation(run[i]);
            comma = run[i].Is(",") ? i : comma;
        }

        Add(run[start..], end, followsComma: start > 0);
    }

    private void Add(List<Token> tokens, int end, bool followsComma)
    {
        IEnumerable<string> lines = text.Text[tokens[0].Position..end].Split('\n').Select(line => line.Split('#')[0].Trim());
        var source = new FormulaText(text.Parameter, string.Join(' ', lines)) { Within = (text, tokens[0].Position) };
        if (source.Text.Length > MaxStatementLength)
        {
            throw text.Error(
                tokens[0].Position, $"this statement passes the limit of {MaxStatementLength:N0} characters. Shorten it.", Refusal.LimitExceeded);
        }

        int relation = tokens.FindIndex(IsRelation);
        if (relation >= 0 && tokens.FindIndex(relation + 1, IsRelation) is >= 0 and int second)
        {
            throw text.Error(tokens[second].Position, "a statement has one = or ~. Write == to compare, or ; before the next statement.");
        }

        Statement statement = IsWall(tokens) ? new Statement(StatementKind.Wall, tokens[0], tokens, [], source)
            : IsRateInWords(tokens) ? new Statement(StatementKind.Rate, tokens[0], [], tokens[3..], source) { IsInWords = true }
            : relation > 0 ? Classify(tokens[..relation], tokens[relation], tokens[(relation + 1)..], source)
            : throw text.Error(tokens[0].Position, $"this is no statement. {Forms}");
        statements.Add(statement with { FollowsComma = followsComma });
    }

    private Statement Classify(List<Token> left, Token relation, List<Token> right, FormulaText source)
    {
        bool isDraw = relation.Is("~");
        (StatementKind kind, Token subject) = left switch
        {
            [{ Kind: TokenKind.Name } name] => (isDraw ? StatementKind.RandomConstant : StatementKind.Definition, name),
            [{ Kind: TokenKind.Name } word, { Text: "(" }, { Kind: TokenKind.Name } name, .., { Text: ")" }] when Keywords.TryGetValue(word.Text, out var known)
                && left.Count == (known == StatementKind.Correlation ? 6 : 4) => (known, name),
            [{ Kind: TokenKind.Name } name, { Text: "(" }, { Kind: TokenKind.Number }, { Text: ")" }] => (StatementKind.Start, name),
            [{ Kind: TokenKind.Name } name, { Text: "(" }, { Text: "-" }, { Kind: TokenKind.Number }, { Text: ")" }] => (StatementKind.Start, name),
            _ when !isDraw && !IsOfFunction(left) && left.Exists(token => token.LooksDifferential() && !token.IsWord("dates")) =>
                (StatementKind.Equation, left[0]),
            _ => throw text.Error(left[0].Position, UnknownForm(left)),
        };
        if (isDraw != kind is StatementKind.Mark or StatementKind.RandomConstant && kind != StatementKind.Start)
        {
            throw text.Error(relation.Position, isDraw ? "this takes a formula, not a law. Write = for ~." : "a mark has a law. Write ~ for =.");
        }

        bool mayBeDrawn = !isDraw && kind is StatementKind.Start or StatementKind.Definition;
        if (mayBeDrawn && right is [{ Text: [>= 'A' and <= 'Z', _, ..] } law, { Text: "(" }, ..]
            && LawCatalog.Knows(law.Text) && (Builtins.Find(law.Text) is null || HasSeveralArguments(right)))
        {
            throw text.Error(relation.Position, $"{law.Text} is a law, and a draw from it is written with ~. Write ~ for =.");
        }

        return right.Count > 0
            ? new Statement(kind, subject, left, right, source) { IsDraw = isDraw }
            : throw text.Error(relation.Position, $"nothing follows the '{relation.Text}'. Add {(isDraw ? "a law, such as Normal(0, 1)" : "a formula")}.");
    }

    // Logistic(a) is a function, and Logistic(a, b) a law.
    private static bool HasSeveralArguments(List<Token> call)
    {
        int depth = 0;
        return call.Skip(1).TakeWhile(token => (depth += token.Text switch { "(" => 1, ")" => -1, _ => 0 }) > 0).Any(token => depth == 1 && token.Text == ",");
    }

    // As in dlog(S).
    private static bool IsOfFunction(List<Token> left) =>
        left is [var d, { Text: "(" }, ..] && d.LooksDifferential() && Builtins.Find(d.Text[1..]) is not null;

    private static string UnknownForm(List<Token> left) => left switch
    {
        [var d, ..] when d.IsWord("d") || IsOfFunction(left) =>
            "a differential is one word, such as dX. For that of a function of X, give the function a name of its own.",
        [{ Kind: TokenKind.Name } word, { Text: "(" }, ..] when !Keywords.ContainsKey(word.Text) && Spelling.Nearest(word.Text, Keywords.Keys) is { } meant =>
            $"'{word.Text}' begins no statement. Did you mean '{meant}'?",
        [{ Kind: TokenKind.Name } name, { Text: "(" }, { Kind: TokenKind.Name }, { Text: ")" }] when !Keywords.ContainsKey(name.Text) =>
            $"a shorthand takes no argument. Write {name.Text} = its formula, and use {name.Text} alone; or, for a source, rate({left[2].Text}) = 1.",
        _ => $"this is the left side of no statement. {Forms}",
    };
}
