using ExactSim.Formulas;
using ExactSim.Inference.Targets;

namespace ExactSim.Inference.Chains;

/// <summary>All that decides a run of chains, apart from its seed and length.</summary>
/// <param name="Model">The variables.</param>
/// <param name="Kernel">How a chain moves.</param>
/// <param name="Starts">For each chain, the starting values that were given.</param>
/// <param name="BurnIn">The iterations before any is kept.</param>
/// <param name="Thin">One iteration in this many is kept.</param>
/// <param name="Statistics">What -Statistic asks for.</param>
internal sealed record ChainPlan(ChainModel Model, Kernel Kernel, double?[][] Starts, long BurnIn, long Thin, Quantity[] Statistics)
{
    public int Chains => Starts.Length;

    public int Size => Model.Variables.Length;

    /// <summary>The variables, and then the statistics.</summary>
    public Quantity[] Quantities { get; } = [.. Model.Variables.Select((name, i) => new Quantity(new(name), Expr.Variable(i))), .. Statistics];

    public Routine[] Observers { get; } = Array.ConvertAll(Statistics, quantity => new Routine(Model.Layout, quantity.Formula));
}
