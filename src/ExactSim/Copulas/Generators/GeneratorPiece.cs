using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Copulas.Generators;

/// <summary>A generator φ at a point t, which is known by its depth -log t so that it keeps its digits near both 0 and 1.</summary>
/// <param name="Depth">-log t.</param>
/// <param name="LogValue">log φ.</param>
/// <param name="Run">-φ / φ': how far beyond t the tangent reaches 0.</param>
internal readonly record struct GeneratorPoint(double Depth, double LogValue, double Run)
{
    public Tails Place => Tails.FromHazard(Depth).Swapped;

    /// <summary>Kendall's distribution function K(t) = t - φ / φ', and its complement.</summary>
    public Tails Kendall => Place is var place ? new(place.Lower + Run, place.Upper - Run) : default;
}

/// <summary>A stretch on which a generator's formula takes no other branch.</summary>
internal sealed class GeneratorPiece
{
    private readonly LogTape value, withRate;

    /// <param name="formula">The formula there, in variable 0.</param>
    /// <param name="shallowest">The depth of its end nearer 1.</param>
    /// <param name="deepest">That of its end nearer 0.</param>
    public GeneratorPiece(Expr formula, double shallowest, double deepest)
    {
        (Formula, Shallowest, Deepest) = (formula, shallowest, deepest);
        (value, withRate) = (new LogTape(formula), new LogTape(formula, LogSlope(formula)));
    }

    public static Expr T { get; } = Expr.Variable(0);

    public Expr Formula { get; }

    public double Shallowest { get; }

    public double Deepest { get; }

    /// <summary>f' / f. Factors are divided out by their structure, since those like exp(1/t) change too fast for their quotients to keep digits.</summary>
    public static Expr LogSlope(Expr formula) => formula.Fold<Expr>((e, parts) => !e.DependsOn(T) ? 0 : e.Op switch
    {
        Op.Multiply => parts[0] + parts[1],
        Op.Divide => parts[0] - parts[1],
        Op.Power when e[1].IsConstant => e[1] * parts[0],
        Op.Call when e.Function == Function.Exp => e[0].Derivative(T),
        Op.Add or Op.Subtract when e[1].IsConstant && HasExp(e[0]) => parts[0] / e.With([1, e[1] / e[0]]),
        Op.Add or Op.Subtract when e[0].IsConstant && HasExp(e[1]) => parts[1] / e.With([1, e[0] / e[1]]),
        _ => e.Derivative(T) / e,
    });

    public LogNumber Value(double depth)
    {
        Span<LogNumber> results = stackalloc LogNumber[1];
        value.Evaluate(new LogNumber(1, -depth), results);
        return results[0];
    }

    public GeneratorPoint At(double depth)
    {
        Span<LogNumber> results = stackalloc LogNumber[2];
        withRate.Evaluate(new LogNumber(1, -depth), results);
        return new(depth, results[0].Log, (-LogNumber.One / results[1]).Value);
    }

    /// <summary>Its two ends, with depths between them whose quotients are at most this.</summary>
    public double[] Ladder(double quotient)
    {
        int steps = Math.Max(1, (int)Math.Ceiling(Math.Log(Deepest / Shallowest) / Math.Log(quotient)));
        return [.. Enumerable.Range(0, steps).Select(i => Shallowest * Math.Pow(Deepest / Shallowest, (double)i / steps)), Deepest];
    }

    private static bool HasExp(Expr formula) => Expr.InOrder(formula).Exists(node => node.Function == Function.Exp);
}
