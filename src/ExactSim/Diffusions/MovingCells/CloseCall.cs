using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Cells;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.MovingCells;

/// <summary>
/// Settles a test that the <see cref="Envelope"/> leaves open, by evaluating the model. No integral is ever computed. dphi/dt is replaced by
/// an unbiased estimate within the same bounds, which thinning allows, and phi's remainder is thinned in space as in <see cref="Cell"/>.
/// </summary>
internal readonly ref struct CloseCall
{
    private readonly MovingFrame frame;
    private readonly MovingCell cell;
    private readonly Anchor anchor;
    private readonly Proposal proposal;
    private readonly Gradient gradient;

    // The model's time where the proposal is, and the z to which the anchor has by then carried the step's start.
    private readonly double t, z;
    private readonly double offset, reading;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CloseCall(MovingFrame frame, in MovingStep step, Proposal proposal, (Gradient, double) envelope)
    {
        (this.frame, cell, anchor, reading, (gradient, offset)) = (frame, step.Cell, frame.Anchors[(int)step.Side], step.Reading, envelope);
        this.proposal = proposal;
        t = cell.Hold(frame.Clock.TimeAt(reading + proposal.Used));
        z = step.Start + (step.Side == Boundary.Upper ? frame.UpperAt(t) : step.Side == Boundary.Lower ? frame.LowerAt(t) : step.Z);
    }

    /// <summary>Whether the Poisson point lies above psi. The bounds are measured from <paramref name="psiLow"/>.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public bool PassesPoint(double psiLow, double low, double high, ref RandomStream random)
    {
        double u = proposal.At, x = StateAt(u), e = anchor.Alpha(x, t, 0) - proposal.Drift;
        double psi = (u * anchor.Trend(StateAt(random.NextUniform() * u), t, 0)) + (proposal.Drift * e) + (((e * e) + anchor.Slope(x, t, 0)) / 2) - psiLow;
        double slack = (PathFaults.Rounding / proposal.Limit) + ((Math.Abs(proposal.Drift) + Math.Abs(e)) * Noise(x));
        return psi >= low - slack && psi <= high + slack ? proposal.Height >= psi : throw PathFaults.BrokenBound("the drift's potential", frame.Model, x);
    }

    /// <summary>Points fall along the way at twice the bound on e's distance from its linear part, which grows. The spare exponential places the first.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public bool PassesRemainder(double spare, ref RandomStream random)
    {
        double direction = Math.CopySign(1, proposal.At), steady = gradient.TrendSpread * proposal.Used;
        for (; ; spare += random.NextExponential())
        {
            double distance = spare / (steady + Math.Sqrt((steady * steady) + (gradient.SlopeSpread * spare)));
            if (!(distance < Math.Abs(proposal.At)))
            {
                return true;
            }

            double u = direction * distance, x = StateAt(u), bound = steady + (gradient.SlopeSpread * distance);
            double error = anchor.Alpha(x, t, 0) - proposal.Drift - (offset + (gradient.Slope * u) + (gradient.Trend * proposal.Used));
            if (!(Math.Abs(error) <= bound + (PathFaults.Rounding / (proposal.High - proposal.Low)) + Noise(x)))
            {
                throw PathFaults.BrokenBound("the drift", frame.Model, x);
            }

            if (2 * bound * random.NextUniform() < bound - (direction * error))
            {
                return false;
            }
        }
    }

    // What the rounding of t, x and z may do to alpha. It only keeps the checks on the bounds from false alarms.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Noise(double x) => 1e-13 * (Math.Abs(proposal.Drift)
        + ((Math.Abs(gradient.Trend) + gradient.TrendSpread) * (reading + Math.Abs(t)))
        + ((Math.Abs(gradient.Slope) + gradient.SlopeSpread) * (Math.Abs(z) + (Math.Abs(x) * cell.Grip / cell.States.Width))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double StateAt(double u) => anchor.NeedsX ? cell.Inside(frame.Map.ToX(z + u)) : 0;
}
