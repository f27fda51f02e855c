using ExactSim.Formulas;
using ExactSim.Numerics;
using static ExactSim.Formulas.Logarithms;

namespace ExactSim.Distributions;

/// <summary>The laws' densities as formulas, which can be bounded by interval arithmetic and can have variables for arguments.</summary>
internal static class LawFormula
{
    /// <summary>The ends of the law's range.</summary>
    public static (Expr Low, Expr High) Support(this LawCall law) => law.Name switch
    {
        "Normal" or "Laplace" or "DoubleExponential" or "StudentT" or "Cauchy" or "Logistic" or "Gumbel" => (double.NegativeInfinity, double.PositiveInfinity),
        "Triangular" => (law.Arguments[0], law.Arguments[2]),
        "Uniform" => (law.Arguments[0], law.Arguments[1]),
        "Beta" or "Bernoulli" => (0, 1),
        "Binomial" => (0, law.Arguments[0]),
        "Categorical" => (0, law.Arguments.Length - 1),
        "Pareto" => (law.Arguments[0], double.PositiveInfinity),
        _ => ((Expr)0, (Expr)double.PositiveInfinity),
    };

    /// <summary>
    /// The logarithm of the density at an x within the support, with its constant; null for the two laws that have no elementary one.
    /// It has no value where an argument is out of range.
    /// </summary>
    public static Expr? LogDensity(this LawCall law, Expr x) => (law.Name, law.Arguments) switch
    {
        ("Normal", [var mean, var sd]) => Normal(x, mean, sd),
        ("LogNormal", [var mu, var sigma]) => Normal(Log(x), mu, sigma) - Log(x),
        ("Exponential", [var rate]) => Log(rate) - (rate * x),
        ("Uniform", [var low, var high]) => -Log(high - low),
        ("Laplace", [var location, var scale]) => -Log(2 * scale) - (Function.Abs.Of(x - location) / scale),
        ("DoubleExponential", [var p, var up, var down]) =>
            Expr.If(Expr.Apply(Op.Less, x, 0), Log(1 - p) + Log(down) + (down * x), Log(p) + Log(up) - (up * x)),
        ("Gamma", [var shape, var rate]) => GammaLaw(x, shape, rate),
        ("ChiSquared", [var df]) => GammaLaw(x, df / 2, 0.5),
        ("Beta", [var a, var b]) => Times(a - 1, x) + Times(b - 1, 1 - x) - LogBeta(a, b),
        ("StudentT", [var df]) => (-0.5 * (df + 1) * Log(1 + (x * x / df))) - (0.5 * Log(df)) - LogBeta(0.5, df / 2),
        ("F", [var m, var n]) => Times((m / 2) - 1, x) - ((m + n) / 2 * Log(1 + (m / n * x))) + (m / 2 * Log(m / n)) - LogBeta(m / 2, n / 2),
        ("InverseGaussian", [var mean, var shape]) =>
            (0.5 * Log(shape / Math.Tau)) - (1.5 * Log(x)) - (0.5 * shape * Expr.Pow((x / mean) - 1, 2) / x) + Positive(mean),
        ("Weibull", [var shape, var scale]) => Log(shape) + Times(shape - 1, x) - (shape * Log(scale)) - Expr.Pow(x / scale, shape),
        ("Pareto", [var scale, var shape]) => Log(shape) + (shape * Log(scale)) - ((shape + 1) * Log(x)),
        ("Cauchy", [var location, var scale]) => -Log(1 + Expr.Pow((x - location) / scale, 2)) - Log(scale) - Math.Log(Math.PI),
        ("Logistic", [var location, var scale]) => -Function.Softplus.Of((x - location) / scale) - Function.Softplus.Of((location - x) / scale) - Log(scale),
        ("Gumbel", [var location, var scale]) => ((location - x) / scale) - Function.Exp.Of((location - x) / scale) - Log(scale),
        ("Triangular", [var low, var mode, var high]) => Triangle(x, low, mode, high),
        ("Geometric", [var p]) => Failures(x, 1, p),
        ("NegativeBinomial", [var r, var p]) => Failures(x, r, p) + Logarithms.Gamma(x + r) - Logarithms.Gamma(r) - Logarithms.Gamma(x + 1),
        ("Bernoulli", [var p]) => Trials(x, 1, p),
        ("Binomial", [var n, var p]) => Trials(x, n, p) + Logarithms.Gamma(n + 1) - Logarithms.Gamma(x + 1) - Logarithms.Gamma(n - x + 1),
        ("Poisson", [var rate]) => Times(x, rate) - rate - Logarithms.Gamma(x + 1) + NotNegative(rate),
        ("Categorical", var weights) => Choice(x, weights),
        _ => null,
    };

    /// <summary>The same for every law. Where a hypergeometric series is needed, the caller says what stands for its logarithm.</summary>
    public static Expr LogDensity(this LawCall law, Expr x, Func<Hypergeometric, Expr, Expr, Expr> series) => (law.Name, law.Arguments) switch
    {
        ("NoncentralChiSquared", [var df, var lambda]) =>
            (df.Is(0) ? Expr.If(x, Log(lambda / 4) - (x / 2), 0) : GammaLaw(x, df / 2, 0.5)) - (lambda / 2) + NotNegative(lambda)
            + series(Hypergeometric.Bessel, df.Is(0) ? 2 : df / 2, lambda / 4 * Expr.Apply(Op.Max, x, 0)),
        ("ShiftedPoisson", [var shift, var rate]) =>
            Times(x, rate) + Logarithms.Gamma(shift + 1) - Logarithms.Gamma(shift + x + 1) + NotNegative(shift)
            - series(Hypergeometric.Kummer, shift + 1, rate),
        _ => law.LogDensity(x)!,
    };

    /// <summary>
    /// A lower bound on the logarithm of the noncentral chi-squared density, within a constant of it in both tails. It integrates Amos's
    /// (1974) bound on the ratio of Bessel functions, I(v)/I(v - 1) ≥ z / (v - 1/2 + √(z² + (v + 1/2)²)).
    /// </summary>
    public static Expr NoncentralChiSquaredFloor(double df, double lambda, Expr x)
    {
        double a = (df - 1) / 2, b = (df + 1) / 2;
        Expr root = Function.Sqrt.Of((lambda * x) + (b * b));
        return GammaLaw(x, df / 2, 0.5) - (lambda / 2) + (root - b) - (a * Log((a + root) / df));
    }

    private static Expr Normal(Expr x, Expr mean, Expr sd) => (-0.5 * Expr.Pow((x - mean) / sd, 2)) - Log(sd) - (0.5 * Math.Log(Math.Tau));

    private static Expr GammaLaw(Expr x, Expr shape, Expr rate) => Times(shape - 1, x) - (rate * x) + (shape * Log(rate)) - Logarithms.Gamma(shape);

    private static Expr LogBeta(Expr a, Expr b) => Logarithms.Gamma(a) + Logarithms.Gamma(b) - Logarithms.Gamma(a + b);

    private static Expr Trials(Expr x, Expr n, Expr p) =>
        p.Function == Function.Logistic ? (x * p[0]) - (n * Function.Softplus.Of(p[0])) : Times(x, p) + Times(n - x, 1 - p) + NotNegative(p * (1 - p));

    private static Expr Failures(Expr x, Expr successes, Expr p) =>
        (successes * Log(p)) + Times(x, 1 - p) + (p.Function == Function.Logistic ? 0 : NotNegative(1 - p));

    // A side of no width is left out, since its formula divides by 0.
    private static Expr Triangle(Expr x, Expr low, Expr mode, Expr high)
    {
        Expr Rising() => Log(x - low) - Log(mode - low);
        Expr Falling() => Log(high - x) - Log(high - mode);
        Expr side = (mode - low).Is(0) ? Falling() : (high - mode).Is(0) ? Rising() : Expr.If(Expr.Apply(Op.Less, x, mode), Rising(), Falling());
        return side + Math.Log(2) - Log(high - low) + NotNegative(mode - low) + NotNegative(high - mode);
    }

    private static Expr Choice(Expr x, Expr[] weights) =>
        Log(weights.Index().Aggregate((Expr)0, (others, weight) => Expr.If(Expr.Apply(Op.Equal, x, weight.Index), weight.Item, others)))
        - Log(weights.Aggregate((a, b) => a + b)) + weights.Select(NotNegative).Aggregate((a, b) => a + b);

    // These two are 0 where the argument is in range, and have no value elsewhere.
    private static Expr Positive(Expr argument) => Expr.If(Expr.Apply(Op.Less, 0, argument), 0, double.NaN);

    private static Expr NotNegative(Expr argument) => argument.Function == Function.Exp ? 0 : Expr.If(Expr.Apply(Op.Less, argument, 0), double.NaN, 0);
}
