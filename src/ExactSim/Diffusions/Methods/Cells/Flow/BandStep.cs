using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>What is left of the drift when a path is seen from its flow. It vanishes where the deviation v does. Times are from the step's start.</summary>
internal interface IResidual
{
    /// <summary>A bound on its size out to this deviation.</summary>
    double DriftBound(double deviation);

    /// <summary>The same for psi, and for its estimates.</summary>
    double PsiBound(double deviation);

    /// <summary>Its value, with what rounding may have done to that.</summary>
    (double Value, double Noise) Drift(double used, double v);

    /// <summary>An unbiased estimate of psi, equations (6) and (11) of docs/cell-method.md, likewise.</summary>
    (double Value, double Noise) Psi(double used, double v, double uniform);

    /// <summary>The fault for a value that has passed its bound.</summary>
    Exception BrokenBound(double used);
}

/// <summary>One exact step of a path's deviation from its flow: Brownian motion in a band, tested as in any cell under constant bounds.</summary>
internal static class BandStep
{
    /// <summary>A path gets this many inverse speeds behind its flow with a chance below 1e-20.</summary>
    private const double Setback = 23;

    /// <summary>A time below this share of the elapsed time is lost in its rounding.</summary>
    private const double LostTime = 2e-16;

    /// <summary>Whether a drift of at least this speed takes a path over a distance in no time that doubles could show.</summary>
    public static bool IsInstant(double distance, double speed, double elapsed) => speed > 0 && distance + (Setback / speed) < LostTime * elapsed * speed;

    /// <summary>The logarithm of the number of proposals that a step takes.</summary>
    public static double Rejection<TResidual>(in TResidual residual, double limit, double band)
        where TResidual : IResidual, allows ref struct => (residual.DriftBound(band) * band) + (residual.PsiBound(band) * limit);

    /// <summary>The time that the step took, which is exactly the limit unless it left the band, and the deviation then.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Used, double Deviation) Take<TResidual>(in TResidual residual, double limit, double band, ref RandomStream random)
        where TResidual : IResidual, allows ref struct
    {
        double psiBound = residual.PsiBound(band);
        while (true)
        {
            double used = 0, v = 0;
            bool isAlive = true;
            for (int exit = 0; exit == 0 && used < limit && isAlive;)
            {
                double gap = random.NextExponential() / (2 * psiBound);
                double h = double.MinNative(double.MinNative(gap, limit - used), band * band);
                double end = v + (Math.Sqrt(h) * random.NextNormal());
                exit = Bridge.ExitSide(band - v, band - end, band + v, band + end, h, random.NextExponential());
                used = exit != 0 ? used + Bridge.ExitTime(band - (exit * v), Math.Abs(band - (exit * end)), 2 * band, h, ref random)
                    : h >= limit - used ? limit
                    : used + h;
                v = exit != 0 ? exit * band : end;
                isAlive = exit != 0 || h != gap || PassesPoint(residual, used, v, psiBound, ref random);
            }

            double shortfall = (residual.DriftBound(band) * band) + (psiBound * (limit - used));
            if (isAlive && PassesEnd(residual, used, v, shortfall, ref random))
            {
                return (used, v);
            }
        }
    }

    private static bool PassesPoint<TResidual>(in TResidual residual, double used, double v, double psiBound, ref RandomStream random)
        where TResidual : IResidual, allows ref struct
    {
        double height = psiBound * ((2 * random.NextUniform()) - 1);
        double near = residual.PsiBound(Math.Abs(v));
        return Math.Abs(height) >= near ? height > 0 : height >= Checked(residual, residual.Psi(used, v, random.NextUniform()), near, used);
    }

    // Equation (10), with the whole of phi as the remainder.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool PassesEnd<TResidual>(in TResidual residual, double used, double v, double shortfall, ref RandomStream random)
        where TResidual : IResidual, allows ref struct
    {
        double bound = residual.DriftBound(Math.Abs(v));
        double exposure = bound * Math.Abs(v);
        double spare = random.NextExponential() - (shortfall - exposure);
        for (; spare >= 0 && spare < 2 * exposure; spare += random.NextExponential())
        {
            double drift = Checked(residual, residual.Drift(used, v * spare / (2 * exposure)), bound, used);
            if (2 * bound * random.NextUniform() < bound - (Math.Sign(v) * drift))
            {
                return false;
            }
        }

        return spare >= 0;
    }

    private static double Checked<TResidual>(in TResidual residual, (double Value, double Noise) found, double bound, double used)
        where TResidual : IResidual, allows ref struct =>
        Math.Abs(found.Value) <= (bound * (1 + PathFaults.Rounding)) + found.Noise ? found.Value : throw residual.BrokenBound(used);
}
