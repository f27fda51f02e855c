using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// A volatility that is no product s(t) g(x). Its noise is 1 in y, the integral of dx/sigma(t, x) from a step's anchor, and alpha gains that
/// integral's rate of change: equation (28) of docs/cell-method.md. Places are given in z, the Lamperti map at the start's time.
/// </summary>
internal sealed class VolatilitySurface
{
    private readonly SurfaceIntegral distance, flow, acceleration;

    private VolatilitySurface(TimeChangedDiffusion diffusion)
    {
        Expr sigma = diffusion.Process.PositiveVolatility;
        Expr varying = Separation.WithoutFactorsFreeOf(sigma, Coefficient.T);
        Expr stretch = -varying.Derivative(Coefficient.T) / varying;
        Expr stretchTrend = stretch.Derivative(Coefficient.T) + (stretch * stretch);
        Expr density = Separation.Quotient(diffusion.Factor, sigma);
        Bounds = new Tape(Separation.Quotient(sigma, diffusion.Factor), stretch, stretchTrend);
        distance = new SurfaceIntegral(diffusion, density, floor: 0);
        flow = new SurfaceIntegral(diffusion, density * stretch, floor: 1 / diffusion.TimeScale);
        acceleration = new SurfaceIntegral(diffusion, density * stretchTrend, floor: 1 / diffusion.TimeScale / diffusion.TimeScale);
    }

    /// <summary>dz/dy; and the slopes in y of <see cref="Flow"/> and of its rate of change.</summary>
    public Tape Bounds { get; }

    /// <summary>Null for a product.</summary>
    public static VolatilitySurface? Of(TimeChangedDiffusion diffusion) => diffusion.IsProduct ? null : new VolatilitySurface(diffusion);

    /// <summary>The y of one place as seen from another, at the model's time t.</summary>
    public double Distance(double t, double from, double to) => distance.Between(t, from, to);

    /// <summary>The place that has this y, as seen from another.</summary>
    public double Travel(double t, double from, double y) => distance.Solve(t, from, y);

    /// <summary>The rate of change of <see cref="Distance"/>, which alpha gains.</summary>
    public double Flow(double t, double from, double to) => flow.Between(t, from, to);

    /// <summary>alpha's trend at the place <paramref name="to"/>, whose state is x.</summary>
    public double Trend(LampertiDrift drift, double t, double from, double to, double x) =>
        drift.TrendAt(x, t, Flow(t, from, to)) + acceleration.Between(t, from, to);
}
