using System.Collections;
using System.Globalization;
using System.Management.Automation;
using System.Numerics;
using ExactSim.Sampling;

namespace ExactSim.PowerShell.Binding;

/// <summary>
/// Reads arguments or refuses them. PowerShell's own binding takes '0,25' for 25, an empty string for 0 and 2.5 for 2,
/// and lets NaN through. It adds the parameter's name to the refusals made here.
/// </summary>
internal static class Argument
{
    public static object? Unwrap(object? value) => value is PSObject { BaseObject: not PSCustomObject } wrapped ? wrapped.BaseObject : value;

    public static double Number(object? value, bool allowInfinity = false)
    {
        double number = Unwrap(value) switch
        {
            string text => Parse(text),
            float single => Parse(single.ToString(CultureInfo.InvariantCulture)),
            BigInteger big => (double)big,
            NumericRecord record => record,
            (double or decimal or long or int or short or sbyte or ulong or uint or ushort or byte) and var plain =>
                Convert.ToDouble(plain, CultureInfo.InvariantCulture),
            var other => throw NotOne(other, "number"),
        };
        bool isAllowed = double.IsFinite(number) || (allowInfinity && double.IsPositiveInfinity(number));
        return isAllowed ? number : throw Refuse($"{number} is not a finite number. Give one that is.");
    }

    public static long Whole(object? value)
    {
        object? plain = Unwrap(value);
        if (plain is string or long or ulong or decimal or BigInteger
            && long.TryParse(Convert.ToString(plain, CultureInfo.InvariantCulture), NumberStyles.Integer, CultureInfo.InvariantCulture, out long exact))
        {
            return exact;
        }

        double number = Number(plain);
        return !double.IsInteger(number) ? throw Refuse($"{number} is not a whole number. Round it, if that is what you mean.")
            : Math.Abs(number) >= long.MaxValue ? throw Refuse($"{number} does not fit in 64 bits. Give a number below 9.2e18.")
            : (long)number;
    }

    public static string Formula(object? value) => Unwrap(value) switch
    {
        string text => text,
        ScriptBlock block => throw Refuse(
            $"A formula is a string, not a script block.",
            $"Put it in quotes, without $: '{block.ToString().Trim().Replace("$", "", StringComparison.Ordinal)}'."),
        (null or IEnumerable or bool) and var other => throw NotOne(other, "formula or number"),
        var number => Number(number).ToString(CultureInfo.InvariantCulture),
    };

    public static string[] Lines(object? value) => Unwrap(value) switch
    {
        string text => [text],
        IList lines => [.. lines.Cast<object?>().SelectMany(Lines)],
        ScriptBlock => throw Refuse($"Equations are text, not a script block. Put them in quotes, or in a here-string: @' ... '@."),
        FileSystemInfo => throw Refuse($"This is a file. Give it to -Path."),
        var other => throw NotOne(other, "text"),
    };

    /// <summary>Reads a table of named constants.</summary>
    public static List<KeyValuePair<string, double>> Constants(IDictionary? table) =>
    [
        .. from object key in table?.Keys ?? Array.Empty<object>()
           select KeyValuePair.Create($"{key}", At($"Parameter '{key}'", table![key], value => Number(value))),
    ];

    /// <summary>Reads a part of an argument, and names that place in a refusal.</summary>
    public static T At<T>(string place, object? value, Func<object?, T> read)
    {
        try
        {
            return read(value);
        }
        catch (ArgumentTransformationMetadataException failure)
        {
            throw new ExactSimException(Refusal.InvalidInput, $"-{place}: {failure.Message}");
        }
    }

    public static ArgumentTransformationMetadataException Refuse(params FormattableString[] message) => new(ExactSimException.Join(message));

    private static bool TryParse(string text, out double number) =>
        double.TryParse(text.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out number);

    private static double Parse(string text)
    {
        if (TryParse(text, out double number))
        {
            return number;
        }

        if (text.Contains(',', StringComparison.Ordinal))
        {
            throw Refuse($"'{text}' has a comma, which could be read in two ways. Write decimals with a point, as in 0.25, and no thousands separators.");
        }

        throw text.TrimEnd() is [.. var digits, '%'] && TryParse(digits, out double percentage)
            ? Refuse($"'{text}' is a percentage. Write it as a fraction: {percentage / 100:G15}.")
            : Refuse($"'{text}' is not a number. Write one such as 0.25 or 1e6.");
    }

    private static ArgumentTransformationMetadataException NotOne(object? value, string wanted) => value switch
    {
        null => Refuse($"The value is $null. Give a {wanted}, or leave the parameter out."),
        IEnumerable => Refuse($"A list was given where one {wanted} belongs. Write decimals with a point, as in 0.25, and put a formula in quotes."),
        _ => Refuse($"A {value.GetType().Name} was given where a {wanted} belongs."),
    };
}
