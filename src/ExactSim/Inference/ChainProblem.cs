using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference.Chains;
using ExactSim.Inference.Targets;
using ExactSim.Sampling;

namespace ExactSim.Inference;

/// <summary>
/// Markov chains over named variables. A run's count is that of all chains together, which take turns: draw i is from chain i mod
/// <see cref="Chain"/>. In a table of settings, the name <see cref="Every"/> stands for each variable that is not named.
/// </summary>
public abstract record ChainProblem
{
    /// <summary>The name that stands for every variable.</summary>
    public const string Every = "*";

    /// <summary>The most chains in a run.</summary>
    public const int MaxChains = 256;

    private protected ChainProblem()
    {
    }

    /// <summary>Starting values: for each variable, one for all chains or one for each.</summary>
    public IReadOnlyList<KeyValuePair<string, double[]>> Start { get; init; } = [];

    /// <summary>Lower bounds on variables, as formulas.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> Lower { get; init; } = [];

    /// <summary>Upper bounds on variables, as formulas.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> Upper { get; init; } = [];

    /// <summary>The data, whose columns formulas may use.</summary>
    public Observations? Data { get; init; }

    /// <summary>The number of chains; by default 4, or as many as there are starting values.</summary>
    public long? Chain { get; init; }

    /// <summary>The iterations that each chain makes before it keeps any.</summary>
    public long? BurnIn { get; init; }

    /// <summary>Each chain keeps one iteration in this many.</summary>
    public long Thin { get; init; } = 1;

    /// <summary>Formulas whose means are estimated; by default, the variables.</summary>
    public IReadOnlyList<string>? Statistic { get; init; }

    /// <summary>Named constants for the formulas.</summary>
    public IEnumerable<KeyValuePair<string, double>>? Parameter { get; init; }

    /// <summary>Receives warnings, on the caller's thread.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>The variables, in the order of a draw's values.</summary>
    public abstract IReadOnlyList<string> Variables { get; }

    /// <summary>Checks the problem, and readies it for sampling. Its estimates are <see cref="ChainEstimate"/>s, and its array holds draw after draw.</summary>
    /// <exception cref="ExactSimException">The problem is malformed.</exception>
    public Simulation<ChainDraw, double> Prepare()
    {
        var model = new ChainModel([.. Variables], Parameter, Data) { Warn = Warn };
        double[]?[] starts = ByVariable(model, nameof(Start), Start);
        long chains = Chain ?? (starts.Max(start => start?.Length) is > 1 and int given ? given : 4);
        if (chains is < 1 or > MaxChains)
        {
            throw ExactSimException.Invalid($"-Chain is {chains}. Give from 1 to {MaxChains} chains.");
        }

        bool IsOdd(double[]? start) => start is not null && ((start.Length != 1 && start.Length != chains) || !start.All(double.IsFinite));
        if (Array.FindIndex(starts, IsOdd) is >= 0 and var odd)
        {
            throw ExactSimException.Invalid(
                $"-Start has {starts[odd]!.Length} values for {model.Variables[odd]}, and there are {chains} chains.",
                $"Give one finite number, or one for each chain.");
        }

        if (BurnIn < 0 || Thin < 1)
        {
            throw BurnIn < 0
                ? ExactSimException.Invalid($"-BurnIn is {BurnIn}. Give 0 or more iterations.")
                : ExactSimException.Invalid($"-Thin is {Thin}. Give 1 to keep every iteration, or more.");
        }

        Expr[] Bounds(string parameter, IReadOnlyList<KeyValuePair<string, string>> table, double otherwise) =>
            Array.ConvertAll(ByVariable(model, parameter, table), text => text is null ? otherwise : model.Parse(new FormulaText(parameter, text)));
        Kernel kernel = KernelFor(model, [.. Bounds(nameof(Lower), Lower, double.NegativeInfinity).Zip(Bounds(nameof(Upper), Upper, double.PositiveInfinity))]);
        double?[][] origins = [.. Enumerable.Range(0, (int)chains).Select(chain => Array.ConvertAll(starts, start => start?[chain % start.Length]))];
        var plan = new ChainPlan(model, kernel, origins, BurnIn ?? kernel.DefaultBurnIn, Thin, Quantity.ParseAll(Statistic, model.Parse));
        ConstantTable.WarnOfUnread(Parameter);
        return new ChainSampler(plan, Warn);
    }

    /// <summary>A table's entry for each variable, or null where it has none.</summary>
    internal static T?[] ByVariable<T>(ChainModel model, string parameter, IReadOnlyList<KeyValuePair<string, T>> table)
        where T : class
    {
        T?[] entries = [.. model.Variables.Select(_ => table.FirstOrDefault(entry => entry.Key == Every).Value)];
        foreach ((string name, T value) in table.Where(entry => entry.Key != Every))
        {
            entries[model.IndexOf(name) is >= 0 and var place ? place : throw ExactSimException.Invalid(
                $"-{parameter} names '{name}', which is not a variable. The variables are {string.Join(", ", model.Variables)}.")] = value;
        }

        return entries;
    }

    private protected abstract Kernel KernelFor(ChainModel model, (Expr Low, Expr High)[] bounds);
}
