using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference.Targets;

/// <summary>The product of a target's factors: densities, their logarithms, and statements such as 'y ~ Normal(mu, sigma)'.</summary>
/// <param name="model">The variables and the data.</param>
/// <param name="isWhole">For each variable, whether it moves through whole numbers only.</param>
internal sealed class Posterior(ChainModel model, bool[] isWhole)
{
    /// <summary>The logarithm of the product. It is plus infinity where a factor is negative.</summary>
    public Expr Log { get; private set; } = 0;

    public bool[] IsWhole => isWhole;

    /// <summary>For each variable, the range that the laws stated for it allow.</summary>
    public Interval[] Ranges { get; } = [.. model.Variables.Select(_ => Interval.Whole)];

    /// <summary>For each variable, the middle of a law with fixed arguments that was stated for it.</summary>
    public double?[] Medians { get; } = new double?[model.Variables.Length];

    /// <summary>Multiplies by a factor.</summary>
    /// <param name="source">Its text.</param>
    /// <param name="isLog">Whether a formula is the factor's logarithm.</param>
    /// <param name="perRow">Whether a factor that uses columns is taken once for each row of data.</param>
    public void Multiply(FormulaText source, bool isLog, bool perRow)
    {
        Expr log;
        if ((Statement.Of(source) ?? Implied(source, perRow)) is { } statement)
        {
            log = LogOf(statement);
        }
        else
        {
            Expr formula = model.ParseTerm(source);
            LogForm form = isLog ? LogForm.FromLog(formula) : LogForm.Of(formula);
            log = form.Checked(form.Log);
        }

        Log += perRow && model.Layout.UsesCells(log) ? model.Sum(log, source) : model.Whole(log, source);
    }

    // A law alone is that of the only column, or the only variable.
    private Statement? Implied(FormulaText source, bool perRow)
    {
        if (InnerCall.FirstLaw(source) is not { } law || ChainModel.Head(source) != law.Name.Text || model.Has(law.Name.Text))
        {
            return null;
        }

        if (perRow && model.Columns.Length == 0)
        {
            throw ExactSimException.Invalid($"{source} is the law of a row of data, but there are none. Give -Data.");
        }

        // A multiple of a law could as well mean a multiple of its density.
        return law.IsWhole && (perRow ? model.Columns : model.Variables) is [var only]
            ? new Statement(source with { Text = only }, source)
            : throw ExactSimException.Invalid(
                $"{source} does not say which {(perRow ? "column of -Data" : "variable")} has this law. Write 'name ~ {law.Name.Text}(...)'.");
    }

    private Expr LogOf(Statement statement)
    {
        string name = statement.Subject.Text;
        if (model.Columns.Length == 0 && Lexer.IsName(name) && !model.Has(name))
        {
            throw ExactSimException.Invalid($"{statement.Law} is the law of {name}, which is no variable, and there are no data. Give -Data.");
        }

        (Expr x, StatedLaw law) = model.Parse(statement);
        Distribution? fixedLaw = law.Call.IsFixed ? law.Call.Fix() : null;
        if (x.Op == Op.Variable && (int)x.Value is var variable && variable < Ranges.Length)
        {
            RequireKind(law, name, isWhole[variable]);
            Ranges[variable] = Ranges[variable].Within(law.Range.Low, law.Range.High);
            Medians[variable] = law.IsFixed ? law.Offset.Value + (law.Scale.Value * fixedLaw!.Quantile(0.5)) : null;
        }
        else if (!model.Layout.UsesCells(x) && model.UsesVariables(x))
        {
            throw ExactSimException.Invalid(
                $"{statement.Subject} is a formula of the variables, whose law would need a Jacobian.",
                $"Put a variable or data before ~, or write the density out.");
        }

        return law.LogDensity(x, model);
    }

    private static void RequireKind(StatedLaw law, string name, bool isWhole)
    {
        if (law.Call.IsDiscrete && !isWhole)
        {
            throw ExactSimException.OutOfReach(
                $"{law.Source} makes {name} a whole number, but the chain moves it through real numbers.",
                $"Give it a -Proposal of whole numbers, such as '{name} + 2*Bernoulli(0.5) - 1'; use Invoke-GibbsSampler; or sum {name} out.");
        }

        if (isWhole && !law.Call.IsDiscrete)
        {
            throw ExactSimException.OutOfReach(
                $"{law.Source} makes {name} a real number, but its -Proposal reaches whole numbers only.",
                $"Give it a continuous one, such as 'Normal({name}, 1)'.");
        }
    }
}
