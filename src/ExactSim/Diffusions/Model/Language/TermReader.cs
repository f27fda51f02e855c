using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>What a differential is that of.</summary>
internal enum Driver
{
    Time,
    Motion,
    Source,
    Variable,
}

/// <summary>A differential: its kind, and the number of its Brownian motion or the slot of its source or variable.</summary>
internal readonly record struct Differential(Driver Driver, int Number);

/// <summary>Reads an equation as a sum of differentials, each with its factor.</summary>
/// <param name="names">The model's names.</param>
/// <param name="scope">Their meanings.</param>
/// <param name="firstFree">The first position that no slot or symbol has. Differentials are parsed as variables from there on.</param>
internal sealed class TermReader(Declarations names, Scope scope, int firstFree)
{
    private readonly List<Differential> met = [];
    private readonly Dictionary<Differential, int> numbers = [];

    /// <summary>The number of each Brownian motion so far, by its name.</summary>
    public Dictionary<string, int> Motions { get; } = [];

    /// <summary>The factor of each differential on the right, in their order there.</summary>
    public OrderedDictionary<Differential, Expr> Read(Statement equation)
    {
        bool isDerivative = equation.Left is [.., { Text: "/" }, var time] && time.IsWord("dt");
        OrderedDictionary<Differential, Expr> terms = [];
        foreach (List<Token> term in isDerivative ? [AsTerm(equation)] : TermsOf(equation.Right))
        {
            bool isTakenOff = term is [{ Text: "-" }, _, ..] && term[0] != equation.Right[0];
            foreach ((Differential differential, Expr factor) in FactorsOf(equation, isTakenOff ? term[1..] : term))
            {
                RequireMark(equation, term, differential, factor);
                Expr sum = terms.GetValueOrDefault(differential, 0);
                terms[differential] = isTakenOff ? sum - factor : sum + factor;
            }
        }

        if (FactorsOf(equation, isDerivative ? equation.Left[..^2] : equation.Left) is not [({ Driver: Driver.Variable }, var scale)])
        {
            throw equation.Error(
                $"the left side may hold one differential, as in d{equation.Subject.Text} or d{equation.Subject.Text}/{equation.Subject.Text}.");
        }

        for (int i = 0; i < terms.Count; i++)
        {
            Expr factor = terms.GetAt(i).Value;
            terms.SetAt(i, scale.Op == Op.Divide ? factor * scale[1] / scale[0] : factor / scale);
        }

        return terms;
    }

    // The right side of dX/dt = f, as the term (f) dt.
    private List<Token> AsTerm(Statement equation)
    {
        if (equation.Right.Find(token => Resolve(token) is not null) is { } differential)
        {
            throw equation.Error(differential, $"a derivative has no differential. Write d{equation.Subject.Text} = a dt + b {differential.Text}.");
        }

        // Parsed alone, it has its own faults pointed out.
        equation.Parse(equation.Right, scope);
        int place = equation.Right[0].Position;
        return [new(TokenKind.Symbol, "(", place), .. equation.Right, new(TokenKind.Symbol, ")", place), equation.Left[^1]];
    }

    private static IEnumerable<List<Token>> TermsOf(List<Token> sum)
    {
        int start = 0;
        foreach (int i in sum.Outside().Where(i => i > 0 && (sum[i].Is("+") || sum[i].Is("-")) && sum[i - 1].EndsOperand()).Append(sum.Count))
        {
            yield return sum[start..i];
            start = i;
        }
    }

    private void RequireMark(Statement equation, List<Token> term, Differential differential, Expr factor)
    {
        if (!factor.DependsOn(Coefficient.Z))
        {
            return;
        }

        Token at = term.Find(token => token.IsWord("z")) ?? term[0];
        string? source = differential.Driver == Driver.Source ? names.Names[differential.Number].Trim('(', ')') : null;
        if (source is null || names.Find(StatementKind.Mark, source) is null)
        {
            throw equation.Error(at, source is null
                ? "z is the mark of an event, so it goes only with a source's differential. Write z dN, with rate(N) = 1 and mark(N) ~ Exponential(1)."
                : $"z is the mark of {source}, which has no law. Add one, such as mark({source}) ~ Exponential(1).");
        }
    }

    private Differential? Resolve(Token token)
    {
        if (token.IsWord("dt") || !token.LooksDifferential())
        {
            return token.IsWord("dt") ? new Differential(Driver.Time, 0) : null;
        }

        string name = token.Text[1..];
        string key = Greek.SpellOut(name);
        return names.IsDeclared(token.Text) ? null
            : names.FindSource(name) is { } source ? new Differential(Driver.Source, names.SlotOf(source))
            : names.Find(StatementKind.Equation, name) is { } equation ? new Differential(Driver.Variable, names.SlotOf(equation))
            : Declarations.MayBeBrownian(name) ? new Differential(Driver.Motion, Motions.TryAdd(key, Motions.Count) ? Motions.Count - 1 : Motions[key])
            : null;
    }

    private List<(Differential Differential, Expr Factor)> FactorsOf(Statement equation, List<Token> term)
    {
        List<Token> tokens = [];
        List<Token> differentials = [];
        foreach (Token token in term)
        {
            if (Resolve(token) is { } differential)
            {
                Declare(token, differential);
                differentials.Add(token);
                if (tokens.Count > 0 && tokens[^1].EndsOperand())
                {
                    tokens.Add(new Token(TokenKind.Symbol, "*", token.Position));
                }
            }

            tokens.Add(token);
        }

        // An unknown dN is a source that lacks its rate, unless it is a factor of a term that has its differential.
        Token? stranger = term.FindLast(token => token.LooksDifferential() && scope.Find(token.Text) is null && Builtins.Find(token.Text) is null);
        if (stranger is not null && (differentials.Count == 0 || char.IsUpper(stranger.Text[1])))
        {
            string name = stranger.Text[1..];
            string law = names.Find(StatementKind.RandomConstant, name) is null ? "" : $"Leave out {name} ~ ..., which makes it a constant. ";
            throw equation.Error(
                stranger, $"{name} has no rate. {law}Add rate({name}) = 1, or dates({name}) = 0.5, 1. A Brownian motion's name begins with W, B or Z.");
        }

        if (term.Find(token => token.Kind == TokenKind.Name && scope.Find(token.Text) is null && MendOf(token.Text) is not null) is { } slip)
        {
            throw equation.Error(slip, $"'{slip.Text}' is not a known name. {MendOf(slip.Text)}");
        }

        Expr parsed = equation.Parse(tokens, scope);
        Token first = term.Count > 1 && term[0].Is("+") ? term[1] : term[0];
        if (differentials.Count == 0 && !parsed.Is(0))
        {
            throw equation.Error(
                first, "this term has no differential. Add dt, dW or dN after it; a sum that shares one goes in brackets, as in (a - b*X) dt.");
        }

        return parsed.Is(0) ? [] : LinearForm(parsed) ?? throw equation.Error(
            differentials.Count > 1 ? differentials[1] : first,
            "each part of a term must be a factor times one differential, as in a dt or X*(b dW + c dN). "
            + (differentials.Count > 1 ? $"Look for a missing + or -; and if '{differentials[0].Text}' is a constant, give its value."
                : "Put a sum in brackets."));
    }

    // The mend for a name that has its differential glued to it, or that is a Brownian motion's own.
    private string? MendOf(string name) =>
        name.LastIndexOf('d') is > 0 and int cut && names.IsDeclared(name[..cut]) && Resolve(new Token(TokenKind.Name, name[cut..], 0)) is not null
            ? $"Put a space before the differential: {name[..cut]} {name[cut..]}."
        : name is ['W' or 'B'] or ['W' or 'B', >= '0' and <= '9']
            ? $"For the value of a Brownian motion, give it a variable: dY = d{name}; Y(0) = 0. For a constant, add {name} = 1.5."
        : null;

    private void Declare(Token token, Differential differential)
    {
        if (numbers.TryAdd(differential, met.Count))
        {
            met.Add(differential);
        }

        scope.Abbreviate(token.Text, Expr.Variable(firstFree + numbers[differential]), isShown: false);
    }

    // Null unless the term is a sum of differentials, each times a factor that has none. An empty list stands for such a factor.
    private List<(Differential Differential, Expr Factor)>? LinearForm(Expr term) => term.Fold<List<(Differential Differential, Expr Factor)>?>((e, parts) =>
    {
        if (Array.TrueForAll(parts, part => part is []))
        {
            return e.Op == Op.Variable && e.Value >= firstFree ? [(met[(int)e.Value - firstFree], 1)] : [];
        }

        return (e.Op, parts) switch
        {
            (Op.Add, [[_, ..] a, [_, ..] b]) => [.. a, .. b],
            (Op.Subtract, [[_, ..] a, [_, ..] b]) => [.. a, .. b.Select(part => part with { Factor = -part.Factor })],
            (Op.Multiply, [[], { } b]) => b.ConvertAll(part => part with { Factor = e[0] * part.Factor }),
            (Op.Multiply or Op.Divide, [{ } a, []]) => a.ConvertAll(part => part with { Factor = e.With([part.Factor, e[1]]) }),
            _ => null,
        };
    }) is [_, ..] form ? form : null;
}
