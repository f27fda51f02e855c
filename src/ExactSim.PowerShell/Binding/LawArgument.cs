using System.Collections;
using System.Management.Automation;
using ExactSim.Distributions;

namespace ExactSim.PowerShell.Binding;

/// <summary>Reads a law: its text, an object from New-Distribution, or such an object that came through a job, remoting, CLIXML or JSON.</summary>
internal static class LawArgument
{
    public static string Text(object? value) => Argument.Unwrap(value) switch
    {
        string text => text,
        Distribution law => law.Expression,
        PSObject bag when Argument.Unwrap(bag.Properties[nameof(Distribution.Expression)]?.Value) is string text => text,
        _ => throw Argument.Refuse($"This is not a law. Write one in quotes, as in 'Normal(0, 1)', or make one with New-Distribution."),
    };

    /// <summary>The law, with the constants of a -Parameter table.</summary>
    public static Distribution Read(object? value, ConstantTable constants) =>
        Argument.Unwrap(value) as Distribution ?? Distribution.Parse(Text(value), constants);

    /// <summary>A -Parameter table, which can warn through the cmdlet of constants that no formula reads.</summary>
    public static ConstantTable Constants(this Cmdlet command, IDictionary? table) => new(Argument.Constants(table), command.WriteWarning);
}

/// <summary>Binds a law as its text.</summary>
internal sealed class LawAttribute : ArgumentTransformationAttribute
{
    /// <summary>Whether a live object is passed on as it is, with the tables that it has built.</summary>
    public bool KeepObject { get; set; }

    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) =>
        KeepObject && Argument.Unwrap(inputData) is Distribution law ? law : LawArgument.Text(inputData);
}
