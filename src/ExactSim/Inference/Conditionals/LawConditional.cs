using System.Runtime.CompilerServices;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Conditionals;

/// <summary>A law of the catalogue whose arguments are formulas, truncated to the variable's bounds.</summary>
internal sealed class LawConditional(Site site, StatedLaw stated) : Conditional(site)
{
    /// <summary>A truncation must hold this much probability, and this share of its tail, or their difference has too few digits.</summary>
    private const double LeastChance = 1e-290, LeastShare = 1e-9;

    /// <summary>After this many draws outside the bounds, the truncated law is inverted. Either way the draw is exact.</summary>
    private const int Tries = 100;

    private readonly CompiledLaw compiled = new(site.Model, stated, site.Given);
    private readonly bool isTruncated = !double.IsInfinity(site.Low.Value) || !double.IsInfinity(site.High.Value);

    public override Interval Range => stated.Range.Within(base.Range.Low, base.Range.High);

    protected override bool IsDiscrete => stated.Call.IsDiscrete;

    public override Update ForChain()
    {
        double[] values = compiled.NewValues();
        return (double[] row, ref RandomStream random) => Draw(row, values, ref random);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Draw(double[] row, double[] values, ref RandomStream random)
    {
        PlacedLaw here = compiled.At(row, values);
        double draw = here.Place(isTruncated ? Truncated(here.Law, here.Unplace(Bounds(row)), row, ref random) : here.Law.DrawOnce(ref random));
        return double.IsFinite(draw)
            ? draw
            : throw Site.Fault(row, $"drew a number too large to hold. The chain may be running off: check that the conditionals have a joint law.");
    }

    private double Truncated(Distribution law, Interval bounds, double[] row, ref RandomStream random)
    {
        for (int i = 0; i < Tries; i++)
        {
            if (law.DrawOnce(ref random) is var draw && bounds.Contains(draw))
            {
                return draw;
            }
        }

        // The smaller tail keeps its digits.
        double before = Math.BitDecrement(bounds.Low), share = random.NextUniform();
        bool isUpper = law.Cdf(before) > 0.5;
        (double from, double to) = isUpper ? (law.Survival(bounds.High), law.Survival(before)) : (law.Cdf(before), law.Cdf(bounds.High));
        if (!(to - from > LeastChance + (LeastShare * to)))
        {
            throw Site.Fault(
                row,
                $"has too little probability from {bounds.Low:G6} to {bounds.High:G6} to be drawn from.",
                $"Mend the bounds or -Start, or write it as {(IsDiscrete ? "LogMass" : "LogDensity")}(formula).");
        }

        double tail = from + (share * (to - from));
        return Math.Clamp(isUpper ? law.UpperQuantile(tail) : law.Quantile(tail), IsDiscrete ? Math.Ceiling(bounds.Low) : bounds.Low, bounds.High);
    }
}
