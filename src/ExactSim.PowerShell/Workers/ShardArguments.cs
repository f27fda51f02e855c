using System.Collections;
using System.Management.Automation;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Workers;

/// <summary>Carries -ArgumentList and the $using: variables to the workers as CLIXML, as remoting does.</summary>
internal static class ShardArguments
{
    /// <summary>Objects nested deeper than this arrive as their text. It is Export-Clixml's depth; more would drag a file's whole provider along.</summary>
    public const int Depth = 2;

    /// <summary>The values of the caller's variables that a script block asks for.</summary>
    public static Hashtable Capture(ShardScript script, PSVariableIntrinsics variables)
    {
        const ScopedItemOptions BuiltIn = ScopedItemOptions.Constant | ScopedItemOptions.AllScope;
        var captured = new Hashtable(StringComparer.OrdinalIgnoreCase);
        foreach (string name in script.RequiredNames)
        {
            captured[name] = variables.GetValue(name);
            if (captured[name] is null && variables.Get(name) is null)
            {
                throw ExactSimException.Invalid($"-ScriptBlock has $using:{name}, but ${name} is not set here. Set it first.");
            }
        }

        // One that is not set here may be set by the block. If it is not, PowerShell refuses it on the worker.
        foreach (string name in script.InheritedNames)
        {
            if (variables.Get(name) is { } variable && (variable.Options & BuiltIn) != BuiltIn)
            {
                captured[name] = variable.Value;
            }
        }

        return captured;
    }

    public static string Pack(object?[] arguments, Hashtable captured) =>
        PSSerializer.Serialize(new Hashtable { ["ArgumentList"] = arguments, ["Using"] = captured }, Depth);

    public static (IList Arguments, Hashtable Captured) Unpack(string packed)
    {
        var table = (Hashtable)Argument.Unwrap(PSSerializer.Deserialize(packed))!;
        var captured = new Hashtable((Hashtable)Argument.Unwrap(table["Using"])!, StringComparer.OrdinalIgnoreCase);
        return ((IList)Argument.Unwrap(table["ArgumentList"])!, captured);
    }
}
