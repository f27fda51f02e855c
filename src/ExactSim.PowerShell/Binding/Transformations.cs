using System.Collections;
using System.Management.Automation;
using ExactSim.Diffusions;

namespace ExactSim.PowerShell.Binding;

/// <summary>Binds one finite number.</summary>
internal sealed class NumberAttribute : ArgumentTransformationAttribute
{
    public bool AllowInfinity { get; set; }

    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) => Argument.Number(inputData, AllowInfinity);
}

/// <summary>Binds a 64-bit whole number, without rounding.</summary>
internal sealed class WholeNumberAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) => Argument.Whole(inputData);
}

/// <summary>Binds a formula, or a number as a formula, whatever the culture.</summary>
internal sealed class FormulaAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) => Argument.Formula(inputData);
}

/// <summary>Binds one formula or a list of them.</summary>
internal sealed class FormulasAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) =>
        (Argument.Unwrap(inputData) is IList list ? list.Cast<object>() : [inputData]).Select(Argument.Formula).ToArray();
}

/// <summary>Binds a model or a list of them, and rebuilds one that came through a job, remoting, CLIXML or JSON as a bag of properties.</summary>
internal sealed class ModelAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) =>
        Argument.Unwrap(inputData) is IList list ? list.Cast<object>().Select(One).ToArray() : One(inputData);

    private static JumpDiffusionModel One(object inputData)
    {
        if (Argument.Unwrap(inputData) is not PSObject bag || bag.Properties[nameof(JumpDiffusionModel.Equation)] is null)
        {
            return Argument.Unwrap(inputData) as JumpDiffusionModel ?? throw Argument.Refuse($"This is not a model. Make one with New-JumpDiffusionModel. If the model is in the pipeline, give the other parameters by name.");
        }

        object? Read(string name) => Argument.Unwrap(bag.Properties[name]?.Value);
        string? Optional(string name) => Read(name) is { } value ? Argument.Formula(value) : null;
        return new JumpDiffusionModel(new ModelDefinition
        {
            Drift = Argument.Formula(Read(nameof(JumpDiffusionModel.Drift))),
            Volatility = Argument.Formula(Read(nameof(JumpDiffusionModel.Volatility))),
            JumpRate = Optional(nameof(JumpDiffusionModel.JumpRate)),
            JumpSize = Optional(nameof(JumpDiffusionModel.JumpSize)),
            JumpMark = Optional(nameof(JumpDiffusionModel.JumpMark)),
            InitialValue = Argument.Number(Read(nameof(JumpDiffusionModel.InitialValue))),
            InitialTime = Argument.Number(Read(nameof(JumpDiffusionModel.InitialTime))),
            Parameter = Argument.Constants(Read(nameof(JumpDiffusionModel.Parameter)) switch
            {
                PSObject table => table.Properties.ToDictionary(property => property.Name, property => property.Value),
                var table => table as IDictionary,
            }),
        });
    }
}
