using System.Runtime.CompilerServices;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference.Targets;

/// <summary>A law with numbers for its arguments, whose draws are then scaled and shifted.</summary>
internal readonly record struct PlacedLaw(Distribution Law, double Offset, double Scale)
{
    public double Place(double draw) => Offset + (Scale * draw);

    /// <summary>The draws that are placed within these bounds.</summary>
    public Interval Unplace(Interval bounds) => Interval.Between(Unplace(bounds.Low), Unplace(bounds.High));

    private double Unplace(double x)
    {
        double draw = (x - Offset) / Scale, whole = Math.Round(draw);
        bool isPlacedCount = Law is DiscreteDistribution && (Offset, Scale) is not (0, 1);
        return isPlacedCount && Math.Abs((draw - whole) * Scale) <= StatedLaw.CountRounding * (Math.Abs(x) + Math.Abs(Offset)) ? whole : draw;
    }
}

/// <summary>Gives a <see cref="StatedLaw"/> the values that its formulas have at a chain's state.</summary>
internal sealed class CompiledLaw(ChainModel model, StatedLaw stated, Func<Expr, Routine> compile)
{
    private readonly Routine[] arguments = [.. Weighed(stated.Call).Select(compile)];
    private readonly Routine[] placing = stated.IsPlain ? [] : [compile(stated.Offset), compile(stated.Scale)];

    /// <summary>Working space for <see cref="At"/>.</summary>
    public double[] NewValues() => new double[arguments.Length];

    /// <exception cref="ExactSimException">An argument is out of its range there.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PlacedLaw At(double[] row, double[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = arguments[i].Evaluate(row);
        }

        double offset = placing.Length > 0 ? placing[0].Evaluate(row) : 0, scale = placing.Length > 0 ? placing[1].Evaluate(row) : 1;
        try
        {
            return double.IsFinite(offset) && double.IsFinite(scale) && scale != 0
                ? new PlacedLaw(stated.Call.Create(values), offset, scale)
                : throw ExactSimException.Invalid(
                    $"{stated.Source} shifts its law by {offset} and scales it by {scale}, but needs finite numbers and a scale other than 0.");
        }
        catch (ExactSimException refusal)
        {
            string blame = string.Concat(arguments.Concat(placing).Select(argument => model.Blame(argument, row)).Distinct());
            throw ExactSimException.Invalid($"{refusal.Message} That was at {model.Describe(row)}{blame}.", $"Mend the formula, or -Start.");
        }
    }

    // The probabilities are known up to a constant.
    private static Expr[] Weighed(LawCall call) =>
        call is { Name: "Categorical", Arguments: [_, ..] } && call.Arguments.Aggregate((a, b) => a + b) is var total
            ? Array.ConvertAll(call.Arguments, weight => weight / total)
            : call.Arguments;
}
