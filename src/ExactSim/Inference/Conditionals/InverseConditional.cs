using ExactSim.Formulas;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Conditionals;

/// <summary>A conditional that is given by its quantile function: a formula in a uniform u.</summary>
internal sealed class InverseConditional : Conditional
{
    private readonly Routine quantile;
    private readonly int uniform;

    public InverseConditional(Site site)
        : base(site)
    {
        if (site.Model.Has("u"))
        {
            throw ExactSimException.Invalid($"{site.Source} calls its uniform u, but a variable, a column or a constant has that name. Rename it.");
        }

        Expr u = site.Model.Layout.Add(new StateEntry.Free());
        uniform = (int)u.Value;
        quantile = site.Model.ParseArguments(site.Source, ("u", u)) is [var formula]
            ? site.Given(formula)
            : throw ExactSimException.Invalid($"{site.Source} takes one argument: a formula in u, which is uniform on (0, 1).");
    }

    public override Update ForChain() => Draw;

    private double Draw(double[] row, ref RandomStream random)
    {
        row[uniform] = random.NextUniform();
        double value = quantile.Evaluate(row);
        Interval bounds = Bounds(row);
        return double.IsFinite(value) && bounds.Contains(value) ? value : throw Site.Fault(
            row,
            $"{(double.IsFinite(value) ? "leaves the range of -Lower and -Upper" : "has no finite value")}",
            $"for u = {row[uniform]:G6}{Site.Model.Blame(quantile, row)}. Mend the formula, or -Start.");
    }
}
