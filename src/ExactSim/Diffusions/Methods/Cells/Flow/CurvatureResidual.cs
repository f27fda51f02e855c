using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The drift of v in a <see cref="FlowCell"/>, which comes of alpha's curvature alone: equation (29) of docs/cell-method.md.</summary>
/// <param name="diffusion">The process.</param>
/// <param name="cell">The cell.</param>
/// <param name="first">The cell's clock at the step's start. It counts down to the cell's end.</param>
internal readonly struct CurvatureResidual(UnitDiffusion diffusion, FlowCell cell, double first) : IResidual
{
    /// <summary>The relative rounding error of the drift and of y. It only keeps the checks on the bounds from false alarms.</summary>
    private const double Rounding = 1e-13;

    public double DriftBound(double deviation) => cell.Bend * deviation * deviation;

    public double PsiBound(double deviation) =>
        (deviation * (cell.Bend + (cell.BendTrend * deviation * deviation / 3))) + (DriftBound(deviation) * DriftBound(deviation) / 2);

    /// <summary>The x of the flow, this far into the step.</summary>
    public double FlowAt(double used) => cell.Clock.ToX(-cell.Direction * Math.Max(first - used, 0));

    public (double Value, double Noise) Drift(double used, double v)
    {
        double m = FlowAt(used);
        return (At(m, v).Drift, Noise(m));
    }

    // The point for dphi/dt has the density 3 u², so that the estimate has the bound of the integral.
    public (double Value, double Noise) Psi(double used, double v, double uniform)
    {
        double m = FlowAt(used);
        double share = Math.Cbrt(uniform);
        (double drift, double slope, _) = At(m, v);
        double psi = (v * At(m, share * v).Trend / (3 * share * share)) + (((drift * drift) + slope) / 2);
        return (psi, Noise(m) / (share * share) * ((1 / cell.Band) + Math.Abs(v * diffusion.Drift.SlopeAt(m, 0)) + Math.Abs(drift)));
    }

    public Exception BrokenBound(double used) => PathFaults.BrokenBound("the drift's curvature", diffusion.Process, FlowAt(used));

    private (double Drift, double Slope, double Trend) At(double m, double v)
    {
        LampertiDrift drift = diffusion.Drift;
        double alpha = drift.AlphaAt(m, 0);
        double slope = drift.SlopeAt(m, 0);
        double j = alpha / cell.EndAlpha;
        double u = j * v;
        double x = diffusion.ToX(diffusion.Map.ToY(m) + u);
        double bent = drift.AlphaAt(x, 0) - alpha - (slope * u);
        double steeper = drift.SlopeAt(x, 0) - slope;
        return (j * bent, j * j * steeper, j * j * j * ((slope * (bent + (u * steeper))) + (alpha * (steeper - (drift.CurvatureAt(m, 0) * u)))));
    }

    // The differences cancel the leading digits of alpha, and of y.
    private double Noise(double m)
    {
        double alpha = Math.Abs(diffusion.Drift.AlphaAt(m, 0));
        double place = Math.Abs(cell.End) + Math.Abs(m / diffusion.Process.Volatility.At(m, 0));
        return Rounding * Math.Pow(1 + (alpha / Math.Abs(cell.EndAlpha)), 3) * (alpha + (place * Math.Abs(diffusion.Drift.SlopeAt(m, 0))));
    }
}
