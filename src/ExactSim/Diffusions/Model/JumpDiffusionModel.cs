using System.Collections.ObjectModel;
using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>A checked, immutable jump diffusion. It displays as its equation.</summary>
public sealed class JumpDiffusionModel
{
    private readonly ModelDefinition definition;
    private readonly KeyValuePair<string, double>[] constants;

    /// <summary>Parses and checks a definition.</summary>
    /// <exception cref="ExactSimException">A formula is malformed, or has no value at the start.</exception>
    public JumpDiffusionModel(ModelDefinition definition)
    {
        this.definition = definition;
        InitialValue = definition.InitialValue;
        InitialTime = definition.InitialTime;
        JumpMark = definition.JumpMark;
        if (!double.IsFinite(InitialValue) || !double.IsFinite(InitialTime))
        {
            throw ExactSimException.Invalid($"-{(double.IsFinite(InitialValue) ? "InitialTime" : "InitialValue")} is not a finite number. Give one that is.");
        }

        constants = [.. definition.Parameter ?? []];
        Equations = new Equations(definition, constants);
        Parameter = new(new Dictionary<string, double>(constants, StringComparer.OrdinalIgnoreCase));
        Process = Equations.Bind([.. constants.Select(pair => pair.Value)], InitialValue, InitialTime) with { Equation = Equation };
    }

    /// <summary>The model in one line.</summary>
    public string Equation
    {
        get
        {
            string jumps = JumpSize is null ? "" : $" + {Factor(JumpSize)} dN";
            List<string> parts = [FormattableString.Invariant($"dX = {Factor(Drift)} dt + {Factor(Volatility)} dB{jumps}, X({InitialTime}) = {InitialValue}")];
            if (JumpRate is not null)
            {
                parts.Add(JumpMark is null ? $"N has rate {JumpRate}" : $"N has rate {JumpRate}, z ~ {JumpMark}");
            }

            if ((LowerWall ?? UpperWall) is not null)
            {
                parts.Add($"reflected so that {(LowerWall is null ? "" : $"{LowerWall} <= ")}X{(UpperWall is null ? "" : $" <= {UpperWall}")}");
            }

            if (constants.Length > 0)
            {
                parts.Add(string.Join(", ", constants.Select(pair => FormattableString.Invariant($"{pair.Key} = {pair.Value}")).Order(StringComparer.Ordinal)));
            }

            return string.Join("; ", parts);
        }
    }

    /// <summary>The drift's formula.</summary>
    public string Drift => Equations.Drift.Text;

    /// <summary>The volatility's formula.</summary>
    public string Volatility => Equations.Volatility.Text;

    /// <summary>The jump rate's formula; null for a model without jumps.</summary>
    public string? JumpRate => Equations.JumpRate?.Text;

    /// <summary>The jump size's formula; null for a model without jumps.</summary>
    public string? JumpSize => Equations.JumpSize?.Text;

    /// <summary>The law of the mark z, if there is one.</summary>
    public string? JumpMark { get; }

    /// <summary>Where the path starts.</summary>
    public double InitialValue { get; }

    /// <summary>When the path starts.</summary>
    public double InitialTime { get; }

    /// <summary>The reflecting wall below, if there is one.</summary>
    public string? LowerWall => Equations.LowerWall?.Text;

    /// <summary>The reflecting wall above, if there is one.</summary>
    public string? UpperWall => Equations.UpperWall?.Text;

    /// <summary>The named constants.</summary>
    public ReadOnlyDictionary<string, double> Parameter { get; }

    /// <summary>The formulas, with the constants as symbols.</summary>
    internal Equations Equations { get; }

    /// <summary>The formulas, with the constants at their values.</summary>
    internal Process Process { get; }

    /// <summary>The equation.</summary>
    public override string ToString() => Equation;

    /// <summary>The user's constants that none of the model's own formulas names. A level or a payoff still may.</summary>
    internal IEnumerable<string> Unread => Equations.Unread.Except(definition.Defaults);

    /// <summary>The names that a further formula about this model, such as a level, may use: its constants, and any others of these.</summary>
    internal Scope NewScope(IEnumerable<KeyValuePair<string, double>>? further = null) =>
        new(Coefficient.Variables, [.. constants, .. (further ?? []).Where(pair => !Parameter.ContainsKey(pair.Key) && !IsReserved(pair.Key))])
        {
            Declarer = further is null ? "New-JumpDiffusionModel's -Parameter" : "-Parameter",
        };

    /// <summary>The same model with another start, and with these constants in place of its own or beside them.</summary>
    internal JumpDiffusionModel With(double start, IEnumerable<KeyValuePair<string, double>> changed) => new(definition with
    {
        InitialValue = start,
        Parameter = [.. changed.UnionBy(constants, pair => pair.Key, StringComparer.OrdinalIgnoreCase)],
        Defaults = [.. definition.Defaults.Except(changed.Select(pair => pair.Key), StringComparer.OrdinalIgnoreCase)],
    });

    private static bool IsReserved(string name) => Coefficient.Variables.Contains(name, StringComparer.OrdinalIgnoreCase);

    private static string Factor(string formula) => formula.All(c => char.IsLetterOrDigit(c) || c == '.') ? formula : $"({formula.Trim()})";
}
