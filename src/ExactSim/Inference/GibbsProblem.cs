using ExactSim.Formulas;
using ExactSim.Inference.Chains;
using ExactSim.Inference.Conditionals;
using ExactSim.Inference.Targets;

namespace ExactSim.Inference;

/// <summary>Gibbs sampling: each variable in turn is drawn exactly from its law given the others.</summary>
public sealed record GibbsProblem : ChainProblem
{
    /// <summary>
    /// The variables in the order of their updates, each with its full conditional: a law whose arguments are formulas, <c>InverseCdf(formula in u)</c>,
    /// or one of <c>Density</c>, <c>LogDensity</c>, <c>Mass</c> and <c>LogMass</c> with <c>(formula, low, high)</c>.
    /// </summary>
    public required IReadOnlyList<KeyValuePair<string, string>> Conditional { get; init; }

    /// <inheritdoc/>
    public override IReadOnlyList<string> Variables => Conditional.Count > 0
        ? [.. Conditional.Select(entry => entry.Key)]
        : throw ExactSimException.Invalid($"-Conditional is empty. Give each variable its law, as in @{{ x = 'Normal(y/2, 1)'; y = 'Normal(x/2, 1)' }}.");

    private protected override Kernel KernelFor(ChainModel model, (Expr Low, Expr High)[] bounds)
    {
        Site SiteOf(KeyValuePair<string, string> entry, int i) =>
            new(model, i, new FormulaText($"Conditional {entry.Key}", entry.Value), bounds[i].Low, bounds[i].High);
        return new Gibbs(model, [.. Conditional.Select(SiteOf).Select(ConditionalReader.Read)]);
    }
}
