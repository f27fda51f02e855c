using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions.Truncations;

/// <summary>A truncated law of real numbers, whose density is one log-concave hump or the sum of a few.</summary>
/// <param name="low">The window's lower end.</param>
/// <param name="high">Its upper end.</param>
/// <param name="logUnit">The logarithm of the density, along a hump's axis, that a height of 1 stands for. Draws do not need it.</param>
/// <param name="humps">The humps.</param>
internal sealed class SmoothTruncation(double low, double high, Func<double> logUnit, params Hump[] humps) : Truncation(low, high)
{
    private readonly double[] hatAreas = Array.ConvertAll(humps, hump => hump.HatArea);

    public override double LogChance => logUnit() + Math.Log(Areas.Sum(area => area.Total));

    // A hump whose height has underflowed is left out, since the quantiles of one are found far sooner than those of a sum.
    private HumpArea[] Areas => field ??= [.. humps.Where(hump => hump.Height > 0).Select(hump => new HumpArea(hump))];

    public override double Draw(ref RandomStream random)
    {
        while (true)
        {
            Hump hump = humps is [var only] ? only : humps[Categorical.Pick(hatAreas, hatAreas.Sum(), ref random)];
            if (hump.TryDraw(ref random, out double offset))
            {
                // The offset is within the window, so only rounding can take its place outside.
                return Math.Clamp(hump.Axis.Place(offset), Low, High);
            }
        }
    }

    public override double Quantile(Tails tails)
    {
        if (Areas is [var only])
        {
            return Math.Clamp(only.Quantile(tails), Low, High);
        }

        double total = Areas.Sum(area => area.Total);
        Func<double, double> excess = tails.Lower < tails.Upper
            ? x => Math.Log(Areas.Sum(area => area.Split(x).Lower) / total / tails.Lower)
            : x => -Math.Log(Areas.Sum(area => area.Split(x).Upper) / total / tails.Upper);
        return RisingRoot.Of(excess, Low, High);
    }
}
