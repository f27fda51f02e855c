using ExactSim.Distributions;
using ExactSim.Formulas;

namespace ExactSim.Validation;

/// <summary>The law that a sample is said to follow.</summary>
internal abstract class Hypothesis
{
    /// <summary>A smaller step in a continuous law's distribution function is rounding.</summary>
    private const double LeastAtom = 1e-12;

    /// <summary>The law, as results and messages name it.</summary>
    public abstract string Name { get; }

    public virtual bool IsDiscrete => false;

    public static Hypothesis Of(Distribution law) => new Named(law);

    /// <summary>A distribution function that the user wrote.</summary>
    public static Hypothesis Of(Func<double, double> cdf, string name) => new Written(cdf, name);

    /// <summary>A distribution function as a formula in x, or in t unless a constant has that name.</summary>
    public static Hypothesis Of(string formula, IEnumerable<KeyValuePair<string, double>> constants, Action<string>? warn = null)
    {
        Compiled cdf = LawFunction.Parse(new FormulaText("Cdf", formula), constants, warn).Compile();
        return Of(x => cdf(x, 0, 0), formula);
    }

    /// <summary>The probability of x or less.</summary>
    public abstract double Cdf(double x);

    /// <summary>The probabilities below a value of the sample, and up to it. They differ at an atom.</summary>
    /// <param name="x">The value.</param>
    /// <param name="isTied">Whether it occurs more than once.</param>
    /// <param name="room">Its distance from a neighbour, which shows the sample's scale.</param>
    public abstract (double Below, double Through) At(double x, bool isTied, double room);

    public virtual bool IsPossible(double x) => true;

    /// <summary>The probabilities below and up to each atom, if all can be listed.</summary>
    public virtual IEnumerable<(double Start, double End)>? Atoms() => null;

    private sealed class Named(Distribution law) : Hypothesis
    {
        private const int MostAtoms = 20_000;
        private const double Negligible = 1e-15;

        private readonly double least = law.Quantile(0), greatest = law.Quantile(1);

        public override string Name => law.Expression;

        public override bool IsDiscrete => law is DiscreteDistribution;

        public override double Cdf(double x) => law.Cdf(x);

        // Doubles make atoms of their own: half of Gamma(0.001, 1) underflows to 0, and half of Beta(0.001, 0.001) rounds to 1.
        public override (double Below, double Through) At(double x, bool isTied, double room)
        {
            double through = law.Cdf(x == 0 ? double.Epsilon : x);
            double below = IsDiscrete || isTied || x == 0 || x == greatest ? law.Cdf(Math.BitDecrement(x)) : through;
            return (IsDiscrete || through - below > LeastAtom ? below : through, through);
        }

        public override bool IsPossible(double x) => x >= least && x <= greatest && !(IsDiscrete && double.IsNegativeInfinity(law.LogDensity(x)));

        public override IEnumerable<(double Start, double End)>? Atoms()
        {
            if (!IsDiscrete)
            {
                return null;
            }

            double first = law.Quantile(Negligible), count = law.UpperQuantile(Negligible) - first;
            double[]? edges = count > MostAtoms ? null : [0, .. Enumerable.Range(0, (int)count).Select(k => law.Cdf(first + k)), 1];
            return edges?.Zip(edges.Skip(1));
        }
    }

    private sealed class Written(Func<double, double> cdf, string name) : Hypothesis
    {
        /// <summary>How far a formula may pass 0 or 1; how far to the left of x, as a share, a jump is sought; and the least that counts as one.</summary>
        private const double Rounding = 1e-9, LeftShare = 1e-9, LeastJump = 1e-7;

        public override string Name => name;

        public override double Cdf(double x) => cdf(x) is var p && Math.Abs(p - 0.5) <= 0.5 + Rounding ? Math.Clamp(p, 0, 1) : throw ExactSimException.Invalid(
            $"-Cdf is {p} at x = {x}, which is not a probability.",
            $"Give a distribution function that holds for every value of the sample, as in 'if(x < 0, 0, 1 - exp(-x))'.");

        // A jump is looked for a little to the left, since one unit in the last place would be lost in a sum such as floor(x + 1).
        public override (double Below, double Through) At(double x, bool isTied, double room)
        {
            double through = Cdf(x), below = cdf(Math.Min(Math.BitDecrement(x), x - (LeftShare * (x == 0 ? room : Math.Min(room, Math.Abs(x))))));
            return (through - below > LeastJump ? Math.Max(below, 0) : through, through);
        }
    }
}
