using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>A function of one argument: its value, its bounds over an interval and its derivative.</summary>
internal sealed class Function
{
    private static readonly List<Function> Known = [];

    public static readonly Function Exp = new("exp", Math.Exp, IntervalMath.Exp, (_, self) => self);
    public static readonly Function Log = new("log", Math.Log, IntervalMath.Log, (u, _) => 1 / u);
    public static readonly Function Sqrt = new("sqrt", Math.Sqrt, IntervalMath.Sqrt, (_, self) => 0.5 / self);
    public static readonly Function Sign = new("sign", Elementary.Sign, x => IntervalMath.Steps(x, Elementary.Sign), (_, _) => 0);
    public static readonly Function Abs = new("abs", Math.Abs, IntervalMath.Abs, (u, _) => Sign.Of(u));
    public static readonly Function Floor = new("floor", Math.Floor, x => IntervalMath.Steps(x, Math.Floor), (_, _) => 0);
    public static readonly Function Ceiling = new("ceil", Math.Ceiling, x => IntervalMath.Steps(x, Math.Ceiling), (_, _) => 0);
    public static readonly Function Sin = new("sin", Math.Sin, IntervalMath.Sin, (u, _) => Cos!.Of(u));
    public static readonly Function Cos = new("cos", Math.Cos, IntervalMath.Cos, (u, _) => -Sin.Of(u));
    public static readonly Function Tan = new("tan", Math.Tan, IntervalMath.Tan, (_, self) => 1 + (self * self));
    public static readonly Function Asin = new("asin", Math.Asin, x => IntervalMath.Increasing(x, Math.Asin, -1, 1), (u, _) => 1 / Sqrt.Of(1 - (u * u)));
    public static readonly Function Atan = new("atan", Math.Atan, x => IntervalMath.Increasing(x, Math.Atan), (u, _) => 1 / (1 + (u * u)));
    public static readonly Function Sinh = new("sinh", Math.Sinh, x => IntervalMath.Increasing(x, Math.Sinh), (u, _) => Cosh!.Of(u));
    public static readonly Function Cosh = new("cosh", Math.Cosh, x => IntervalMath.Increasing(IntervalMath.Abs(x), Math.Cosh), (u, _) => Sinh.Of(u));
    public static readonly Function Tanh = new("tanh", Math.Tanh, x => IntervalMath.Increasing(x, Math.Tanh).Within(-1, 1), (u, _) => Expr.Pow(Sech!.Of(u), 2));

    public static readonly Function Sech = new(
        "sech", Elementary.Sech, x => IntervalMath.Positive(-IntervalMath.Abs(x), Elementary.Sech), (u, self) => -self * Tanh.Of(u));

    public static readonly Function Asinh = new("asinh", Math.Asinh, x => IntervalMath.Increasing(x, Math.Asinh), (u, _) => 1 / Sqrt.Of(1 + (u * u)));

    public static readonly Function Logistic = new(
        "logistic", Elementary.Logistic, x => IntervalMath.Positive(x, Elementary.Logistic).Within(0, 1), (u, self) => self * Logistic!.Of(-u));

    public static readonly Function Softplus = new(
        "softplus", Elementary.Softplus, x => IntervalMath.Positive(x, Elementary.Softplus), (u, _) => Logistic.Of(u));

    public static readonly Function Factorial = new("factorial", Elementary.Factorial, IntervalMath.Factorial, (_, _) => 0);

    public static readonly Function Erf = new(
        "erf", StandardNormal.Erf, x => IntervalMath.Loosely(x, StandardNormal.Erf).Within(-1, 1), (u, _) => 2 / Math.Sqrt(Math.PI) * Exp.Of(-(u * u)));

    public static readonly Function NormalCdf = new(
        "normcdf", StandardNormal.Cdf, x => IntervalMath.Loosely(x, StandardNormal.Cdf).Within(0, 1), (u, _) => Exp.Of(-0.5 * (u * u)) / Math.Sqrt(Math.Tau));

    public static readonly Function LogGamma = new("lgamma", GammaFunctions.Log, GammaFunctions.Log, (u, _) => Digamma!.Of(u));
    public static readonly Function Digamma = new("digamma", GammaFunctions.Digamma, GammaFunctions.Digamma, (u, _) => Trigamma!.Of(u));
    public static readonly Function Trigamma = new("trigamma", GammaFunctions.Trigamma, GammaFunctions.Trigamma, (u, _) => TrigammaSlope(u));

    private readonly Func<Expr, Expr, Expr> derivative;

    private Function(string name, Func<double, double> evaluate, Func<Interval, Interval> enclose, Func<Expr, Expr, Expr> derivative)
    {
        Name = name;
        Evaluate = evaluate;
        Enclose = enclose;
        this.derivative = derivative;
        Known.Add(this);
        Id = (ulong)Known.Count;
    }

    public static IReadOnlyList<Function> All => Known;

    public string Name { get; }

    public ulong Id { get; }

    /// <summary>A static method, which compiled formulas call directly.</summary>
    public Func<double, double> Evaluate { get; }

    public Func<Interval, Interval> Enclose { get; }

    public Expr Of(Expr argument) => Expr.Call(this, argument);

    /// <summary>The derivative of a call to this function with respect to its argument.</summary>
    public Expr Slope(Expr call) => derivative(call[0], call);

    // The slope of the sum by which trigamma is computed. It is rational, so derivatives of every higher order need no further function.
    private static Expr TrigammaSlope(Expr u)
    {
        Expr step = 1 / (u + GammaFunctions.StirlingFrom), square = step * step, series = 0, near = 0;
        for (int k = GammaFunctions.Bernoulli.Length; k > 0; k--)
        {
            series = (series + (((2 * k) + 1) * GammaFunctions.Bernoulli[k - 1])) * square;
        }

        for (int shift = 0; shift < GammaFunctions.StirlingFrom; shift++)
        {
            near += Expr.Pow(u + shift, -3);
        }

        return (-2 * near) - ((1 + step + series) * square);
    }
}
