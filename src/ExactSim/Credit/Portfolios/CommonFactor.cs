using System.Collections.ObjectModel;
using ExactSim.Diffusions;
using ExactSim.Formulas;
using ExactSim.Tables;

namespace ExactSim.Credit;

/// <summary>The process that all names share, each by its loading: a CIR process, or any model that is never negative.</summary>
public sealed class CommonFactor
{
    private static readonly Field[] Fields = [Field.MeanReversion, Field.LongRunIntensity, Field.Volatility, Field.Intensity];

    /// <summary>A CIR process, which starts at its long-run intensity unless another is given.</summary>
    /// <exception cref="ExactSimException">A number is negative, or too large.</exception>
    public CommonFactor(double meanReversion, double longRunIntensity, double volatility, double? intensity = null)
    {
        double[] values = [meanReversion, longRunIntensity, volatility, intensity ?? longRunIntensity];
        Cir = new Cir(values[0], values[1], values[2], values[3]);
        Properties = new(Fields.Zip(values).ToDictionary(
            pair => pair.First.Name,
            pair => pair.First.Fault(pair.Second) is { } fault ? throw ExactSimException.Invalid($"-CommonFactor {pair.First.Name}: {fault}") : (object?)pair.Second,
            StringComparer.OrdinalIgnoreCase));
    }

    /// <summary>A model, whose initial time is the portfolio's time 0. Every method takes one that is a CIR process; Plain and TimeScaling take any.</summary>
    /// <exception cref="ExactSimException">The model starts below zero.</exception>
    public CommonFactor(JumpDiffusionModel model)
    {
        if (Field.Intensity.Fault(model.InitialValue) is { } fault)
        {
            throw ExactSimException.Invalid($"-CommonFactor is an intensity, and its -InitialValue {fault}");
        }

        (Model, Cir) = (model, Recognize(model));
        Properties = new(new Dictionary<string, object?>(StringComparer.OrdinalIgnoreCase)
        {
            [nameof(model.Equation)] = model.Equation,
            [nameof(model.Drift)] = model.Drift,
            [nameof(model.Volatility)] = model.Volatility,
            [nameof(model.JumpRate)] = model.JumpRate,
            [nameof(model.JumpSize)] = model.JumpSize,
            [nameof(model.JumpMark)] = model.JumpMark,
            [nameof(model.InitialValue)] = model.InitialValue,
            [nameof(model.InitialTime)] = model.InitialTime,
            [nameof(model.Parameter)] = model.Parameter,
        });
    }

    /// <summary>The factor of a portfolio that has none.</summary>
    internal static CommonFactor None { get; } = new(0, 0, 0);

    /// <summary>Null for a model that is not a CIR process.</summary>
    internal Cir? Cir { get; }

    internal JumpDiffusionModel? Model { get; }

    /// <summary>The definition as plain values, which PowerShell serialises at any depth.</summary>
    internal ReadOnlyDictionary<string, object?> Properties { get; }

    /// <summary>The model's equation, or the four numbers.</summary>
    public override string ToString() => Model?.Equation ?? string.Join(", ", Properties.Select(pair => FormattableString.Invariant($"{pair.Key} = {pair.Value}")));

    /// <summary>A CIR process from numbers that are named as a portfolio's columns are.</summary>
    internal static CommonFactor FromNumbers(IEnumerable<KeyValuePair<string, double>> numbers)
    {
        const string Example = "@{ MeanReversion = 1; LongRunIntensity = 0.02; Volatility = 0.1; Intensity = 0.03 }";
        Dictionary<Field, double> given = [];
        foreach ((string name, double value) in numbers)
        {
            given[Array.Find(Fields, field => Table.Key(field.Name) == Table.Key(name)) ?? throw ExactSimException.Invalid($"-CommonFactor has no part '{name}'. Give {Example}, or a model.")] = value;
        }

        double Required(Field field) => given.TryGetValue(field, out double value) ? value : throw ExactSimException.Invalid($"-CommonFactor lacks {field.Name}. Give {Example}; only Intensity may be left out.");
        return new CommonFactor(Required(Field.MeanReversion), Required(Field.LongRunIntensity), Required(Field.Volatility), given.TryGetValue(Field.Intensity, out double start) ? start : null);
    }

    internal Cir RequireCir(string user) => Cir ?? throw ExactSimException.OutOfReach(
        $"{user} needs a -CommonFactor that is a CIR process, and this is not one: {Model}. Use Invoke-JamEstimator with -Method Plain or TimeScaling, which take any model.");

    private static Cir? Recognize(JumpDiffusionModel model)
    {
        if (model.Jumps is not null
            || PowerSum.Expand(model.Mu.Expr, Coefficient.X, positive: true) is not { } drift || !drift.HasOnly(0, 1)
            || PowerSum.Expand(model.Sigma.Expr, Coefficient.X, positive: true) is not { } volatility || !volatility.HasOnly(0.5))
        {
            return null;
        }

        var cir = new Cir(0 - drift[1], drift[0] == 0 ? 0 : drift[0] / (0 - drift[1]), Math.Abs(volatility[0.5]), model.InitialValue);
        return new[] { cir.Kappa, cir.Theta, cir.Sigma }.All(rate => Field.Fault(rate, Field.MostRate) is null) ? cir : null;
    }
}
