using ExactSim.Distributions;
using ExactSim.Formulas;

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

    /// <summary>The name that a text calls as a whole, as 'Normal(0, 1)' does Normal; null if it begins in another way.</summary>
    public static string? Head(FormulaText source) => new Lexer(source).ReadAll() is [{ Kind: TokenKind.Name } name, { Text: "(" }, ..] ? name.Text : null;

    public int IndexOf(string variable) => Array.FindIndex(Variables, name => name.Equals(variable, StringComparison.OrdinalIgnoreCase));

    public bool Has(string name) => names.Concat(constants.Select(constant => constant.Key)).Contains(name, StringComparer.OrdinalIgnoreCase);

    /// <summary>A formula that may use columns outside a sum.</summary>
    public Expr ParseTerm(FormulaText source) => Read(source, null, (text, scope) => [Parser.Parse(text, scope)])[0];

    public Expr Parse(FormulaText source) => Whole(ParseTerm(source), source);

    /// <summary>The arguments of a call, which may also use a further variable of the given name and place.</summary>
    public Expr[] ParseArguments(FormulaText source, (string Name, Expr Place)? extra = null) =>
        Array.ConvertAll(Read(source, extra, (text, scope) => Parser.ParseCall(text, scope, "Normal(0, 1)").Arguments), argument => Whole(argument, source));

    /// <summary>A law whose arguments may use columns outside a sum.</summary>
    public LawCall ParseLaw(FormulaText source)
    {
        LawCall? law = null;
        Expr[] arguments = Read(source, null, (text, scope) => (law = LawCatalog.Read(text, scope, source)).Arguments);
        return law! with { Arguments = arguments };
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

    // Each call of sum, mean or lgamma is read on its own, innermost first, and a name stands in for it while the rest is read.
    private Expr[] Read(FormulaText source, (string Name, Expr Place)? extra, Func<FormulaText, Scope, Expr[]> parse)
    {
        List<(string Name, Expr Meaning)> standIns = extra is { } given ? [given] : [];
        Stack<InnerCall> calls = new();
        try
        {
            FormulaText rest = source;
            for (; InnerCall.Last(rest, "sum", "mean", "lgamma") is { } call; rest = call.Rest)
            {
                Expr argument = Resolve(call.Argument, (text, scope) => [Parser.Parse(text, scope)])[0];
                standIns.Add(
                    (call.StandIn, call.Name == "lgamma" ? Logarithms.Gamma(argument) : Sum(argument, source) / (call.Name == "mean" ? Layout.RowCount : 1)));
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
