using ExactSim.Formulas;

namespace ExactSim.Distributions;

/// <summary>Reads a law as users write it, such as <c>Normal(0, 1)</c>.</summary>
internal static class LawCatalog
{
    /// <summary>The largest mean of a count. Draws then stay far within 64 bits.</summary>
    public const double MaxCount = PoissonVariate.MaxRate;

    /// <summary>The range of shapes and degrees of freedom, within which their sums, products and quotients are all finite.</summary>
    public const double MinShape = 1e-100, MaxShape = 1e100;

    private static readonly Law[] Laws =
    [
        new("Normal", ["mean", "sd"], a => new Normal(a.Finite(0), a.Positive(1))),
        new("LogNormal", ["mu", "sigma"], a => new LogNormal(a.Finite(0), a.Positive(1))),
        new("Exponential", ["rate"], a => new Exponential(a.Rate(0))),
        new("Uniform", ["low", "high"], a => new Uniform(a.Finite(0), a.AboveLow(1))),
        new("Laplace", ["location", "scale"], a => new DoubleExponential(a.Finite(0), 0.5, a.Positive(1), a.Positive(1))),
        new("DoubleExponential", ["pUp", "rateUp", "rateDown"], a => new DoubleExponential(0, a.Probability(0), 1 / a.Rate(1), 1 / a.Rate(2))),
        new("Gamma", ["shape", "rate"], a => new Gamma(a.Shape(0), a.Rate(1))),
        new("Beta", ["a", "b"], a => new Beta(a.Shape(0), a.Shape(1))),
        new("ChiSquared", ["df"], a => new Gamma(a.Shape(0) / 2, 0.5)),
        new("NoncentralChiSquared", ["df", "lambda"], a => new NoncentralChiSquared(a.ShapeOrZero(0), a.MeanCount(1))),
        new("StudentT", ["df"], a => new StudentT(a.Shape(0))),
        new("F", ["df1", "df2"], a => new FisherF(a.Shape(0), a.Shape(1))),
        new("InverseGaussian", ["mean", "shape"], a => new InverseGaussian(a.Shape(0), a.Shape(1))),
        new("Weibull", ["shape", "scale"], a => new Weibull(a.Shape(0), a.Positive(1))),
        new("Pareto", ["scale", "shape"], a => new Pareto(a.Positive(0), a.Shape(1))),
        new("Cauchy", ["location", "scale"], a => new Cauchy(a.Finite(0), a.Positive(1))),
        new("Logistic", ["location", "scale"], a => new Logistic(a.Finite(0), a.Positive(1))),
        new("Gumbel", ["location", "scale"], a => new Gumbel(a.Finite(0), a.Positive(1))),
        new("Triangular", ["low", "mode", "high"], a => new Triangular(
            a.Finite(0),
            a.Check(1, mode => mode >= a.Finite(0) && mode <= a.AboveLow(2), "from low to high: write Triangular(low, mode, high)"),
            a.AboveLow(2))),
        new("Bernoulli", ["p"], a => new Categorical([1 - a.Probability(0), a.Probability(0)])),
        new("Binomial", ["n", "p"], a =>
            new Binomial(a.Check(0, n => double.IsInteger(n) && n is >= 0 and <= MaxCount, "a whole number from 0 to 1e18"), a.Probability(1))),
        new("Poisson", ["rate"], a => new ShiftedPoisson(0, a.MeanCount(0))),
        new("ShiftedPoisson", ["shift", "rate"], a => new ShiftedPoisson(a.ShapeOrZero(0), a.MeanCount(1))),
        new("Geometric", ["p"], a => new NegativeBinomial(1, a.Success(0))),
        new("NegativeBinomial", ["r", "p"], a => new NegativeBinomial(
            a.Check(0, _ => a.Shape(0) * (1 - a.Success(1)) / a.Success(1) <= MaxCount, "small enough that the mean r (1 - p) / p is at most 1e18"),
            a.Success(1))),
        new("Categorical", ["p1", "p2", Law.More], a => new Categorical(Categorical.Normalized(a.Values, a.Source.ToString()))),
    ];

    /// <summary>Each law with the names of its parameters, in alphabetical order.</summary>
    public static IEnumerable<string> Signatures =>
        Laws.Select(law => $"{law.Name}({string.Join(", ", law.Parameters.Except([Law.More]))})").Order(StringComparer.OrdinalIgnoreCase);

    /// <summary>The arguments may be formulas of the scope's constants; the scope must offer no variable.</summary>
    public static Distribution Parse(FormulaText source, Scope scope) => Read(source, scope).Fix();

    public static bool Knows(string name) => Find(name) is not null;

    /// <summary>
    /// Reads a law whose arguments may depend on the scope's variables. Refusals of their values quote <paramref name="shown"/>, if it is given.
    /// </summary>
    public static LawCall Read(FormulaText source, Scope scope, FormulaText? shown = null, List<Token>? part = null)
    {
        (Token name, Expr[] arguments) = Parser.ParseCall(source, scope, "Normal(0, 1)", part);
        Law law = Find(name.Text) ?? throw source.Error(
            name.Position,
            $"'{name.Text}' is not a known law. " + ((Abbreviated(name.Text) ?? Spelling.Nearest(name.Text, Laws.Select(known => known.Name))) is { } meant
                ? $"Did you mean '{meant}'?"
                : $"The laws are {string.Join(", ", Laws.Select(known => known.Name))}."));
        if (law.Parameters[^1] != Law.More && arguments.Length != law.Parameters.Length)
        {
            string mend = arguments.Length > law.Parameters.Length ? ", and decimals with a point" : "";
            throw source.Error(
                name.Position,
                $"{law.Name} takes {law.Parameters.Length}, not {arguments.Length}, arguments. Write {law.Name}({string.Join(", ", law.Parameters)}){mend}.");
        }

        return new LawCall(law.Name, arguments, values => law.Create(new Arguments(shown ?? source, law, values)));
    }

    private static string? Abbreviated(string name) => name switch { "N" => "Normal", "U" => "Uniform", _ => null };

    private static Law? Find(string name) => Array.Find(Laws, known => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private sealed record Law(string Name, string[] Parameters, Func<Arguments, Distribution> Create)
    {
        /// <summary>As the last parameter, it allows any number of arguments.</summary>
        public const string More = "...";
    }

    private sealed record Arguments(FormulaText Source, Law Law, double[] Values)
    {
        public double Finite(int i) => Check(i, _ => true, "a finite number");

        public double Positive(int i) => Check(i, value => value > 0, "above 0");

        public double Rate(int i) => Check(i, value => value >= 1e-300, "above 0 (at least 1e-300)");

        public double Shape(int i) => Check(i, value => value is >= MinShape and <= MaxShape, "above 0 (from 1e-100 to 1e100)");

        public double ShapeOrZero(int i) => Check(i, value => value is 0 or (>= MinShape and <= MaxShape), "0, or from 1e-100 to 1e100");

        public double Probability(int i) => Check(i, value => value is >= 0 and <= 1, "from 0 to 1");

        public double Success(int i) => Check(i, value => value is >= 1e-16 and <= 1, "above 0 (at least 1e-16), and at most 1");

        public double AboveLow(int i) => Check(i, high => high - Finite(0) is > 0 and <= double.MaxValue, "above low, by less than 1.7e308");

        public double MeanCount(int i) => Check(i, value => value is >= 0 and <= MaxCount, "from 0 to 1e18");

        public double Check(int i, Func<double, bool> holds, string range) => double.IsFinite(Values[i]) && holds(Values[i])
            ? Values[i]
            : throw ExactSimException.Invalid($"{Source}: {Law.Parameters[i]} is {Values[i]}, but must be {range}.");
    }
}
