using ExactSim.Distributions;
using ExactSim.Formulas;

namespace ExactSim.Plots;

/// <summary>A user's formula of one variable, to be drawn. It is drawn through a few hundred points, and no draw or estimate depends on it.</summary>
internal sealed class Curve
{
    private readonly FormulaText source;
    private readonly Tape tape;

    /// <summary>A formula in x or t, either of which stands for the horizontal axis.</summary>
    public Curve(string parameter, string text, IEnumerable<KeyValuePair<string, double>>? constants = null)
    {
        source = new FormulaText(parameter, text);
        tape = new Tape(LawFunction.Parse(source, constants));
    }

    /// <summary>The formula, as a legend shows it.</summary>
    public string Text => Wording.Rounded(source.Text);

    public double At(double point) => tape.Evaluate(point) is var value && double.IsFinite(value) ? value : throw ExactSimException.Invalid(
        $"{source} is {value} at {point:G6}, which is in the picture. Give a formula that is finite there, with if() if need be.");
}
