using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// A volatility that is no product s(t) g(x). Its noise is 1 in y, the integral of dx/sigma(t, x) from a step's anchor, and alpha gains that
/// integral's rate of change: equation (28) of docs/cell-method.md. Places are given in z, the Lamperti map at the start's time.
/// </summary>
internal sealed class VolatilitySurface
{
    /// <summary>A guess at the z that a range of y spans is widened by this factor, and so many guesses are tried.</summary>
    private const double Inflation = 1.15;

    private const int Guesses = 3;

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

    /// <summary>
    /// From bounds at one y, those at a given length from it and those all the way there; null if there are none.
    /// It is Picard's argument: if dz/dy over a box would keep z within that box, then z stays there.
    /// </summary>
    /// <param name="from">The bounds that are known.</param>
    /// <param name="length">The change in y.</param>
    /// <param name="times">The times over which all of them hold.</param>
    /// <param name="states">Gives the x of a range of z.</param>
    public (Section End, Section Between)? Extend(in Section from, double length, Interval times, Func<Interval, Interval> states)
    {
        Span<Interval> slopes = stackalloc Interval[3];
        double greatest = Inflation * from.Stretch;
        for (int guess = 0; guess < Guesses; guess++, greatest = Inflation * slopes[0].High)
        {
            Interval x = states(from.Z + Interval.Between(0, length * greatest));
            if (!x.IsBounded)
            {
                return null;
            }

            Bounds.EncloseAll([x, times], slopes);
            if (!slopes[0].IsBounded || !slopes[1].IsBounded || !slopes[2].IsBounded || slopes[0].Low <= 0)
            {
                return null;
            }

            if (slopes[0].High < greatest)
            {
                return (from.Moved(length, slopes), from.Moved(Interval.Between(0, length), slopes));
            }
        }

        return null;
    }

    /// <summary>alpha's trend at the place <paramref name="to"/>, whose state is x.</summary>
    public double Trend(LampertiDrift drift, double t, double from, double to, double x) =>
        drift.TrendAt(x, t, Flow(t, from, to)) + acceleration.Between(t, from, to);
}
