using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>The standard models. A preset only fills in formulas; closed forms are recognised from those, as for any model.</summary>
public static class Presets
{
    private const string Proportional = "x*(exp(z) - 1)";

    private static readonly (string Name, ModelDefinition Definition)[] Table =
    [
        ("Brownian", Model("mu", "sigma", 0, ("mu", 0), ("sigma", 1))),
        ("GeometricBrownian", Model("mu*x", "sigma*x", 1, ("mu", 0.05), ("sigma", 0.2))),
        ("OrnsteinUhlenbeck", Model("kappa*(theta - x)", "sigma", 0, ("kappa", 1), ("theta", 0), ("sigma", 1))),
        ("Cir", Model("kappa*(theta - x)", "sigma*sqrt(x)", 0.04, ("kappa", 1.5), ("theta", 0.04), ("sigma", 0.2))),
        ("Cev", Model("r*x", "sigma*x^(beta/2)", 1, ("r", 0.05), ("sigma", 0.5), ("beta", 1.2))),
        ("Merton", Model("mu*x", "sigma*x", 1, ("mu", 0.05), ("sigma", 0.2), ("lambda", 1), ("jumpMean", -0.1), ("jumpSd", 0.15)) with
        {
            JumpRate = "lambda", JumpSize = Proportional, JumpMark = "Normal(jumpMean, jumpSd)",
        }),
        ("Kou", Model("mu*x", "sigma*x", 1, ("mu", 0.05), ("sigma", 0.2), ("lambda", 1), ("pUp", 0.4), ("rateUp", 10), ("rateDown", 5)) with
        {
            JumpRate = "lambda", JumpSize = Proportional, JumpMark = "DoubleExponential(pUp, rateUp, rateDown)",
        }),
    ];

    /// <summary>A preset's definition, with these constants in place of its defaults.</summary>
    /// <param name="name">Brownian, GeometricBrownian, OrnsteinUhlenbeck, Cir, Cev, Merton or Kou.</param>
    /// <param name="parameter">Values for the preset's constants, and any further constants.</param>
    public static ModelDefinition Define(string name, IEnumerable<KeyValuePair<string, double>>? parameter = null)
    {
        (string known, ModelDefinition preset) = Array.Find(Table, row => row.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (preset is null)
        {
            throw ExactSimException.Invalid($"-Preset '{name}' is not known. The presets are {string.Join(", ", Table.Select(row => row.Name))}.");
        }

        string[] own = [.. preset.Parameter!.Select(pair => pair.Key)];
        KeyValuePair<string, double>[] given = [.. (parameter ?? []).Select(pair => KeyValuePair.Create(SpeltAsIn(own, pair.Key), pair.Value))];
        string[] names = [.. given.Select(pair => pair.Key)];
        string[] defaulted = [.. own.Except(names, StringComparer.OrdinalIgnoreCase)];

        // A misspelt constant would otherwise leave its default in place, unnoticed.
        if (defaulted.Length > 0 && names.Except(own, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } stranger)
        {
            string guess = Spelling.Nearest(stranger, own) is { } meant ? $"Did you mean '{meant}'? " : "";
            throw ExactSimException.Invalid(
                $"-Parameter '{stranger}' is not a constant of the preset {known}, which takes {string.Join(", ", own)}.",
                $"{guess}To add a constant of your own, give {string.Join(", ", defaulted)} too.");
        }

        if (known == "Cev" && Array.Exists(given, pair => pair.Value == 0 && pair.Key.Equals("beta", StringComparison.OrdinalIgnoreCase)))
        {
            throw ExactSimException.Invalid(
                $"-Parameter 'beta' is 0, which makes the volatility constant, so nothing would hold paths at zero.",
                $"Give -Drift 'r*x' and -Volatility without the preset, and -LowerLevel 0 to stop them there.");
        }

        return preset with { Parameter = [.. given, .. preset.Parameter!.Where(pair => defaulted.Contains(pair.Key))], Defaults = defaulted };
    }

    private static string SpeltAsIn(string[] own, string name) =>
        own.Contains(name, StringComparer.OrdinalIgnoreCase) ? name : Array.Find(own, known => Greek.AreSame(known, name)) ?? name;

    private static ModelDefinition Model(string drift, string volatility, double start, params (string Name, double Value)[] constants) => new()
    {
        Drift = drift,
        Volatility = volatility,
        InitialValue = start,
        Parameter = Array.ConvertAll(constants, constant => KeyValuePair.Create(constant.Name, constant.Value)),
    };
}
