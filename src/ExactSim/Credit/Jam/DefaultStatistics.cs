using ExactSim.Formulas;
using ExactSim.Sampling;

namespace ExactSim.Credit.Jam;

/// <summary>Formulas of one trial's defaults. A time at which nothing happened has the horizon as its value, and compares as later than it.</summary>
internal sealed class DefaultStatistics
{
    private const int First = 2;

    private static readonly string[] Variables = ["defaults", "loss", "first"];

    private readonly CreditPortfolio portfolio;
    private readonly double horizon;
    private readonly FormulaText[] sources;
    private readonly CompiledRow[] formulas;

    /// <summary>The variable that holds the time of each name that a formula mentions.</summary>
    private readonly Dictionary<int, int> slots = [];

    public DefaultStatistics(IReadOnlyList<string> texts, IEnumerable<KeyValuePair<string, double>>? constants, CreditPortfolio portfolio, double horizon)
    {
        (this.portfolio, this.horizon) = (portfolio, horizon);
        var scope = new Scope(Variables, [new("horizon", horizon), .. constants ?? []])
        {
            Lookups = { ["tau"] = TimeOf, ["defaulted"] = name => Expr.Apply(Op.Less, TimeOf(name), horizon) },
        };
        sources = texts.Count > 0 ? [.. texts.Select(text => new FormulaText("Statistic", text))] : throw ExactSimException.Invalid($"-Statistic is empty. Give a formula, such as 'defaults >= 3'.");
        Expr[] parsed = Array.ConvertAll(sources, source => Parser.Parse(source, scope).Fold<Expr>((node, parts) => Censor(node.With(parts), source)));
        formulas = Array.ConvertAll(parsed, formula => formula.CompileRow());
        Statistics = [.. sources.Zip(parsed, (source, formula) => new Statistic(source.Text, Indicator.IsZeroOrOne(formula)))];
    }

    public IReadOnlyList<Statistic> Statistics { get; }

    public int VariableCount => Variables.Length + slots.Count;

    /// <summary>Gives each formula's value, and says whether any is not zero.</summary>
    public bool Evaluate(ReadOnlySpan<DefaultEvent> defaults, Span<double> variables, Span<double> values)
    {
        (variables[0], variables[1], variables[First]) = (defaults.Length, portfolio.Losses.Of(defaults), defaults.IsEmpty ? horizon : defaults[0].Time);
        if (slots.Count > 0)
        {
            variables[Variables.Length..].Fill(horizon);
            foreach ((double time, int name) in defaults)
            {
                if (slots.TryGetValue(name, out int slot))
                {
                    variables[slot] = time;
                }
            }
        }

        bool isAny = false;
        for (int i = 0; i < formulas.Length; i++)
        {
            double value = values[i] = formulas[i](ref variables[0]);
            isAny |= double.IsFinite(value) ? value != 0 : throw Undefined(sources[i], variables);
        }

        return isAny;
    }

    private static ExactSimException Undefined(FormulaText source, Span<double> variables) => ExactSimException.Invalid(
        $"{source} is undefined or infinite on a trial with defaults = {variables[0]}, loss = {variables[1]:G6} and first = {variables[First]:G6}. Guard it with if(...) or max(...).");

    private static bool IsTime(Expr e) => e.Op is Op.Min or Op.Max ? Array.TrueForAll(e.Arguments, IsTime) : e.Op == Op.Variable && e.Value >= First;

    private Expr TimeOf(string name)
    {
        int position = portfolio.Columns.Find(name.Trim()) ?? throw ExactSimException.Invalid($"-Statistic: {portfolio.Columns.Unknown(name)}");
        slots.TryAdd(position, VariableCount);
        return Expr.Variable(slots[position]);
    }

    // tau <= horizon must not hold for a survivor, however it is written, so within a comparison its time is a moment past the horizon. Of later times a trial says nothing.
    private Expr Censor(Expr e, FormulaText source)
    {
        if (e.Op is not (Op.Less or Op.LessOrEqual))
        {
            return e;
        }

        if (Array.Exists(e.Arguments, IsTime) && Array.Find(e.Arguments, part => part.IsConstant && part.Value > horizon) is { } limit)
        {
            throw ExactSimException.Invalid($"{source} compares a default time with {limit.Value}, but trials end at -Horizon {horizon}. Raise -Horizon, or write defaulted('name') for a default by then.");
        }

        return e.Fold<Expr>((node, parts) => node.Op == Op.Variable && IsTime(node) ? Expr.If(Expr.Apply(Op.Less, node, horizon), node, horizon * (1 + 1e-9)) : node.With(parts));
    }
}
