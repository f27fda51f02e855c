using ExactSim.Distributions;
using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>Reads a model's equations into a system with a symbol for each constant. The text is only ever parsed, never run.</summary>
internal sealed class SystemReader
{
    private readonly Declarations names;
    private readonly Scope scope;
    private readonly TermReader terms;
    private readonly Dictionary<string, double> given = [];
    private readonly double? firstStart;

    /// <param name="parameter">The parameter that the text was given to.</param>
    /// <param name="text">The text.</param>
    /// <param name="constants">Values in place of its constants, or beside them.</param>
    /// <param name="start">A value in place of the first variable's start.</param>
    public SystemReader(string parameter, string text, KeyValuePair<string, double>[] constants, double? start)
    {
        names = new Declarations(parameter, StatementReader.Read(parameter, text), constants.Select(pair => pair.Key));
        firstStart = start;
        Array.ForEach(constants, pair => given[Greek.SpellOut(pair.Key)] = pair.Value);
        List<Statement> definitions = Dependencies.InOrder(
            OfKind(StatementKind.Definition), definition => Defined(definition.Right), "Write one of them without the others.");
        ILookup<bool, Statement> isConstant = definitions.ToLookup(definition => given.ContainsKey(definition.Key) || IsNumber(definition));
        Constants =
        [
            .. isConstant[true].Select(definition => KeyValuePair.Create(definition.Subject.Text, ValueOf(definition))),
            .. constants.Where(pair => names.Find(StatementKind.Definition, pair.Key) is null),
        ];
        scope = new Scope(names.Names, Constants, isSymbolic: true) { Declarer = null };
        List<(string Name, Expr Meaning)> shorthands = [];
        foreach (Statement definition in isConstant[false])
        {
            shorthands.Add((definition.Subject.Text, Formula(definition, definition.Right, mayHoldMark: true).Expr));
            scope.Abbreviate(definition.Subject.Text, shorthands[^1].Meaning);
        }

        RequireReplaceable(isConstant[true].Where(definition => !IsNumber(definition)));
        Dictionary<int, StateSource> sources = names.Sources.ToDictionary(names.SlotOf, ReadSource);
        StateStart[] starts = ReadStarts();
        terms = new TermReader(names, scope.Without(), names.Names.Length + Constants.Length);
        StateVariable[] variables = ReadEquations(sources);
        System = new ModelSystem(names.Names, variables, [.. sources.Values], starts, ReadInitialTime())
        {
            RandomConstants = [.. names.RandomConstants.Select(names.SlotOf)],
            Correlations = ReadCorrelations(),
            Shorthands = [.. shorthands],
        };
    }

    /// <summary>The system, with symbols.</summary>
    public ModelSystem System { get; }

    /// <summary>The symbols' names and values, in their order.</summary>
    public KeyValuePair<string, double>[] Constants { get; }

    /// <summary>The constants that none of the formulas names.</summary>
    public IEnumerable<string> Unread => scope.Unread;

    /// <summary>The statements in one line, with the values that were given in place of the text's. It reads back as the same model.</summary>
    public string Text
    {
        get
        {
            IEnumerable<string> added = Constants.Where(pair => names.Find(StatementKind.Definition, pair.Key) is null)
                .Select(pair => FormattableString.Invariant($"; {pair.Key} = {pair.Value}"))
                .Order(StringComparer.Ordinal);
            IEnumerable<string> own = names.Statements.Select((statement, i) => (i == 0 ? "" : statement.FollowsComma ? ", " : "; ") + Shown(statement));
            return string.Concat(own.Concat(added));
        }
    }

    private string Shown(Statement statement)
    {
        double? value = statement.Kind == StatementKind.Start && names.SlotOf(statement) == 0 ? firstStart
            : statement.Kind == StatementKind.Definition && given.TryGetValue(statement.Key, out double number) ? number
            : null;
        bool isChanged = value is not null && !(!statement.IsDraw && IsNumber(statement) && Number(statement) == value);
        return isChanged ? FormattableString.Invariant($"{statement.Head} = {value}") : statement.Source.Text;
    }

    private IEnumerable<Statement> OfKind(StatementKind kind) => names.Statements.Where(statement => statement.Kind == kind);

    private IEnumerable<Statement> Defined(List<Token> formula) =>
        formula.Where((token, i) => token.Kind == TokenKind.Name && !IsCall(formula, i))
            .Select(token => names.Find(StatementKind.Definition, token.Text))
            .OfType<Statement>();

    private static bool IsCall(List<Token> formula, int at) => at + 1 < formula.Count && formula[at + 1].Is("(") && Builtins.Find(formula[at].Text) is not null;

    // Whether its right side has no name but those of functions, pi and e.
    private bool IsNumber(Statement statement) => statement.Right.Index().All(token => token.Item.Kind != TokenKind.Name
        || IsCall(statement.Right, token.Index) || (Greek.SpellOut(token.Item.Text) is "pi" or "π" or "e" && !names.IsDeclared(token.Item.Text)));

    private static double Number(Statement statement) => statement.Parse(statement.Right, new Scope([])).Value is var value && double.IsFinite(value)
        ? value
        : throw statement.Error(statement.Right[0], "this is not a finite number. Look for a division by zero, or a root or logarithm of a negative number.");

    private double ValueOf(Statement definition)
    {
        double own = IsNumber(definition) ? Number(definition) : double.NaN;
        return given.GetValueOrDefault(definition.Key, own);
    }

    // The formula that a value replaces is still checked, but reads no constant.
    private void RequireReplaceable(IEnumerable<Statement> definitions)
    {
        foreach (Statement definition in definitions)
        {
            if (definition.Parse(definition.Right, scope.Aside()).Positions().Any(position => position < names.Names.Length))
            {
                throw definition.Error($"{definition.Subject.Text} varies, so -Parameter and -Sweep cannot give it a value. Give one to a constant in it.");
            }
        }
    }

    private StateFormula Formula(Statement statement, List<Token> part, bool mayHoldMark = false)
    {
        Expr formula = statement.Parse(part, ScopeFor(statement, part));
        return mayHoldMark || !formula.DependsOn(Coefficient.Z) ? new StateFormula(statement.Source, formula) : throw statement.Error(
            part.Find(token => token.IsWord("z")) ?? part[0], "z is the mark of an event, so it can be used only in the factor of a source's differential.");
    }

    private Scope ScopeFor(Statement statement, List<Token> part) =>
        part.Find(token => (token.IsWord("dt") || token.Text is ['d', >= 'A' and <= 'Z', ..]) && scope.Find(token.Text) is null) is { } differential
            ? throw statement.Error(differential, $"'{differential.Text}' is a differential, which stands only in an equation: one that begins as dX = does.")
            : scope;

    private StateFormula Constant(Statement statement, List<Token> part, string what)
    {
        StateFormula formula = Formula(statement, part);
        return formula.Expr.Positions().FirstOrDefault(names.Names.Length) is var slot && slot < names.Names.Length
            ? throw statement.Error(
                part[0], $"{what} must be fixed, but this one depends on {names.Names[slot]}. Give a number, or a formula in the constants.")
            : formula;
    }

    private LawCall Law(Statement statement, List<Token> part)
    {
        LawCall law = LawCatalog.Read(statement.Source.Within!.Value.Whole, ScopeFor(statement, part), statement.Source, statement.Ended(part));
        return Array.Exists(law.Arguments, argument => argument.DependsOn(Coefficient.Z))
            ? throw statement.Error(part[0], "z is the mark of an event, so a law cannot use it. Put it in the factor of the source's differential.")
            : law;
    }

    private StateSource ReadSource(Statement first)
    {
        string name = first.Subject.Text;
        return new StateSource(name, names.SlotOf(first))
        {
            Rate = names.Find(StatementKind.Rate, name) is { } rate ? Formula(rate, rate.Right) : null,
            Mark = names.Find(StatementKind.Mark, name) is { } mark ? Law(mark, mark.Right) : null,
            Dates = names.Find(StatementKind.Dates, name) is { } dates
                ? [.. dates.Right.Split(token => token.Is(",")).Select(date => Constant(dates, date, "a date"))]
                : [],
        };
    }

    private double ReadInitialTime()
    {
        static double TimeOf(Statement start) => start.Left[2].Is("-") ? -start.Left[3].Value + 0.0 : start.Left[2].Value;
        double time = TimeOf(OfKind(StatementKind.Start).First());
        return OfKind(StatementKind.Start).FirstOrDefault(start => TimeOf(start) != time) is { } other
            ? throw other.Error(
                other.Left[2], FormattableString.Invariant($"the variables must start together, and an earlier start is at t = {time}. Write that."))
            : time;
    }

    // A start reads the others as X or as X(0).
    private StateStart[] ReadStarts()
    {
        Dictionary<int, (Statement Statement, StateStart Start)> starts = [];
        foreach (Statement statement in names.RandomConstants.Concat(OfKind(StatementKind.Start)))
        {
            List<Token> right = statement.Right;
            bool IsStartAt(int i) => i >= 0 && i + 3 < right.Count && right[i + 1].Is("(") && right[i + 2].Kind == TokenKind.Number && right[i + 3].Is(")")
                && names.Find(StatementKind.Start, right[i].Text)?.Left[2].Value == right[i + 2].Value;
            List<Token> formula = [.. right.Where((_, i) => !IsStartAt(i - 1) && !IsStartAt(i - 2) && !IsStartAt(i - 3))];
            int slot = names.SlotOf(statement);
            starts[slot] = (statement, slot == 0 && firstStart is { } value ? new StateStart(slot, new StateFormula(statement.Source, value))
                : statement.IsDraw ? new StateStart(slot, new StateFormula(statement.Source, 0), Law(statement, formula))
                : new StateStart(slot, Formula(statement, formula)));
        }

        List<Statement> order = Dependencies.InOrder(
            starts.Values.Select(start => start.Statement),
            statement => starts[names.SlotOf(statement)].Start.Reads.Where(starts.ContainsKey).Select(slot => starts[slot].Statement),
            "Give one of them a value or a law without the others.");
        return [.. order.Select(statement => starts[names.SlotOf(statement)].Start)];
    }

    // Another variable's differential stands for that variable's terms.
    private StateVariable[] ReadEquations(Dictionary<int, StateSource> sources)
    {
        Dictionary<int, Statement> equations = names.Equations.ToDictionary(names.SlotOf);
        Dictionary<int, OrderedDictionary<Differential, Expr>> factors = names.Equations.ToDictionary(names.SlotOf, terms.Read);
        IEnumerable<Differential> Borrowed(Statement equation) => factors[names.SlotOf(equation)].Keys.Where(key => key.Driver == Driver.Variable);
        foreach (Statement equation in Dependencies.InOrder(
            names.Equations, equation => Borrowed(equation).Select(key => equations[key.Number]), "Write one differential in dt, dW and dN alone."))
        {
            OrderedDictionary<Differential, Expr> own = factors[names.SlotOf(equation)];
            foreach (Differential borrowed in Borrowed(equation).ToArray())
            {
                own.Remove(borrowed, out Expr? scale);
                foreach ((Differential differential, Expr factor) in factors[borrowed.Number])
                {
                    own[differential] = own.GetValueOrDefault(differential, 0) + (scale! * factor);
                }
            }
        }

        Dictionary<int, StateVariable> variables = [];
        Dictionary<int, List<(int, StateFormula)>> jumps = sources.Keys.ToDictionary(slot => slot, _ => new List<(int, StateFormula)>());
        foreach ((int slot, Statement equation) in equations)
        {
            ILookup<Driver, (int Number, StateFormula Factor)> byDriver =
                factors[slot].ToLookup(term => term.Key.Driver, term => (term.Key.Number, new StateFormula(equation.Source, term.Value)));
            StateFormula drift = byDriver[Driver.Time].Select(term => term.Factor).FirstOrDefault(new StateFormula(equation.Source, 0));
            variables[slot] = new StateVariable(equation.Subject.Text, slot, drift) { Noise = [.. byDriver[Driver.Motion]] };
            foreach ((int source, StateFormula size) in byDriver[Driver.Source])
            {
                jumps[source].Add((slot, size));
            }
        }

        foreach ((int slot, List<(int, StateFormula)> sizes) in jumps)
        {
            sources[slot] = sources[slot] with { Jumps = [.. sizes] };
        }

        foreach (Statement wall in OfKind(StatementKind.Wall))
        {
            ReadWall(wall, variables);
        }

        return [.. variables.Values];
    }

    private void ReadWall(Statement wall, Dictionary<int, StateVariable> variables)
    {
        static bool IsComparison(Token token) => token.Kind == TokenKind.Symbol && token.Text is "<" or "<=" or ">" or ">=";
        List<Token> chain = wall.Left is [_, { Text: "so" }, { Text: "that" }, ..] ? wall.Left[3..] : wall.Left[1..];
        List<List<Token>> sides = chain.Split(IsComparison);
        Token[] signs = [.. chain.Outside().Select(i => chain[i]).Where(IsComparison)];
        int at = sides.FindIndex(side => side is [var name] && names.Find(StatementKind.Equation, name.Text) is not null);
        if (at < 0 || sides.Count is < 2 or > 3 || (sides.Count == 3 && at != 1) || sides.Exists(side => side.Count == 0))
        {
            throw wall.Error("a wall compares a variable with a constant. Write reflect X >= 0, reflect X <= 1 or reflect 0 <= X <= 1.");
        }

        int slot = names.SlotOf(names.Find(StatementKind.Equation, sides[at][0].Text)!);
        foreach (int other in Enumerable.Range(0, sides.Count).Where(other => other != at))
        {
            StateVariable variable = variables[slot];
            bool isLower = signs[Math.Min(other, at)].Text[0] == '<' == other < at;
            StateFormula place = Constant(wall, sides[other], "a wall");
            variables[slot] = (isLower ? variable.LowerWall : variable.UpperWall) is not null
                ? throw wall.Error(sides[other][0], $"{variable.Name} has {(isLower ? "a lower" : "an upper")} wall already. Keep one of the two.")
                : isLower ? variable with { LowerWall = place } : variable with { UpperWall = place };
        }
    }

    private (int, int, StateFormula)[] ReadCorrelations()
    {
        Dictionary<(int Low, int High), StateFormula> pairs = [];
        foreach (Statement statement in OfKind(StatementKind.Correlation))
        {
            int MotionOf(Token name) => terms.Motions.TryGetValue(Greek.SpellOut(name.LooksDifferential() ? name.Text[1..] : name.Text), out int number)
                ? number
                : throw statement.Error(
                    name, $"'{name.Text}' is no Brownian motion of these equations. Name two whose differentials they use, as in corr(W1, W2).");
            int first = MotionOf(statement.Left[2]);
            int second = MotionOf(statement.Left[4]);
            if (first == second || !pairs.TryAdd((Math.Min(first, second), Math.Max(first, second)), Constant(statement, statement.Right, "a correlation")))
            {
                throw statement.Error(
                    first == second ? "a motion's correlation with itself is 1. Name two." : "this pair has a correlation already. Keep one.");
            }
        }

        return [.. pairs.Select(pair => (pair.Key.Low, pair.Key.High, pair.Value))];
    }
}
