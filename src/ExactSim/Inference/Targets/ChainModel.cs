using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference.Targets;

/// <summary>Reads formulas in a chain's variables, the columns of its data, their number of rows n, and sum() and mean() over those rows.</summary>
internal sealed class ChainModel
{
    public const int MaxVariables = 200;

    private static readonly string[] Reserved = ["Index", "Chain", "Iteration", "pi"], Aliases = ["x", "y"];

    private readonly List<string> names;
    private readonly List<KeyValuePair<string, double>> constants;
    private readonly IEnumerable<KeyValuePair<string, double>>? parameter;
    private readonly Observations? data;
    private readonly Summation? summation;

    public ChainModel(string[] variables, IEnumerable<KeyValuePair<string, double>>? parameter, Observations? data)
    {
        Check(variables);
        Variables = variables;
        Layout = new StateLayout(data?.Count ?? 0);
        this.data = data;
        this.parameter = parameter;
        names = [.. variables];
        constants = [.. parameter ?? []];
        Array.ForEach(variables, _ => Layout.Add(new StateEntry.Free()));
        if (data is null)
        {
            return;
        }

        summation = new Summation(Layout, data);
        foreach (string column in data.Names)
        {
            // 'body mass' is written body_mass.
            string name = string.Concat(column.Trim().Select(letter => char.IsLetterOrDigit(letter) ? letter : '_'));
            if (Has(name))
            {
                throw ExactSimException.Invalid(
                    $"-Data has a column '{column}', but a variable, a constant or another column is called {name} too, and names ignore case. Rename one.");
            }

            names.Add(name);
            Layout.Add(new StateEntry.Datum(new(() => data.Read(column))));
        }

        Columns = [.. names.Skip(variables.Length).Where(name => name != "Index")];

        // Bare numbers have no name of their own.
        if (Columns is ["Value" or "Column1"])
        {
            StateEntry only = Layout[names.IndexOf(Columns[0])];
            foreach (string alias in Aliases.Where(alias => !Has(alias)))
            {
                names.Add(alias);
                Layout.Add(only);
            }
        }

        if (!Has("n"))
        {
            constants.Add(new("n", data.Count));
        }
    }

    public string[] Variables { get; }

    public string[] Columns { get; } = [];

    public StateLayout Layout { get; }

    /// <summary>Receives warnings about the formulas.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>The name that a text calls as a whole, as 'Normal(0, 1)' does Normal; null if it begins in another way.</summary>
    public static string? Head(FormulaText source) =>
        new Lexer(source with { Text = source.Text.Split('~')[0] }).ReadAll() is [{ Kind: TokenKind.Name } name, { Text: "(" }, ..] ? name.Text : null;

    public int IndexOf(string variable) => Array.FindIndex(Variables, name => name.Equals(variable, StringComparison.OrdinalIgnoreCase));

    public bool Has(string name) => names.Concat(constants.Select(constant => constant.Key)).Contains(name, StringComparer.OrdinalIgnoreCase);

    /// <summary>A formula that may use columns outside a sum.</summary>
    public Expr ParseTerm(FormulaText source) => ParseTerm(source, []);

    public Expr Parse(FormulaText source) => Whole(ParseTerm(source), source);

    /// <summary>The arguments of a call, which may also use a further variable of the given name and place.</summary>
    public Expr[] ParseArguments(FormulaText source, params (string Name, Expr Place)[] extra) =>
        Array.ConvertAll(Read(source, extra, (text, scope) => Parser.ParseCall(text, scope, "Normal(0, 1)").Arguments), argument => Whole(argument, source));

    /// <summary>A law, perhaps shifted and scaled, whose formulas may use columns outside a sum.</summary>
    public StatedLaw ParseLaw(FormulaText source) => ParseLaw(source, []);

    /// <summary>What a statement gives a law to, and that law.</summary>
    public (Expr Subject, StatedLaw Law) Parse(Statement statement) => Parse(statement, []);

    /// <summary>Whether a formula uses columns, and nothing that changes with the chain's variables.</summary>
    public bool IsOfData(Expr formula) => Layout.UsesCells(formula) && StateLayout.Places(formula).All(place => Layout[place] is StateEntry.Datum);

    public bool UsesVariables(Expr formula) => Layout.Needs(formula).Any(place => place < Variables.Length);

    /// <summary>Stands for the logarithm of a series. One that reads a column is given by its mean over the rows, so it must end up in a sum.</summary>
    public Expr Series(Hypergeometric function, Expr order, Expr argument)
    {
        var series = new StateEntry.Series(function, order, argument);
        return order.IsConstant && argument.IsConstant ? function.Log(order.Value, argument.Value)
            : Layout.UsesCells(order + argument) ? summation!.Of(series) / Layout.RowCount
            : Layout.Add(series);
    }

    /// <summary>Refuses a formula that uses a column outside a sum.</summary>
    public Expr Whole(Expr formula, FormulaText source) => !Layout.UsesCells(formula) ? formula : throw ExactSimException.Invalid(
        $"{source} uses the column {names[StateLayout.Places(formula).First(place => Layout[place] is StateEntry.Datum)]}, which has a value for each row.",
        $"Put that part in sum(...) or mean(...).");

    public Expr Sum(Expr term, FormulaText source) => summation?.Of(term, source)
        ?? throw ExactSimException.Invalid($"{source} adds over the rows of data, but there are none. Give -Data.");

    /// <summary>The variables' values, as messages show them.</summary>
    public string Describe(double[] row) =>
        string.Join(", ", Variables.Take(12).Select((name, i) => FormattableString.Invariant($"{name} = {row[i]:G6}")))
            + (Variables.Length > 12 ? ", ..." : "");

    /// <summary>Names the row of data that keeps a routine from having a finite value, if one does.</summary>
    public string Blame(Routine routine, double[] row) => routine.FaultyRow(row) is { } faulty ? $", because of {data!.Place(faulty)} of -Data" : "";

    private static void Check(string[] variables)
    {
        if (variables.Length > MaxVariables)
        {
            throw ExactSimException.Limit($"There are {variables.Length} variables, past the limit of {MaxVariables}. Integrate some out.");
        }

        if (variables.Where((name, i) => !Lexer.IsName(name) || Reserved.Concat(variables.Take(i)).Contains(name, StringComparer.OrdinalIgnoreCase))
            .FirstOrDefault() is { } bad)
        {
            throw ExactSimException.Invalid(
                $"'{bad}' cannot name a variable.",
                $"Use letters, digits and _, begin with a letter, use each name once, and avoid {string.Join(", ", Reserved)}.");
        }
    }

    private Expr ParseTerm(FormulaText source, IEnumerable<(string, Expr)> known, InnerCall? law = null) =>
        Read(source, known, (text, scope) => [Parser.Parse(text, scope)], law)[0];

    private StatedLaw ParseLaw(FormulaText source, List<(string, Expr)> known)
    {
        InnerCall? inner = (InnerCall.FirstLaw(source) ?? InnerCall.FirstUnknown(source)) is { IsWhole: false } part ? part : null;
        LawCall? call = null;
        FormulaText own = source with { Text = inner?.Text ?? source.Text };
        Expr[] arguments = Read(own, known, (text, scope) => (call = LawCatalog.Read(text, scope, source)).Arguments);
        var law = new StatedLaw(source, call! with { Arguments = arguments }, 0, 1);
        if (inner is null)
        {
            return law;
        }

        Expr draw = Layout.Add(new StateEntry.Free());
        return InnerCall.FirstLaw(inner.Rest) is null && ParseTerm(inner.Rest, [.. known, (inner.StandIn, draw)], inner) is var formula
            && formula.AffineIn(draw) is var (offset, scale) && !scale.Is(0) && !Layout.Needs(offset + scale).Contains((int)draw.Value)
            ? law with { Offset = offset, Scale = scale }
            : throw ExactSimException.Invalid($"{source} does more than shift and scale one law. Write it as in a + b*{inner.Text}.");
    }

    private (Expr Subject, StatedLaw Law) Parse(Statement statement, List<(string, Expr)> known)
    {
        Expr subject = ParseTerm(statement.Subject, known);
        StatedLaw law = ParseLaw(statement.Law, known);
        IEnumerable<Expr> slopes = Layout.Cells(subject).Select(cell => subject.Derivative(Expr.Variable(cell.Place)));
        if (!law.Call.IsDiscrete && slopes.Any() && slopes.All(UsesVariables))
        {
            Warn?.Invoke(ExactSimException.Join(
                $"{statement.Subject} scales the data by the variables, and its Jacobian is not added, so the posterior is wrong unless another factor has it.",
                $"Scale the law in its place, as in 'y ~ mu + sigma*StudentT(4)', and the Jacobian is worked out."));
        }

        return (subject, law);
    }

    // Each call of sum or mean is read on its own, innermost first, and a name stands in for it while the rest is read.
    private Expr[] Read(FormulaText source, IEnumerable<(string, Expr)> known, Func<FormulaText, Scope, Expr[]> parse, InnerCall? law = null)
    {
        List<(string Name, Expr Meaning)> standIns = [.. known];
        Stack<InnerCall> calls = new(law is null ? [] : [law]);
        try
        {
            FormulaText rest = source;
            for (; InnerCall.LastSum(rest) is { } call; rest = call.Rest)
            {
                Expr term = Statement.Of(call.Argument) is { } statement && Parse(statement, standIns) is var (subject, stated)
                    ? stated.LogDensity(subject, this)
                    : Resolve(call.Argument, (text, scope) => [Parser.Parse(text, scope)])[0];
                standIns.Add((call.StandIn, Sum(term, source) / (call.IsMean ? Layout.RowCount : 1)));
                calls.Push(call);
            }

            return Resolve(rest, parse);
        }
        catch (ExactSimException refusal)
        {
            throw new ExactSimException(refusal.Reason, calls.Aggregate(refusal.Message, (message, call) =>
                message.Replace(call.StandIn, call.Text, StringComparison.Ordinal)));
        }

        Expr[] Resolve(FormulaText text, Func<FormulaText, Scope, Expr[]> read)
        {
            Scope scope = ConstantTable.Watch(new Scope([.. names, .. standIns.Select(standIn => standIn.Name)], constants), parameter);
            Expr Meaning(Expr e, Expr[] parts) => e.Op == Op.Variable && e.Value >= names.Count ? standIns[(int)e.Value - names.Count].Meaning : e.With(parts);
            return Array.ConvertAll(read(text, scope), formula => formula.Fold<Expr>(Meaning));
        }
    }
}
