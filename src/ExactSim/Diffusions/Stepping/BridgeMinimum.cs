using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>
/// How far below its start a Brownian path has been, given that it has not left a band: equations (21) and (22) of docs/cell-method.md.
/// The band reaches <c>below</c> and <c>above</c> from the start, and the time must be at most above².
/// </summary>
internal static class BridgeMinimum
{
    /// <summary>A term with a larger exponent than this is less than the smallest uniform variate.</summary>
    private const double LastExponent = 46;

    /// <summary>The terms of (21) after its first sum to at most this many times width/span, times the largest one's exponential.</summary>
    private const double TermsOfBridge = 4.5;

    /// <summary>Those of one sign, from any round on, sum to at most this many times the round's nearest image.</summary>
    private const double LaterTerms = 3.5;

    /// <summary>The terms of (22) after its first sum to at most this many times that one's exponential.</summary>
    private const double TermsOfExit = 0.3;

    /// <summary>For a bridge that rises by this much in the time h. The depth is proposed as if there were no band.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Depth(double rise, double h, double below, double above, ref RandomStream random)
    {
        while (true)
        {
            double span = Math.Sqrt((rise * rise) + (2 * h * random.NextExponential()));
            double depth = (span - rise) / 2;
            double width = above + depth;
            double image = (2 * width) - Math.Abs(rise);
            double exponent = ((image * image) - (span * span)) / (2 * h);
            double uniform = random.NextUniform();

            // Five terms of exp bound it from below.
            double growth = 1 + (exponent * (1 + (exponent * (0.5 + (exponent * ((1.0 / 6) + (exponent / 24)))))));
            if (depth < below && ((1 - uniform) * span * growth > TermsOfBridge * width || StaysUnder(rise, span, width, h, uniform)))
            {
                return depth;
            }
        }
    }

    /// <summary>For a path that leaves through the top at this time. With reach = above + 2 depth, q = reach²/(2 time) is nearly a gamma variate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double DepthBeforeExit(double time, double below, double above, ref RandomStream random)
    {
        double least = above * above / (2 * time);
        while (true)
        {
            // The proposal's density is (q + least) exp(-q), whose first factor is at least twice the root of q least.
            double q = least + random.NextExponential() + (random.NextUniform() * ((2 * least) + 1) < 1 ? random.NextExponential() : 0);
            double reach = Math.Sqrt(2 * time * q);
            double height = (random.NextUniform() * (q + least) * reach / above) - ((2 * q) - 1);
            double depth = (reach - above) / 2;
            if (depth < below && (height < -TermsOfExit || (height < TermsOfExit && height < LaterImages(above, above + depth, time, q))))
            {
                return Math.Max(depth, 0);
            }
        }
    }

    // Lays the uniform against equation (21), the chance that the bridge stays under the top given its minimum, until the rest cannot matter.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static bool StaysUnder(double rise, double span, double width, double h, double uniform)
    {
        double Image(double z) => ((z * z) - (span * span)) / (2 * h) is < LastExponent and var exponent ? z * Math.Exp(-exponent) : 0;
        double margin = span * (1 - uniform);
        for (int k = 1; ; k++)
        {
            // The images fall with their distance, so what is left is less than its first terms.
            double shift = 2 * k * width;
            double nearest = k * Image(shift - Math.Abs(rise));
            if (margin > LaterTerms * nearest || nearest == 0)
            {
                return margin > 0;
            }

            margin -= nearest + (k * Image(shift + Math.Abs(rise)));
            if (margin < -LaterTerms * nearest)
            {
                return false;
            }

            margin += ((k + 1) * Image(shift + span)) + (k * Image(shift + (2 * width) - span));
        }
    }

    // The terms of equation (22) after its first, times exp(q).
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double LaterImages(double above, double width, double time, double q)
    {
        double Image(double z) => z * z / (2 * time) is var own && own - q < LastExponent ? ((2 * own) - 1) * Math.Exp(q - own) : 0;
        double sum = 0;
        for (int n = 1; ; n++)
        {
            double nearest = Image((2 * n * width) + above);
            sum += ((n + 1) * Image((2 * (n + 1) * width) - above)) - (n * nearest);
            if (nearest == 0)
            {
                return sum;
            }
        }
    }
}
