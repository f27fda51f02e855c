using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Settles a test that the <see cref="WeightBounds{T}"/> leave open, by evaluating the process. No integral is ever computed: dphi/dt is replaced by
/// the unbiased estimate of equation (11) in docs/cell-method.md, which thinning allows, and phi's remainder is thinned in space, equation (10).
/// </summary>
internal readonly ref struct ExactWeightTest
{
    /// <summary>The relative rounding error of t, x and z, with room for what formulas make of it.</summary>
    private const double Rounding = 1e-13;

    private readonly TimeChangedDiffusion diffusion;
    private readonly VolatilitySurface? surface;
    private readonly SpaceTimeCell cell;
    private readonly Anchor anchor;
    private readonly Proposal proposal;
    private readonly Gradient gradient;

    // The model's time where the proposal is, and the z to which the anchor has by then carried the step's start.
    private readonly double t, z;
    private readonly double offset, reading, fromLevel, anchorZ;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ExactWeightTest(
        TimeChangedDiffusion diffusion, VolatilitySurface? surface, in AnchoredStep step, Proposal proposal, in Gradient gradient, double offset)
    {
        this.surface = surface;
        this.diffusion = diffusion;
        this.proposal = proposal;
        this.gradient = gradient;
        this.offset = offset;
        cell = step.Cell;
        anchor = diffusion.Anchors[(int)step.Side];
        reading = step.Reading;
        t = cell.Hold(diffusion.Clock.TimeAt(reading + proposal.Used));
        fromLevel = step.FromLevel;
        anchorZ = step.Side == Boundary.Upper ? diffusion.UpperAt(t) : step.Side == Boundary.Lower ? diffusion.LowerAt(t) : step.Position;
        z = fromLevel + anchorZ;
    }

    /// <summary>Whether the Poisson point lies above psi, equation (6). The bounds are measured from <paramref name="psiLow"/>.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public bool PassesPoint(double psiLow, double low, double high, ref RandomStream random)
    {
        if (surface is not null)
        {
            return PassesPointOnSurface(surface, psiLow, new Interval(low, high), ref random);
        }

        double u = proposal.At;
        double e = AlphaAt(u, out double x) - proposal.Drift;
        double phiTrend = u * TrendAt(random.NextUniform() * u);
        double psi = phiTrend + (proposal.Drift * e) + (((e * e) + anchor.Drift.SlopeAt(x, t)) / 2) - psiLow;
        double slack = (PathFaults.Rounding / proposal.Limit) + ((Math.Abs(proposal.Drift) + Math.Abs(e)) * Noise(x));
        return psi >= low - slack && psi <= high + slack ? proposal.Height >= psi : throw PathFaults.BrokenBound("the drift's potential", diffusion.Process, x);
    }

    /// <summary>Points fall along the way at twice the bound on e's distance from its linear part. The spare exponential places the first.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public bool PassesRemainder(double spare, ref RandomStream random)
    {
        double direction = Math.CopySign(1, proposal.At);
        double steady = gradient.TrendSpread * proposal.Used;
        for (; ; spare += random.NextExponential())
        {
            // The bound grows with the distance, so its integral is a quadratic.
            double distance = spare / (steady + Math.Sqrt((steady * steady) + (gradient.SlopeSpread * spare)));
            if (!(distance < Math.Abs(proposal.At)))
            {
                return true;
            }

            double u = direction * distance;
            double bound = steady + (gradient.SlopeSpread * distance);
            double error = AlphaAt(u, out double x) - proposal.Drift - (offset + (gradient.Slope * u) + (gradient.Trend * proposal.Used));
            if (!(Math.Abs(error) <= bound + (PathFaults.Rounding / (proposal.High - proposal.Low)) + Noise(x)))
            {
                throw PathFaults.BrokenBound("the drift", diffusion.Process, x);
            }

            if (2 * bound * random.NextUniform() < bound - (direction * error))
            {
                return false;
            }
        }
    }

    // Each value is dear here, so dphi/dt is estimated only if its bounds leave the test open.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private bool PassesPointOnSurface(VolatilitySurface volatility, double psiLow, Interval bounds, ref RandomStream random)
    {
        double u = proposal.At;
        double place = PlaceOf(u);
        double x = StateAt(place);
        double known = anchor.Drift.GammaAt(x, t, volatility.Flow(t, anchorZ, place)) - (proposal.Drift * proposal.Drift / 2) - psiLow;
        double middle = known + (u * gradient.Trend);
        double spread = Math.Abs(u) * gradient.TrendSpread;
        double psi = Math.Abs(proposal.Height - middle) > spread ? middle : known + (u * TrendAt(random.NextUniform() * u));
        double largest = Math.Abs(proposal.Drift) + Math.Sqrt(2 * Math.Abs(known + psiLow));
        double slack = (PathFaults.Rounding / proposal.Limit) + (largest * Noise(x));
        bool isBounded = psi >= bounds.Low - slack && psi <= bounds.High + slack && Math.Abs(psi - middle) <= spread + slack;
        return isBounded ? proposal.Height >= psi : throw PathFaults.BrokenBound("the drift's potential", diffusion.Process, x);
    }

    // What the rounding of t, x and z may do to alpha. It only keeps the checks on the bounds from false alarms.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Noise(double x) => Rounding * (Math.Abs(proposal.Drift)
        + ((Math.Abs(gradient.Trend) + gradient.TrendSpread) * (reading + Math.Abs(t)))
        + ((Math.Abs(gradient.Slope) + gradient.SlopeSpread) * (Math.Abs(z) + (Math.Abs(x) * cell.AnchorRange / cell.States.Width))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double AlphaAt(double u, out double x)
    {
        double place = PlaceOf(u);
        x = StateAt(place);
        return anchor.Drift.AlphaAt(x, t) + (surface?.Flow(t, anchorZ, place) ?? 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double TrendAt(double u)
    {
        double place = PlaceOf(u);
        double x = StateAt(place);
        return surface?.Trend(anchor.Drift, t, anchorZ, place, x) ?? anchor.Drift.TrendAt(x, t);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double PlaceOf(double u) => surface is null ? z + u : surface.Travel(t, anchorZ, fromLevel + u);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double StateAt(double place) => anchor.NeedsX ? cell.Inside(diffusion.Map.ToX(place)) : 0;
}
