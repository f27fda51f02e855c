using System.Management.Automation;

namespace ExactSim.PowerShell.Binding;

/// <summary>Calls a user's script block as a function that gives one number. It must be called on the pipeline's thread.</summary>
internal static class UserFunction
{
    /// <summary>The argument is $_, the first parameter, and the items of $input.</summary>
    /// <param name="block">The script block.</param>
    /// <param name="argument">Its argument.</param>
    /// <param name="parameter">The parameter that errors name, without its dash.</param>
    public static double Number(this ScriptBlock block, object argument, string parameter)
    {
        List<PSVariable> variables = [new("_", argument), new("input", (argument as Array ?? new[] { argument }).GetEnumerator())];
        var output = block.InvokeWithContext(functionsToDefine: null, variables, [argument]);
        try
        {
            return output.Count != 1 ? throw Argument.Refuse($"It gave {output.Count} values. Its argument is $_; assign any other output to $null.")
                : Argument.Unwrap(output[0]) switch
                {
                    double number => number,
                    bool flag => flag ? 1 : 0,
                    null => throw Argument.Refuse($"It gave $null. Its argument is $_."),
                    var other => Argument.Number(other),
                };
        }
        catch (ArgumentTransformationMetadataException failure)
        {
            throw ExactSimException.Invalid($"The -{parameter} script block must give one number. {failure.Message}");
        }
    }
}
