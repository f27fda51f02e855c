using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference.Targets;

/// <summary>The product of a target's factors: densities, their logarithms, and statements such as 'y ~ Normal(mu, sigma)'.</summary>
internal sealed class Posterior(ChainModel model)
{
    /// <summary>The logarithm of the product. It is plus infinity where a factor is negative.</summary>
    public Expr Log { get; private set; } = 0;

    /// <summary>For each variable, the range that the laws stated for it allow.</summary>
    public Interval[] Ranges { get; } = [.. model.Variables.Select(_ => Interval.Whole)];

    /// <summary>For each variable, the middle of a law with fixed arguments that was stated for it.</summary>
    public double?[] Medians { get; } = new double?[model.Variables.Length];

    /// <summary>What a statement gives a law to; null for any other text.</summary>
    public static string? Subject(string text) => text.Split('~', 2) is [var subject, _] ? subject.Trim() : null;

    /// <summary>Multiplies by a factor.</summary>
    /// <param name="source">Its text.</param>
    /// <param name="isLog">Whether a formula is the factor's logarithm.</param>
    /// <param name="perRow">Whether a factor that uses columns is taken once for each row of data.</param>
    public void Multiply(FormulaText source, bool isLog, bool perRow)
    {
        Expr log;
        if (Subject(source.Text) is { } subject)
        {
            log = Statement(source with { Text = subject }, source with { Text = source.Text.Split('~', 2)[1].Trim() });
        }
        else if (ChainModel.Head(source) is { } head && LawCatalog.Knows(head) && !model.Has(head))
        {
            log = perRow && model.Columns.Length == 0
                ? throw ExactSimException.Invalid($"{source} is the law of a row of data, but there are none. Give -Data.")
                : (perRow ? model.Columns : model.Variables) is [var only]
                ? Statement(source with { Text = only }, source)
                : throw ExactSimException.Invalid(
                    $"{source} does not say which {(perRow ? "column of -Data" : "variable")} has this law. Write 'name ~ {head}(...)'.");
        }
        else
        {
            Expr formula = model.ParseTerm(source);
            LogForm form = isLog ? LogForm.FromLog(formula) : LogForm.Of(formula);
            log = form.Checked(form.Log);
        }

        Log += perRow && model.Layout.UsesCells(log) ? model.Sum(log, source) : model.Whole(log, source);
    }

    private static Expr Unless(Expr broken) => Expr.If(broken, double.NegativeInfinity, 0);

    private Expr Statement(FormulaText subject, FormulaText source)
    {
        if (model.Columns.Length == 0 && Lexer.IsName(subject.Text) && !model.Has(subject.Text))
        {
            throw ExactSimException.Invalid($"{source} is the law of {subject.Text}, which is no variable, and there are no data. Give -Data.");
        }

        Expr x = model.ParseTerm(subject);
        LawCall law = model.ParseLaw(source);
        (Expr low, Expr high) = law.Support();
        Distribution? fixedLaw = law.IsFixed ? law.Fix() : null;
        Expr log = law.LogDensity(x) ?? throw ExactSimException.OutOfReach(
            $"{source}: the density of {law.Name} is no elementary formula, so it cannot be a factor. Write the density out, or choose another law.");
        if (x.Op == Op.Variable && (int)x.Value is var variable && variable < Ranges.Length)
        {
            if (law.IsDiscrete)
            {
                throw ExactSimException.OutOfReach(
                    $"{source} makes {subject.Text} a whole number, but Metropolis-Hastings moves through real numbers.",
                    $"Use Invoke-GibbsSampler, or sum {subject.Text} out.");
            }

            Ranges[variable] = Ranges[variable].Within(
                low.IsConstant ? low.Value : double.NegativeInfinity, high.IsConstant ? high.Value : double.PositiveInfinity);
            Medians[variable] = fixedLaw?.Quantile(0.5);
        }
        else if (!model.Layout.UsesCells(x) && model.Layout.Needs(x).Any(place => place < Ranges.Length))
        {
            throw ExactSimException.Invalid(
                $"{subject} is a formula of the variables, whose law would need a Jacobian. Put a variable or data before ~, or write the density out.");
        }

        return (double.IsInfinity(low.Value) ? 0 : Unless(Expr.Apply(Op.Less, x, low)))
            + (double.IsInfinity(high.Value) ? 0 : Unless(Expr.Apply(Op.Less, high, x)))
            + (law.IsDiscrete ? Unless(Expr.Apply(Op.Less, Function.Floor.Of(x), x)) : 0) + log;
    }
}
