using ExactSim.Formulas;

namespace ExactSim.Plots;

/// <summary>A user's formula of one variable, to be drawn.</summary>
internal sealed class Curve
{
    private readonly FormulaText source;
    private readonly Tape tape;

    public Curve(string parameter, string text, string variable, IEnumerable<KeyValuePair<string, double>>? constants = null)
    {
        source = new FormulaText(parameter, text);
        tape = new Tape(Parser.Parse(source, new Scope([variable], constants)));
    }

    public string Text => source.Text;

    public double At(double point) => tape.Evaluate(point) is var value && double.IsFinite(value)
        ? value
        : throw ExactSimException.Invalid($"{source} is {value} at {point:G6}, which is in the picture. Give a formula that is finite there, with if() if need be.");
}
