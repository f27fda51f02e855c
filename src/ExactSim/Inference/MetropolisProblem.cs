using ExactSim.Formulas;
using ExactSim.Inference.Chains;
using ExactSim.Inference.Targets;

namespace ExactSim.Inference;

/// <summary>Metropolis-Hastings sampling of the product of a density, a prior and a likelihood, any of which may be left out.</summary>
public sealed record MetropolisProblem : ChainProblem
{
    /// <summary>A density, up to a constant.</summary>
    public string? Density { get; init; }

    /// <summary>The logarithm of a density.</summary>
    public string? LogDensity { get; init; }

    /// <summary>Statements such as <c>mu ~ Normal(0, 10)</c>, or densities.</summary>
    public IReadOnlyList<string> Prior { get; init; } = [];

    /// <summary>The logarithm of a prior density.</summary>
    public string? LogPrior { get; init; }

    /// <summary>Statements such as <c>y ~ Normal(a + b*x, sigma)</c>, or densities, for one row of data.</summary>
    public IReadOnlyList<string> Likelihood { get; init; } = [];

    /// <summary>The logarithm of one row's likelihood.</summary>
    public string? LogLikelihood { get; init; }

    /// <summary>
    /// The law that proposes each variable, such as <c>LogNormal(log(x), 0.5)</c> or <c>x + StudentT(3)</c>, whose formulas may use the current state.
    /// Without it the chain is a random walk with normal steps.
    /// </summary>
    public IReadOnlyList<KeyValuePair<string, string>> Proposal { get; init; } = [];

    /// <summary>For a random walk that is not tuned, the standard deviation of each variable's step, as a formula of the constants.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> StepSize { get; init; } = [];

    /// <summary>The names in the prior's statements and in the tables of settings, in that order; x if there are none.</summary>
    public override IReadOnlyList<string> Variables =>
    [
        .. Prior.Select(Statement.SubjectOf)
            .OfType<string>()
            .Concat(Start.Select(entry => entry.Key))
            .Concat(Proposal.Concat(Lower).Concat(Upper).Select(entry => entry.Key))
            .Where(name => name != Every)
            .Distinct(StringComparer.OrdinalIgnoreCase)
            .DefaultIfEmpty("x"),
    ];

    private protected override Kernel KernelFor(ChainModel model, (Expr Low, Expr High)[] bounds)
    {
        if (Proposal.Count > 0 && StepSize.Count > 0)
        {
            throw ExactSimException.Invalid($"-StepSize is for the random walk with normal steps, which -Proposal replaces. Give one.");
        }

        Proposer[]? proposers = Proposal.Count > 0 ? ForEach(model, nameof(Proposal), Proposal, (source, i) => new Proposer(model, i, source)) : null;
        bool[] isWhole = [.. model.Variables.Select((_, i) => proposers?[i].IsDiscrete == true)];
        var target = new TargetDensity(model, ReadFactors(model, isWhole), bounds);
        return proposers is not null
            ? new Hastings(target, proposers)
            : new RandomWalk(target, StepSize.Count > 0 ? ForEach(model, nameof(StepSize), StepSize, (source, _) => ReadStepSize(model, source)) : null);
    }

    private static double ReadStepSize(ChainModel model, FormulaText source) => model.Parse(source) is { IsConstant: true, Value: > 0 } size
        ? size.Value
        : throw ExactSimException.Invalid($"{source} is not a number above 0. Give one, or leave -StepSize out to have the steps tuned.");

    private static T[] ForEach<T>(ChainModel model, string parameter, IReadOnlyList<KeyValuePair<string, string>> table, Func<FormulaText, int, T> read)
    {
        T Read(string? text, int i) => text is null
            ? throw ExactSimException.Invalid($"-{parameter} has no entry for {model.Variables[i]}. Give one for each variable.")
            : read(new FormulaText(parameter, text), i);
        return [.. ByVariable(model, parameter, table).Select(Read)];
    }

    private Posterior ReadFactors(ChainModel model, bool[] isWhole)
    {
        (string Parameter, string? Text)[] factors =
        [
            (nameof(Density), Density), (nameof(LogDensity), LogDensity), .. Prior.Select(text => (nameof(Prior), (string?)text)), (nameof(LogPrior), LogPrior),
            .. Likelihood.Select(text => (nameof(Likelihood), (string?)text)), (nameof(LogLikelihood), LogLikelihood),
        ];
        if (Array.TrueForAll(factors, factor => factor.Text is null) || (Density is not null && LogDensity is not null))
        {
            throw ExactSimException.Invalid($"Give the target as either -Density or -LogDensity, or as -Prior and -Likelihood with -Data.");
        }

        var posterior = new Posterior(model, isWhole);
        foreach ((string parameter, string? text) in factors.Where(factor => factor.Text is not null))
        {
            try
            {
                posterior.Multiply(
                    new FormulaText(parameter, text!),
                    isLog: parameter.StartsWith("Log", StringComparison.Ordinal),
                    perRow: parameter.EndsWith("Likelihood", StringComparison.Ordinal));
            }
            catch (ExactSimException refusal) when (refusal.Message.Contains("is not a known name", StringComparison.Ordinal))
            {
                throw ExactSimException.Invalid($"{refusal.Message}{Environment.NewLine}If it is a variable to sample, name it in -Start or -Prior.");
            }
        }

        return posterior;
    }
}
