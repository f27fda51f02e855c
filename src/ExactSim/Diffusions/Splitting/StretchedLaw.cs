using ExactSim.Distributions;
using ExactSim.Distributions.Truncations;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Splitting;

/// <summary>A law that now and then draws from far in its tails: from beyond one of a row of cuts, of which the nearer are picked more often.</summary>
internal sealed class StretchedLaw : Distribution
{
    /// <summary>A tail has at most so many cuts, and the chances beyond them fall by at least exp of the second from each to the next.</summary>
    private const double MostCuts = 24, LeastStep = 1.5;

    /// <summary>Newton's method for a quantile has settled once its step is this share of the value, and is given up after so many.</summary>
    private const double Settled = 1e-13, MostNewtonSteps = 8;

    /// <summary>A walk over the values of a discrete law is given up after so many.</summary>
    private const int LongestWalk = 200;

    private readonly Distribution law;
    private readonly Cut[] cuts;
    private readonly double share;

    private StretchedLaw(Distribution law, Cut[] cuts, double share)
    {
        this.law = law;
        double total = cuts.Sum(cut => cut.Share);
        this.cuts = Array.ConvertAll(cuts, cut => cut with { Share = share * cut.Share / total });
        this.share = share;
    }

    /// <summary>Not known, and not needed.</summary>
    public override double Mean => double.NaN;

    public override double Variance => double.NaN;

    private protected override (double Low, double High) Support => (law.Range.Low, law.Range.High);

    /// <summary>The stretched law; null if there is nothing beyond any cut.</summary>
    /// <param name="law">The true law.</param>
    /// <param name="depthOf">For the upper tail or the lower, minus the logarithm of the chance beyond its last cut; 0 for no cut.</param>
    /// <param name="share">The share of the draws that come from beyond a cut.</param>
    public static StretchedLaw? Of(Distribution law, Func<bool, double> depthOf, double share)
    {
        IEnumerable<Cut> cuts =
            from isUpper in (bool[])[false, true]
            let depth = depthOf(isUpper)
            let count = (int)Math.Min(MostCuts, Math.Ceiling(depth / LeastStep))
            from number in Enumerable.Range(0, count)
            let place = PlaceAt(law, isUpper, 1 + (depth * number / count))
            let cut = new Cut(place, isUpper, isUpper ? law.Survival(place) : law.Cdf(place), Share: 1.0 / (number + 2))
            where double.IsFinite(place) && cut.Chance is > 0 and < 1
            select cut;
        return cuts.ToArray() is { Length: > 0 } found ? new StretchedLaw(law, found, share) { Expression = law.Expression } : null;
    }

    /// <summary>The value beyond which a law's tail has the chance exp(-depth).</summary>
    public static double PlaceAt(Distribution law, bool isUpper, double depth) =>
        isUpper ? law.UpperQuantile(Math.Exp(-depth)) : law.Quantile(Math.Exp(-depth));

    /// <summary>The weight that makes up for a draw: the true law's density there over this one's.</summary>
    public Expr WeightOf(Expr draw) => 1 / cuts.Aggregate((Expr)(1 - share), (sum, cut) => sum + (cut.Share / cut.Chance * cut.Holds(draw)));

    /// <summary>The law as a model's statement holds it.</summary>
    public LawCall AsCall() => new(nameof(StretchedLaw), [], _ => this);

    internal override double Draw(ref RandomStream random)
    {
        double left = random.NextUniform();
        for (int i = 0; left < share && i < cuts.Length; left -= cuts[i++].Share)
        {
            if (left < cuts[i].Share)
            {
                Cut cut = cuts[i];
                double chance = cut.Chance * random.NextUniform();
                double? near = law is DiscreteDistribution ? ByWalking(cut, chance) : ByNewton(cut, chance);
                return near ?? (cut.IsUpper ? law.UpperQuantile(chance) : law.Quantile(chance));
            }
        }

        return law.Draw(ref random);
    }

    private protected override double LogDensityAt(double x) => law.LogDensity(x) - Math.Log(WeightOf(x).Value);

    private protected override Tails TailsAt(double x)
    {
        double Below(Cut cut) => cut.IsUpper ? Math.Max(0, 1 - (law.Survival(x) / cut.Chance)) : Math.Min(1, law.Cdf(x) / cut.Chance);
        return Tails.FromLower(((1 - share) * law.Cdf(x)) + cuts.Sum(cut => cut.Share * Below(cut)));
    }

    private protected override Truncation Truncate(double low, double high) => throw new NotSupportedException("A stretched law is never truncated.");

    // A law's own quantile may take a long search. These two find it in a few steps from the cut, or else give null.
    private double? ByWalking(in Cut cut, double chance)
    {
        double x = cut.IsUpper ? cut.Place + 1 : cut.Place;
        double tail = cut.Chance;
        for (int steps = 0; steps < LongestWalk; steps++, x += cut.IsUpper ? 1 : -1)
        {
            tail -= law.Density(x);
            if (tail < chance)
            {
                return x;
            }
        }

        return null;
    }

    private double? ByNewton(in Cut cut, double chance)
    {
        double x = cut.Place;
        double tail = cut.Chance;
        for (int steps = 0; steps < MostNewtonSteps; steps++)
        {
            double step = Math.Log(tail / chance) * tail / law.Density(x);
            x += cut.IsUpper ? step : -step;
            if (!double.IsFinite(x))
            {
                break;
            }

            if (Math.Abs(step) < Settled * Math.Abs(x) && Math.Abs(tail - chance) < Math.Sqrt(Settled) * chance)
            {
                return x;
            }

            tail = cut.IsUpper ? law.Survival(x) : law.Cdf(x);
        }

        return null;
    }

    /// <summary>The values above a place, or those at or below it, their true chance, and the share of the draws that are made from them.</summary>
    private readonly record struct Cut(double Place, bool IsUpper, double Chance, double Share)
    {
        public Expr Holds(Expr draw) => IsUpper ? Expr.Apply(Op.Less, Place, draw) : Expr.Apply(Op.LessOrEqual, draw, Place);
    }
}
