using System.Collections;
using System.Management.Automation;
using System.Text.RegularExpressions;
using ExactSim.Credit;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>Binds tranches: a rising list of points, or a list of pairs, each written as (0.03, 0.07) or '3%-7%'.</summary>
internal sealed partial class TranchesAttribute : ArgumentTransformationAttribute
{
    public bool AreAmounts { get; set; }

    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData)
    {
        object?[] items = Argument.Unwrap(inputData) is IList list ? [.. list.Cast<object?>()] : [inputData];
        double[][] parts = Array.ConvertAll(items, Points);
        if (parts.Length > 1 && Array.TrueForAll(parts, part => part.Length == 1))
        {
            return parts.Zip(parts.Skip(1), (from, to) => new Tranche(from[0], to[0], AreAmounts)).ToArray();
        }

        return parts.Length > 0 && Array.TrueForAll(parts, part => part.Length == 2)
            ? Array.ConvertAll(parts, part => new Tranche(part[0], part[1], AreAmounts))
            : throw Argument.Refuse($"A tranche needs two points. Give a rising list, as in 0, 0.03, 0.07, or pairs, as in '0%-3%', '7%-15%'.");
    }

    // A dash that is neither a sign nor part of an exponent.
    [GeneratedRegex(@"(?<=[\d%])\s*(?:[-–:]|\.\.)\s*")]
    private static partial Regex Dash();

    // In '3-7%', as the market writes it, both points are percentages.
    private double[] Points(object? item) => Argument.Unwrap(item) is string text
        ? Array.ConvertAll(Dash().Split(text.Trim()), point => text.Contains('%', StringComparison.Ordinal) ? Percentage(point) : Argument.Number(point))
        : ArrayArgument.Numbers(item);

    private double Percentage(string point) => !AreAmounts && NumberText.Read(point.TrimEnd('%') + "%", DecimalMark.Point) is { } fraction ? fraction
        : throw Argument.Refuse($"'{point}' is not {(AreAmounts ? "an amount. Give percentages to -Tranche" : "a percentage. Write one such as 7.5%")}.");
}
