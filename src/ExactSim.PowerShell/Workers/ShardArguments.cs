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
        var table = (Hashtable)Argument.Unwrap(WithArrays(PSSerializer.Deserialize(packed), new(ReferenceEqualityComparer.Instance)))!;
        var captured = new Hashtable((Hashtable)Argument.Unwrap(table["Using"])!, StringComparer.OrdinalIgnoreCase);
        return ((IList)Argument.Unwrap(table["ArgumentList"])!, captured);
    }

    /// <summary>CLIXML turns an array into an ArrayList, whose Length is that of each of its items. This turns it back, in lists and tables too.</summary>
    /// <param name="value">A deserialized value.</param>
    /// <param name="restored">The collections that have been met, since one may contain itself.</param>
    private static object? WithArrays(object? value, Dictionary<object, object> restored)
    {
        if (Argument.Unwrap(value) is not ICollection collection)
        {
            return value;
        }

        if (restored.TryGetValue(collection, out object? known))
        {
            return known;
        }

        bool wasArray = value is PSObject wrapper && wrapper.TypeNames.Contains("Deserialized.System.Array");
        object result = wasArray ? collection.Cast<object?>().ToArray() : value!;
        restored[collection] = result;
        switch (Argument.Unwrap(result))
        {
            case IDictionary table:
                foreach (object key in table.Keys.Cast<object>().ToArray())
                {
                    table[key] = WithArrays(table[key], restored);
                }

                break;
            case IList list and (object?[] or ArrayList):
                for (int i = 0; i < list.Count; i++)
                {
                    list[i] = WithArrays(list[i], restored);
                }

                break;
        }

        return result;
    }
}
