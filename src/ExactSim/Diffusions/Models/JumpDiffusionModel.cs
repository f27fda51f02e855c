using System.Collections.ObjectModel;
using System.Globalization;
using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>A checked, immutable jump diffusion. It displays as its equation.</summary>
public sealed class JumpDiffusionModel
{
    private readonly JumpLaw? declaredJumps;

    /// <summary>Parses and checks a definition.</summary>
    /// <exception cref="ExactSimException">A formula is malformed, or has no value at the start.</exception>
    public JumpDiffusionModel(ModelDefinition definition)
    {
        (InitialValue, InitialTime, JumpMark) = (definition.InitialValue, definition.InitialTime, definition.JumpMark);
        if (!double.IsFinite(InitialValue) || !double.IsFinite(InitialTime))
        {
            throw ExactSimException.Invalid($"-{(double.IsFinite(InitialValue) ? "InitialTime" : "InitialValue")} is not a finite number. Give one that is.");
        }

        KeyValuePair<string, double>[] constants = [.. definition.Parameter ?? []];
        Scope = new Scope(["x", "t", "z"], constants);
        Parameter = new(new Dictionary<string, double>(constants, StringComparer.OrdinalIgnoreCase));
        Mu = ParseAtStart("Drift", definition.Drift);
        Sigma = ParseAtStart("Volatility", definition.Volatility);
        declaredJumps = JumpLaw.Parse(definition, Scope);
        Jumps = declaredJumps?.Rate.Expr.Is(0) == false ? declaredJumps : null;
    }

    private JumpDiffusionModel(JumpDiffusionModel model, double t, double x)
    {
        (InitialValue, InitialTime, JumpMark, Scope, Parameter, declaredJumps) = (x, t, model.JumpMark, model.Scope, model.Parameter, model.declaredJumps);
        (Mu, Sigma) = (model.Mu.FrozenAt(t), model.Sigma.FrozenAt(t));
        Jumps = model.Jumps is { } jumps ? new JumpLaw(jumps.Rate.FrozenAt(t), jumps.Size, jumps.Mark) : null;
    }

    /// <summary>The model in one line.</summary>
    public string Equation => string.Create(
        CultureInfo.InvariantCulture,
        $"dX = {Factor(Drift)} dt + {Factor(Volatility)} dB{(JumpSize is null ? "" : $" + {Factor(JumpSize)} dN")}, X({InitialTime}) = {InitialValue}")
        + (JumpRate is null ? "" : $"; N has rate {JumpRate}{(JumpMark is null ? "" : $", z ~ {JumpMark}")}")
        + (Parameter.Count == 0 ? "" : "; " + string.Join(", ", Parameter.Select(pair => FormattableString.Invariant($"{pair.Key} = {pair.Value}")).Order(StringComparer.Ordinal)));

    /// <summary>The drift's formula.</summary>
    public string Drift => Mu.Text;

    /// <summary>The volatility's formula.</summary>
    public string Volatility => Sigma.Text;

    /// <summary>The jump rate's formula; null for a model without jumps.</summary>
    public string? JumpRate => declaredJumps?.Rate.Text;

    /// <summary>The jump size's formula; null for a model without jumps.</summary>
    public string? JumpSize => declaredJumps?.Size.Text;

    /// <summary>The law of the mark z, if there is one.</summary>
    public string? JumpMark { get; }

    /// <summary>Where the path starts.</summary>
    public double InitialValue { get; }

    /// <summary>When the path starts.</summary>
    public double InitialTime { get; }

    /// <summary>The named constants.</summary>
    public ReadOnlyDictionary<string, double> Parameter { get; }

    internal Scope Scope { get; }

    internal Coefficient Mu { get; }

    internal Coefficient Sigma { get; }

    /// <summary>Null where the rate is absent or zero.</summary>
    internal JumpLaw? Jumps { get; }

    /// <summary>The first formula that depends on time, if any does. The jump size does not count, since it is only ever evaluated.</summary>
    internal Coefficient? TimeDependent => Array.Find([Mu, Sigma, Jumps?.Rate], part => part?.Expr.DependsOn(Coefficient.T) == true);

    /// <summary>The equation.</summary>
    public override string ToString() => Equation;

    /// <summary>The model from x, with time standing still at t.</summary>
    internal JumpDiffusionModel FrozenAt(double t, double x) => new(this, t, x);

    private static string Factor(string formula) => formula.All(c => char.IsLetterOrDigit(c) || c == '.') ? formula : $"({formula.Trim()})";

    private Coefficient ParseAtStart(string parameter, string text)
    {
        var coefficient = new Coefficient(parameter, text, Scope.Without("z"));
        return double.IsFinite(coefficient.At(InitialValue, InitialTime))
            ? coefficient
            : throw ExactSimException.Invalid($"{coefficient} is undefined at the start, x = {InitialValue}. Give an -InitialValue where it has a value.");
    }
}
