using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>What each name of a model's text is, and the slot of those that are in the state. Every name is declared once, and in full.</summary>
internal sealed class Declarations
{
    public const int MaxVariables = 5000, MaxSources = 10_000;

    private readonly Dictionary<string, Statement> declared = [];
    private readonly Dictionary<(StatementKind, string), Statement> byKind = [];
    private readonly Dictionary<string, int> slots = [];
    private readonly HashSet<string> parameters;

    /// <param name="parameter">The parameter that the text was given to.</param>
    /// <param name="read">Its statements.</param>
    /// <param name="parameters">The names of the constants that are given beside it.</param>
    public Declarations(string parameter, List<Statement> read, IEnumerable<string> parameters)
    {
        this.parameters = [.. parameters.Select(Greek.SpellOut)];
        Statements = FindEquations(FindMark(read));
        Equations = Statements.FindAll(statement => statement.Kind == StatementKind.Equation);
        Sources = [.. Statements.Where(statement => statement.Kind is StatementKind.Rate or StatementKind.Dates).DistinctBy(statement => statement.Key)];
        RandomConstants = Statements.FindAll(statement => statement.Kind == StatementKind.RandomConstant);
        if (Equations.Count == 0)
        {
            throw ExactSimException.Invalid($"-{parameter} has no equation. Write one such as 'dX = -X dt + 0.5 dW; X(0) = 1'.");
        }

        RequireAtMost(MaxVariables, [.. Equations, .. RandomConstants], "variables and random constants");
        RequireAtMost(MaxSources, Sources, "sources of events");
        HasMarks = Statements.Exists(statement => statement.Kind == StatementKind.Mark);
        Statements.ForEach(Register);
        Statements.ForEach(RequireRest);

        // A text that has no mark may use z as it likes. A source that shares its name with a constant cannot be read.
        List<Statement> state = [.. Equations, .. RandomConstants, .. Sources];
        Names = [Equations[0].Subject.Text, "t", IsDeclared("z") ? "(z)" : "z", .. state.Skip(1).Select(NameInState)];
        foreach ((int i, Statement statement) in state.Index())
        {
            slots[statement.Key] = i == 0 ? 0 : i + ModelSystem.MarkSlot;
        }

        string NameInState(Statement statement) => statement.IsInWords && IsDeclared(statement.Key) ? $"({statement.Subject.Text})" : statement.Subject.Text;
    }

    /// <summary>All of them, in the order of the text.</summary>
    public List<Statement> Statements { get; }

    public List<Statement> Equations { get; }

    /// <summary>The first statement about each source.</summary>
    public List<Statement> Sources { get; }

    public List<Statement> RandomConstants { get; }

    /// <summary>Each slot's name.</summary>
    public string[] Names { get; }

    private bool HasMarks { get; }

    public int SlotOf(Statement statement) => slots[statement.Key];

    /// <summary>The statement of this kind about a name, if there is one.</summary>
    public Statement? Find(StatementKind kind, string name) => byKind.GetValueOrDefault((kind, Greek.SpellOut(name)));

    public Statement? FindSource(string name) => Find(StatementKind.Rate, name) ?? Find(StatementKind.Dates, name);

    /// <summary>Whether the text or the constants beside it give this name a meaning.</summary>
    public bool IsDeclared(string name) => declared.ContainsKey(Greek.SpellOut(name)) || parameters.Contains(Greek.SpellOut(name));

    public static bool MayBeBrownian(string name) => char.ToUpperInvariant(name[0]) is 'W' or 'B' or 'Z';

    private static void RequireAtMost(int most, List<Statement> statements, string what)
    {
        if (statements.Count > most)
        {
            (FormulaText whole, int position) = statements[most].Source.Within!.Value;
            throw whole.Error(
                position, FormattableString.Invariant($"the model passes the limit of {most:N0} {what}. Make it smaller."), Refusal.LimitExceeded);
        }
    }

    private static string RoleOf(Statement statement) => statement.Kind switch
    {
        StatementKind.Equation => "a variable",
        StatementKind.Rate or StatementKind.Dates => "a source of events",
        StatementKind.RandomConstant => "a random constant",
        _ => "a constant or shorthand",
    };

    private static int LineOf(Statement statement) => statement.Source.Within!.Value.Whole.LineAt(statement.Subject.Position);

    // Beside a source, "z ~ law" is meant as its mark, and not as one size for all of a path's jumps.
    private static List<Statement> FindMark(List<Statement> read)
    {
        Statement[] sources = [.. read.Where(statement => statement.Kind is StatementKind.Rate or StatementKind.Dates).DistinctBy(statement => statement.Key)];
        return read.ConvertAll(statement => statement.Kind != StatementKind.RandomConstant || statement.Key != "z" || sources.Length == 0 ? statement
            : sources is [var only] ? statement with { Kind = StatementKind.Mark, Subject = statement.Subject with { Text = only.Subject.Text } }
            : throw statement.Error(
                $"z is the mark of an event, and there are several sources. Say whose law this is, as in mark({sources[0].Subject.Text}) ~ ..."));
    }

    // "drag = k*X" is a shorthand, and "dX = ..." an equation, which shows in a start for X, or in a differential or X itself on the right.
    private List<Statement> FindEquations(List<Statement> read)
    {
        HashSet<string> Subjects(params StatementKind[] kinds) =>
            [.. read.Where(statement => kinds.Contains(statement.Kind)).Select(statement => statement.Key)];
        HashSet<string> started = Subjects(StatementKind.Start);
        HashSet<string> sources = Subjects(StatementKind.Rate, StatementKind.Dates);
        HashSet<string> named = [.. Subjects(StatementKind.Definition, StatementKind.RandomConstant), .. started, .. sources, .. parameters];
        string Rest(Token token) => Greek.SpellOut(token.Text[1..]);
        bool IsDifferential(Token token) => token.IsWord("dt") || (token.LooksDifferential() && (started.Contains(Rest(token))
            || (!named.Contains(Greek.SpellOut(token.Text)) && (sources.Contains(Rest(token)) || MayBeBrownian(Rest(token)) || char.IsUpper(token.Text[1])))));
        bool IsEquation(Statement statement) => statement.Subject.LooksDifferential() && (
            started.Contains(Rest(statement.Subject))
            || statement.Right.Exists(
                token => IsDifferential(token) || (token.IsWord(statement.Subject.Text[1..]) && !named.Contains(Rest(statement.Subject)))));

        return read.ConvertAll(statement =>
        {
            if (statement.Kind != StatementKind.Equation && !(statement.Kind == StatementKind.Definition && IsEquation(statement)))
            {
                return statement;
            }

            List<Token> candidates = statement.Left.FindAll(token => token.LooksDifferential() && !token.IsWord("dt"));
            Token differential = candidates.Find(token => started.Contains(Rest(token))) ?? candidates.FirstOrDefault()
                ?? throw statement.Error("t is the time, and so is T, since names ignore case. Give the variable another name, as in dT1 = ... dt.");
            return statement with { Kind = StatementKind.Equation, Subject = differential with { Text = differential.Text[1..] } };
        });
    }

    private void Register(Statement statement)
    {
        if (statement.Kind is StatementKind.Wall or StatementKind.Correlation)
        {
            return;
        }

        string name = statement.Subject.Text;
        if (!byKind.TryAdd((statement.Kind, statement.Key), statement))
        {
            throw Clash(statement, byKind[(statement.Kind, statement.Key)]);
        }

        if (statement.Kind is StatementKind.Start or StatementKind.Mark || statement.IsInWords)
        {
            return;
        }

        string? holder =
            statement.Key switch { "t" => "the time", "dt" => "the time's differential", "z" when HasMarks => "the mark", "pi" or "π" => "pi", _ => null };
        if (holder is not null)
        {
            throw statement.Error($"'{name}' is {holder}, since names ignore case. Give it another name, such as {name}1.");
        }

        bool IsSource(Statement other) => other.Kind is StatementKind.Rate or StatementKind.Dates;
        if (!declared.TryAdd(statement.Key, statement) && declared[statement.Key] is var first && !(IsSource(first) && IsSource(statement)))
        {
            throw Clash(statement, first);
        }

        if (statement.Kind != StatementKind.Definition && parameters.Contains(statement.Key))
        {
            string mend = statement.Kind == StatementKind.Equation ? $"To set its start, write {name}(0) = {name}0, and give {name}0."
                : "Give it another name.";
            throw statement.Error($"'{name}' is {RoleOf(statement)}, so -Parameter and -Sweep cannot give it a value. {mend}");
        }
    }

    private static ExactSimException Clash(Statement second, Statement first) => second.Error(
        second.Subject.Text != first.Subject.Text
            ? $"'{second.Subject.Text}' is the same name as '{first.Subject.Text}' of line {LineOf(first)}, since names ignore case. Rename one of them."
            : second.Kind == first.Kind ? $"line {LineOf(first)} has said this of {first.Subject.Text} already. Keep one of the two."
            : $"'{second.Subject.Text}' is {RoleOf(first)} already, by line {LineOf(first)}. Rename one of them.");

    private void RequireRest(Statement statement)
    {
        string name = statement.Subject.Text;
        string? lack = statement.Kind switch
        {
            StatementKind.Equation when Find(StatementKind.Start, name) is null => Array.Find([$"{name}0", $"{name}_0"], IsDeclared) is { } value
                ? $"{name} has no start: {value} is only a constant. Add {name}(0) = {value}."
                : $"{name} has no start. Add one, such as {name}(0) = 0.",
            StatementKind.Start when (Find(StatementKind.Equation, name) ?? FindSource(name)) is null =>
                $"{name} has a start, but no equation. Add d{name} = ... dt; or, for a constant, write {name} = its value.",
            StatementKind.Mark when FindSource(name) is null => $"{name} has a mark, but no rate. Add rate({name}) = 1, or dates({name}) = 0.5, 1.",
            _ => null,
        };
        if (lack is not null)
        {
            throw statement.Error(lack);
        }
    }
}
