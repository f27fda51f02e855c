using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using ExactSim.Factories;
using ExactSim.Factories.Schemes;

namespace ExactSim.PowerShell.Binding;

/// <summary>Turns script blocks into a factory's inputs, and checks all that they return. The core calls them on the pipeline thread.</summary>
internal static class FactoryScripts
{
    public static Coin Coin(ScriptBlock script, string parameter) => Factories.Coin.From(() =>
    {
        object? toss = Call(script, parameter, [1], TossReader.Accepted)[0];
        return TossReader.Read(toss) ?? throw ExactSimException.Invalid(
            $"-{parameter} returned {TossReader.Show(toss)}, but must return {TossReader.Accepted}. End the script block with a comparison.");
    });

    public static Func<double> Estimator(ScriptBlock script) => () => Number(script, "Estimator");

    /// <summary>A formula, or a script block that takes n.</summary>
    public static Sequence InN(object? value, string parameter) =>
        Argument.Unwrap(value) is ScriptBlock script ? Sequence.From(n => Number(script, parameter, ("n", n))) : Argument.Formula(value);

    /// <summary>A formula, or a script block that takes n and k.</summary>
    public static Sequence InNAndK(object? value, string parameter) =>
        Argument.Unwrap(value) is ScriptBlock script ? Sequence.From((n, k) => Number(script, parameter, ("n", n), ("k", k))) : Argument.Formula(value);

    /// <summary>One draw's bounds, with or without their means. The script block gets n, the last two bounds, and a table that lasts for the draw.</summary>
    public static IEnumerable<Bracket> Bounds(ScriptBlock script, double? magnitude)
    {
        const string Wanted = "the lower bound and the upper, and for algorithm 4 their two conditional means";
        var state = new Hashtable(StringComparer.OrdinalIgnoreCase);
        double[] step = [-magnitude ?? 0, magnitude ?? 1];
        for (long n = 1; ; n++)
        {
            step = Numbers(script, "RandomBound", [2, 4], Wanted, ("n", n), ("lower", step[0]), ("upper", step[1]), ("state", state));
            yield return new Bracket(n, step[0], step[1], step is [_, _, var least, var most] ? (least, most) : null);
        }
    }

    private static double Number(ScriptBlock script, string parameter, params (string Name, object Value)[] arguments) =>
        Numbers(script, parameter, [1], "one number", arguments)[0];

    private static double[] Numbers(ScriptBlock script, string parameter, int[] counts, string wanted, params (string Name, object Value)[] arguments)
    {
        try
        {
            object?[] values = Call(script, parameter, counts, wanted, arguments);
            return Array.ConvertAll(values, value => value is bool flag ? (flag ? 1 : 0) : value is double number ? number : Argument.Number(value));
        }
        catch (ArgumentTransformationMetadataException failure)
        {
            throw ExactSimException.Invalid($"-{parameter} must return numbers. {failure.Message}");
        }
    }

    private static object?[] Call(ScriptBlock script, string parameter, int[] counts, string wanted, params (string Name, object Value)[] arguments)
    {
        // Without param(), a $n that was not set would count as 0, and give wrong draws with no error.
        object[] positional = Array.ConvertAll(arguments, argument => argument.Value);
        IEnumerable<PSObject> output = arguments.Length > 0 && script.Ast is ScriptBlockAst { ParamBlock: null }
            ? script.InvokeWithContext(
                null, [new PSVariable("_", positional[0]), .. arguments.Select(argument => new PSVariable(argument.Name, argument.Value))], positional)
            : script.Invoke(positional);
        object?[] values = [.. output.Select(Argument.Unwrap)];
        values = values is [IList list] ? [.. list.Cast<object?>().Select(Argument.Unwrap)] : values;
        return counts.Contains(values.Length) ? values : throw ExactSimException.Invalid(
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
