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
        if (!fields.ContainsKey(Equation) && fields.Keys.Except([.. Fields, .. Labels], StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } stranger)
        {
            string guess = Spelling.Nearest(stranger, Fields) is { } meant ? $"Did you mean '{meant}'? " : "";
            throw Argument.Refuse(
                $"A model has no field '{stranger}'. {guess}Its fields are {string.Join(", ", Fields)}; constants go in a table under {Constants}.");
        }

        return Build(name => fields.GetValueOrDefault(name) is var field and not "" ? field : null);
    }

    /// <summary>The model with these fields. One that is null takes its default.</summary>
    public static JumpDiffusionModel Build(Func<string, object?> field)
    {
        List<KeyValuePair<string, double>> constants = Argument.Constants(TableOfConstants(field));
        ModelDefinition basis = field(Preset) is { } preset ? Presets.Define($"{preset}", constants) : new ModelDefinition { Parameter = constants };
        return new JumpDiffusionModel(basis with
        {
            Drift = Formula(nameof(basis.Drift)) ?? basis.Drift,
            Volatility = Formula(nameof(basis.Volatility)) ?? basis.Volatility,
            JumpRate = Formula(nameof(basis.JumpRate)) ?? basis.JumpRate,
            JumpSize = Formula(nameof(basis.JumpSize)) ?? basis.JumpSize,
            JumpMark = Field(nameof(basis.JumpMark), LawArgument.Text) ?? basis.JumpMark,
            LowerWall = Formula(nameof(basis.LowerWall)),
            UpperWall = Formula(nameof(basis.UpperWall)),
            InitialValue = Number(nameof(basis.InitialValue)) ?? basis.InitialValue,
            InitialTime = Number(nameof(basis.InitialTime)) ?? basis.InitialTime,
        });

        T? Field<T>(string name, Func<object?, T> read) => field(name) is { } value ? Argument.At(name, value, read) : default;
        string? Formula(string name) => Field(name, Argument.Formula);
        double? Number(string name) => Field<double?>(name, value => Argument.Number(value));
    }

    // CSV keeps only the name of the table's type. The equation ends with the constants, to their last digit.
    private static IDictionary? TableOfConstants(Func<string, object?> field) => Argument.Unwrap(field(Constants)) switch
    {
        null => null,
        IDictionary table => table,
        PSObject bag => bag.Properties.ToDictionary(property => property.Name, property => property.Value),
        _ when field(Equation) is string equation => ListOfConstants().Match(equation).Groups["pair"].Captures
            .Select(pair => pair.Value.Split(" = "))
            .ToDictionary(pair => pair[0], pair => pair[1]),
        _ => throw Argument.Refuse($"A model's {Constants} is a table of constants, such as @{{ kappa = 1.5 }}."),
    };

    [GeneratedRegex(@"; (?<pair>\w+ = [-+.\dE]+)(, (?<pair>\w+ = [-+.\dE]+))*$")]
    private static partial Regex ListOfConstants();
}
