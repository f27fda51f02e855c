using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Walking;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Cells;

/// <summary>The test at a point of the thinning process.</summary>
internal interface IPotential
{
    /// <summary>Whether a point at y, this long into the step, falls under the potential and so rejects the proposal.</summary>
    bool Rejects(double y, double time, ref RandomStream random);
}

/// <summary>The cell method's proposal: Brownian motion with a constant drift between two walls, looked at only at the times of a Poisson process.</summary>
internal static class Proposal
{
    /// <summary>
    /// Moves y until it meets a wall or <paramref name="limit"/> is up, and returns the time taken,
    /// which is <paramref name="limit"/> itself if no wall was met, or a negative number if a point rejected the path.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Run<TPotential>(ref TPotential potential, ref double y, double low, double high, double drift, double meanGap, double limit, ref RandomStream random)
        where TPotential : struct, IPotential
    {
        for (double used = 0; ;)
        {
            double gap = random.NextExponential() * meanGap, left = limit - used, h = double.MinNative(gap, left);
            double from = y, to = from + (drift * h) + (Math.Sqrt(h) * random.NextNormal());
            int side = Bridge.ExitSide(high - from, high - to, from - low, to - low, h, random.NextExponential());
            if (side != 0)
            {
                y = side > 0 ? high : low;
                return used + Bridge.ExitTime(Math.Abs(y - from), Math.Abs(y - to), high - low, h, ref random);
            }

            (y, used) = (to, used + h);
            if (gap >= left)
            {
                return limit;
            }

            if (potential.Rejects(to, used, ref random))
            {
                return -1;
            }
        }
    }
}
