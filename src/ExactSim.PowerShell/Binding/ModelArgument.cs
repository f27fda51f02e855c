using System.Collections;
using System.Management.Automation;
using System.Text.RegularExpressions;
using ExactSim.Diffusions;
using ExactSim.Formulas;

namespace ExactSim.PowerShell.Binding;

/// <summary>
/// Makes a model from fields that are named as the parameters of New-JumpDiffusionModel are: those of that cmdlet, of a hash table, of hand-written
/// JSON, or of a model that came through a job, remoting, CLIXML, JSON or CSV.
/// </summary>
internal static partial class ModelArgument
{
    private const string Preset = "Preset", Equation = nameof(JumpDiffusionModel.Equation), Constants = nameof(ModelDefinition.Parameter);

    private static readonly string[] Fields = [Preset, .. typeof(ModelDefinition).GetProperties().Select(property => property.Name)];

    /// <summary>Fields that only say what a model is, or where it came from.</summary>
    private static readonly string[] Labels =
        ["Name", "Id", "Label", "Title", "Description", "Comment", "Notes", "$schema", "PSComputerName", "PSShowComputerName", "RunspaceId"];

    public static JumpDiffusionModel Read(object input)
    {
        object? value = Argument.Unwrap(input);
        if (value is JumpDiffusionModel model)
        {
            return model;
        }

        Dictionary<string, object?> fields = new(value is IDictionary or PSObject ? TableArgument.Fields(value) : [], StringComparer.OrdinalIgnoreCase);
        if (!Array.Exists(Fields, fields.ContainsKey))
        {
            throw value is string text && text.TrimStart().StartsWith('{')
                ? Argument.Refuse($"This is the text of JSON. Pipe it through ConvertFrom-Json.")
                : Argument.Refuse(
                    $"This is not a model. Make one with New-JumpDiffusionModel, or as @{{ Drift = '-x'; Volatility = 1; InitialValue = 0 }}.",
                    $"If the model is in the pipeline, give the other parameters by name.");
        }

        // A misspelt field would leave its default in place, unnoticed. A stored model has all of its fields, so others do no harm.
        bool isStored = fields.ContainsKey(Equation) && fields.ContainsKey(nameof(ModelDefinition.Drift));
        if (!isStored && fields.Keys.Except([.. Fields, .. Labels], StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } stranger)
        {
            string guess = Spelling.Nearest(stranger, Fields) is { } meant ? $"Did you mean '{meant}'? " : "";
            throw Argument.Refuse(
                $"A model has no field '{stranger}'. {guess}Its fields are {string.Join(", ", Fields)}; constants go in a table under {Constants}.");
        }

        object? Given(string name) => fields.GetValueOrDefault(name) is var field and not "" ? field : null;
        if (!isStored)
        {
            return Build(Given);
        }

        // The equation of a stored short form only repeats its formulas. Otherwise it is the whole model, unless a constant or the start was edited.
        if (Given(nameof(ModelDefinition.Drift)) is not null)
        {
            return Build(name => name == Equation ? null : name == Constants ? StoredConstants(Given(Constants), Given(Equation)) : Given(name));
        }

        object? Stored(string name) => name == Equation ? Given(name) : name == Constants && Argument.Unwrap(Given(name)) is not string ? Given(name) : null;
        JumpDiffusionModel whole = Build(Stored);
        return Given(nameof(whole.InitialValue)) is { } start && Argument.Number(start) is var moved && !IsNear(moved, whole.InitialValue)
            ? whole.With(moved, [])
            : whole;
    }

    /// <summary>The model with these fields. One that is null takes its default.</summary>
    /// <param name="field">Gives a field by its name.</param>
    /// <param name="origin">The parameter that errors in the equations name.</param>
    public static JumpDiffusionModel Build(Func<string, object?> field, string origin = Equation)
    {
        List<KeyValuePair<string, double>> constants = Argument.Constants(TableOfConstants(field(Constants)));
        ModelDefinition basis = field(Preset) is { } preset ? Presets.Define($"{preset}", constants) : new ModelDefinition { Parameter = constants };
        if (Field(Equation, Argument.Lines) is { } lines)
        {
            basis = field(Preset) is null
                ? basis with { Equation = string.Join('\n', lines), EquationParameter = origin }
                : throw ExactSimException.Invalid($"-Preset has equations of its own. Leave it out, or give its constants with -Parameter.");
        }

        if (basis.Equation is not null && Array.Find([nameof(basis.Drift), nameof(basis.Volatility)], name => field(name) is not null) is { } beside)
        {
            throw JumpDiffusionModel.BesideEquations(beside);
        }

        basis = Number(nameof(basis.InitialValue)) is { } start ? basis with { InitialValue = start } : basis;
        return new JumpDiffusionModel(basis with
        {
            Drift = Formula(nameof(basis.Drift)) ?? basis.Drift,
            Volatility = Formula(nameof(basis.Volatility)) ?? basis.Volatility,
            JumpRate = Formula(nameof(basis.JumpRate)) ?? basis.JumpRate,
            JumpSize = Formula(nameof(basis.JumpSize)) ?? basis.JumpSize,
            JumpMark = Field(nameof(basis.JumpMark), LawArgument.Text) ?? basis.JumpMark,
            LowerWall = Formula(nameof(basis.LowerWall)),
            UpperWall = Formula(nameof(basis.UpperWall)),
            InitialTime = Number(nameof(basis.InitialTime)) ?? basis.InitialTime,
        });

        T? Field<T>(string name, Func<object?, T> read) => field(name) is { } value ? Argument.At(name, value, read) : default;
        string? Formula(string name) => Field(name, Argument.Formula);
        double? Number(string name) => Field<double?>(name, value => Argument.Number(value));
    }

    // The median of a random start may differ in its last digits between processors.
    private static bool IsNear(double one, double other) => Math.Abs(one - other) <= 1e-12 * Math.Abs(other);

    // CSV keeps only the name of the table's type. The equation ends with the constants, to their last digit.
    private static object? StoredConstants(object? table, object? equation) => Argument.Unwrap(table) is null or IDictionary or PSObject || equation is null
        ? table
        : ListOfConstants().Match($"{equation}").Groups["pair"].Captures.Select(pair => pair.Value.Split(" = ")).ToDictionary(pair => pair[0], pair => pair[1]);

    private static IDictionary? TableOfConstants(object? field) => Argument.Unwrap(field) switch
    {
        null => null,
        IDictionary table => table,
        PSObject bag => bag.Properties.ToDictionary(property => property.Name, property => property.Value),
        _ => throw Argument.Refuse($"A model's {Constants} is a table of constants, such as @{{ kappa = 1.5 }}."),
    };

    [GeneratedRegex(@"; (?<pair>\w+ = [-+.\dE]+)(, (?<pair>\w+ = [-+.\dE]+))*$")]
    private static partial Regex ListOfConstants();
}
