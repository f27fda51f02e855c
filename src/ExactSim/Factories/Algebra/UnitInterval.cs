using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Factories.Algebra;

/// <summary>Formulas in one variable that runs over [0, 1].</summary>
internal static class UnitInterval
{
    public static readonly Expr X = Expr.Variable(0);

    /// <summary>The most steps of interval arithmetic that one bound may take.</summary>
    private const int MaxSteps = 200_000;

    /// <summary>Certified bounds, as the hull over equal pieces.</summary>
    public static Interval Bound(Expr f, int pieces = 1024)
    {
        var tape = new Tape(f);
        while (pieces > 1 && pieces * tape.Steps.Length > MaxSteps)
        {
            pieces /= 2;
        }

        Interval hull = tape.Enclose(new Interval(0, 1.0 / pieces));
        for (int i = 1; i < pieces && hull.IsBounded; i++)
        {
            hull = hull.Hull(tape.Enclose(new Interval((double)i / pieces, (i + 1.0) / pieces)));
        }

        return hull;
    }

    public static bool IsNeverNegative(Expr f) => Bound(f, 8) is { IsBounded: true, Low: >= 0 };

    /// <summary>The same function in fewer kinds of node: exponentials are written out, and choices that never change on [0, 1] are made.</summary>
    public static Expr Unfold(Expr f) => f.Fold<Expr>((node, arguments) =>
    {
        Expr e = node.With(arguments);
        return e.Op switch
        {
            Op.Power when !e[1].IsConstant && IsNeverNegative(e[0]) && !e[0].Is(0) => Function.Exp.Of(e[1] * Function.Log.Of(e[0])),
            Op.Min or Op.Max when IsNeverNegative(e[1] - e[0]) => e[e.Op == Op.Min ? 0 : 1],
            Op.Min or Op.Max when IsNeverNegative(e[0] - e[1]) => e[e.Op == Op.Min ? 1 : 0],
            Op.Call => UnfoldCall(e, e[0]),
            _ => e,
        };
    });

    // Reciprocals are written as powers, since a quotient would be folded back as it was built.
    private static Expr UnfoldCall(Expr call, Expr u) => call.Function!.Name switch
    {
        "logistic" => Expr.Pow(1 + Function.Exp.Of(-u), -1),
        "tanh" => (2 * Expr.Pow(1 + Function.Exp.Of(-2 * u), -1)) - 1,
        "sinh" => 0.5 * (Function.Exp.Of(u) - Function.Exp.Of(-u)),
        "cosh" => 0.5 * (Function.Exp.Of(u) + Function.Exp.Of(-u)),
        "sech" => 2 * Expr.Pow(Function.Exp.Of(u) + Function.Exp.Of(-u), -1),
        "tan" => Function.Sin.Of(u) / Function.Cos.Of(u),
        "log" when u.Function == Function.Exp => u[0],
        "abs" when IsNeverNegative(u) => u,
        "abs" when IsNeverNegative(-u) => -u,
        _ => call,
    };
}
