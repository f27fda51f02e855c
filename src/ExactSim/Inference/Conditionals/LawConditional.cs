using System.Runtime.CompilerServices;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Conditionals;

/// <summary>A law of the catalogue whose arguments are formulas, truncated to the variable's bounds.</summary>
internal sealed class LawConditional(Site site, StatedLaw stated) : Conditional(site)
{
    /// <summary>After this many draws outside the bounds, the law is truncated to them. Either way the draw is exact.</summary>
    private const int Tries = 6;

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
        double draw = isTruncated ? Truncated(here, row, ref random) : here.Place(here.Law.DrawOnce(ref random));
        return double.IsFinite(draw)
            ? draw
            : throw Site.Fault(row, $"drew a number too large to hold. The chain may be running off: check that the conditionals have a joint law.");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Truncated(PlacedLaw here, double[] row, ref RandomStream random)
    {
        Interval bounds = Bounds(row), own = here.Unplace(bounds);
        for (int i = 0; i < Tries; i++)
        {
            if (here.Law.DrawOnce(ref random) is var draw && own.Contains(draw))
            {
                return Placed(draw);
            }
        }

        return Placed(here.Law.Within(own.Low, own.High)?.Draw(ref random)
            ?? throw Site.Fault(row, $"has no probability from {bounds.Low:G6} to {bounds.High:G6}. Mend the bounds, or -Start."));

        // Only rounding can take a draw outside.
        double Placed(double draw) => Math.Clamp(here.Place(draw), bounds.Low, bounds.High);
    }
}
