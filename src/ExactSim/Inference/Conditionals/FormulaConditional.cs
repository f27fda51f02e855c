using ExactSim.Formulas;
using ExactSim.Inference.Targets;

namespace ExactSim.Inference.Conditionals;

/// <summary>A conditional that is given, up to a constant, by a formula in its own variable.</summary>
internal abstract class FormulaConditional : Conditional
{
    private readonly Routine settled, log;

    protected FormulaConditional(Site site, LogForm form)
        : base(site)
    {
        StateLayout layout = site.Model.Layout;
        Expr formula = form.Checked(form.Log);
        IEnumerable<Expr> unmoved = layout.Needs(formula).Select(Expr.Variable).Where(place => !layout.Needs(place).Contains(site.Variable));
        settled = new Routine(layout, unmoved.Aggregate((Expr)0, (all, place) => all + place));
        log = new Routine(layout, formula, site.Variable);
    }

    /// <summary>Computes the sums that do not depend on the variable, once a draw.</summary>
    protected void Settle(double[] row) => settled.Evaluate(row);

    protected double LogAt(double x, double[] row)
    {
        row[Site.Variable] = x;
        double value = log.Evaluate(row);
        return value < double.PositiveInfinity ? value : throw Site.Fault(
            row,
            $"{(double.IsNaN(value) ? "has no value" : "is negative or infinite")}{Site.Model.Blame(log, row)}.",
            $"Keep {Site.Name} within a range where it is a density.");
    }

    protected ExactSimException Zero(double[] row) => Site.Fault(row, $"is zero for every {Site.Name}. Give a -Start where the density is positive.");
}
