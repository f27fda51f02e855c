using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using ExactSim.Factories;

namespace ExactSim.PowerShell.Binding;

/// <summary>Turns script blocks into a factory's inputs, and checks all that they return. The core calls them on the pipeline thread.</summary>
internal static class FactoryScripts
{
    public static Coin Coin(ScriptBlock script, string parameter) => Factories.Coin.From(() =>
    {
        object? toss = Call(script, parameter, 1, TossReader.Accepted)[0];
        return TossReader.Read(toss) ?? throw ExactSimException.Invalid(
            $"-{parameter} returned {TossReader.Show(toss)}, but must return {TossReader.Accepted}. End the script block with a comparison.");
    });

    public static Func<double> Estimator(ScriptBlock script) => () => Numbers(script, "Estimator", 1)[0];

    /// <summary>A formula, or a script block that takes n.</summary>
    public static Sequence InN(object? value, string parameter) =>
        Argument.Unwrap(value) is ScriptBlock script ? Sequence.From(n => Numbers(script, parameter, 1, ("n", n))[0]) : Argument.Formula(value);

    /// <summary>A formula, or a script block that takes n and k.</summary>
    public static Sequence InNAndK(object? value, string parameter) =>
        Argument.Unwrap(value) is ScriptBlock script ? Sequence.From((n, k) => Numbers(script, parameter, 1, ("n", n), ("k", k))[0]) : Argument.Formula(value);

    /// <summary>One draw's bounds. The script block gets n, the last two bounds, and a table that lasts for the draw.</summary>
    public static IEnumerable<(double Lower, double Upper)> Bounds(ScriptBlock script, double? magnitude)
    {
        var state = new Hashtable(StringComparer.OrdinalIgnoreCase);
        double[] pair = [-magnitude ?? 0, magnitude ?? 1];
        for (long n = 1; ; n++)
        {
            pair = Numbers(script, "RandomBound", 2, ("n", n), ("lower", pair[0]), ("upper", pair[1]), ("state", state));
            yield return (pair[0], pair[1]);
        }
    }

    private static double[] Numbers(ScriptBlock script, string parameter, int count, params (string Name, object Value)[] arguments)
    {
        try
        {
            object?[] values = Call(script, parameter, count, count == 1 ? "one number" : "the lower bound and the upper", arguments);
            return Array.ConvertAll(values, value => value is bool flag ? (flag ? 1 : 0) : value is double number ? number : Argument.Number(value));
        }
        catch (ArgumentTransformationMetadataException failure)
        {
            throw ExactSimException.Invalid($"-{parameter} must return numbers. {failure.Message}");
        }
    }

    private static object?[] Call(ScriptBlock script, string parameter, int count, string wanted, params (string Name, object Value)[] arguments)
    {
        // Without param(), a $n that was not set would count as 0, and give wrong draws with no error.
        object[] positional = Array.ConvertAll(arguments, argument => argument.Value);
        IEnumerable<PSObject> output = arguments.Length > 0 && script.Ast is ScriptBlockAst { ParamBlock: null }
            ? script.InvokeWithContext(
                null, [new PSVariable("_", positional[0]), .. arguments.Select(argument => new PSVariable(argument.Name, argument.Value))], positional)
            : script.Invoke(positional);
        object?[] values = [.. output.Select(Argument.Unwrap)];
        values = values is [IList list] ? [.. list.Cast<object?>().Select(Argument.Unwrap)] : values;
        return values.Length == count ? values : throw ExactSimException.Invalid(
            $"-{parameter} returned {(values.Length == 0 ? "nothing" : values.Length == 1 ? "1 value" : $"{values.Length} values")},",
            $"but must return {wanted}. Send any other output to Out-Null.");
    }
}

/// <summary>Binds a script block as it is, and anything else as a formula.</summary>
internal sealed class FormulaOrScriptAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) =>
        Argument.Unwrap(inputData) as ScriptBlock ?? (object)Argument.Formula(inputData);
}

/// <summary>Binds a script block as it is, and anything else as a law's text.</summary>
internal sealed class LawOrScriptAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) =>
        Argument.Unwrap(inputData) as ScriptBlock ?? (object)LawArgument.Text(inputData);
}
