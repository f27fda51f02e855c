using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Cells;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.MovingCells;

/// <summary>
/// One exact step in a moving cell; see <see cref="Envelope"/> for the symbols. No integral is ever computed. dphi/dt is replaced by
/// an unbiased estimate within the same bounds, which thinning allows, and phi's remainder is thinned in space as in <see cref="Cell"/>.
/// </summary>
internal struct MovingStep : IPotential
{
    private readonly MovingFrame frame;
    private readonly MovingCell cell;
    private readonly Boundary side;
    private readonly Gradient gradient;
    private readonly double reading, origin, start, below, above, limit;
    private readonly Envelope envelope;

    /// <summary>A step at this <paramref name="reading"/> of the clock, from y = <paramref name="start"/> beside a level, or else from z = <paramref name="origin"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MovingStep(MovingFrame frame, MovingCell cell, Boundary side, in Gradient gradient, double reading, double origin, double start, double alpha, double below, double above, double limit)
    {
        (this.frame, this.cell, this.side, this.gradient) = (frame, cell, side, gradient);
        (this.reading, this.origin, this.start, this.below, this.above, this.limit) = (reading, origin, start, below, above, limit);
        envelope = new Envelope(gradient, alpha, below, above, limit);
    }

    /// <summary>Returns the time taken, which is the limit itself if no wall was met.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Take(out double moved, ref RandomStream random)
    {
        double meanGap = 1 / double.MaxNative(envelope.PsiRange, double.Epsilon);
        while (true)
        {
            double u = 0, used = Proposal.Run(ref this, ref u, -below, above, envelope.Drift, meanGap, limit, ref random);
            if (used >= 0)
            {
                double phi = u * (envelope.Offset + (gradient.Trend * used) + (gradient.Slope * u / 2));
                double exposure = Math.Abs(u) * ((gradient.TrendSpread * used) + (gradient.SlopeSpread * Math.Abs(u) / 2));
                double spare = random.NextExponential() - (envelope.Ceiling - phi + (envelope.PsiLow * used) - exposure);
                if (spare > 2 * exposure || (spare >= 0 && PassesRemainder(u, used, spare, ref random)))
                {
                    moved = u;
                    return used;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool Rejects(double y, double time, ref RandomStream random)
    {
        double height = envelope.PsiLow + (random.NextUniform() * envelope.PsiRange), speed = Math.Abs(envelope.Drift);
        double middle = envelope.Base + (envelope.InSpace * y) + (envelope.Drift * gradient.Trend * time);
        double spread = (envelope.SpaceSpread * Math.Abs(y)) + (speed * gradient.TrendSpread * time) + (gradient.SlopeSpread / 2);
        double e = Math.Abs(Linear(y, time)), error = Error(Math.Abs(y), time), least = double.MaxNative(e - error, 0);
        double low = middle - spread + (least * least / 2), high = middle + spread + ((e + error) * (e + error) / 2);
        return height < high && (height < low || height < Psi(y, time, random.NextUniform(), low, high));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double Linear(double u, double after) => envelope.Offset + (gradient.Slope * u) + (gradient.Trend * after);

    /// <summary>How far e can be from <see cref="Linear"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double Error(double distance, double after) => (gradient.SlopeSpread * distance) + (gradient.TrendSpread * after);

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private readonly double Psi(double u, double after, double uniform, double low, double high)
    {
        Anchor anchor = frame.Anchors[(int)side];
        (double t, double z) = StartAt(after);
        double x = StateAt(anchor, z + u), e = anchor.Alpha(x, t, 0) - envelope.Drift;
        double psi = (u * anchor.Trend(StateAt(anchor, z + (uniform * u)), t, 0)) + (envelope.Drift * e) + (((e * e) + anchor.Slope(x, t, 0)) / 2);
        double slack = (PathFaults.Rounding / limit) + ((Math.Abs(envelope.Drift) + Math.Abs(e)) * Noise(t, x, z));
        return psi >= low - slack && psi <= high + slack ? psi : throw PathFaults.BrokenBound("the drift's potential", frame.Model, x);
    }

    // Points fall along the way at rate 2 Error, which grows with the distance. The spare exponential places the first.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private readonly bool PassesRemainder(double u, double after, double spare, ref RandomStream random)
    {
        Anchor anchor = frame.Anchors[(int)side];
        (double t, double z) = StartAt(after);
        double direction = Math.Sign(u), steady = Error(0, after);
        for (; ; spare += random.NextExponential())
        {
            double distance = spare / (steady + Math.Sqrt((steady * steady) + (gradient.SlopeSpread * spare)));
            if (!(distance < Math.Abs(u)))
            {
                return true;
            }

            double x = StateAt(anchor, z + (direction * distance)), bound = Error(distance, after);
            double error = anchor.Alpha(x, t, 0) - envelope.Drift - Linear(direction * distance, after);
            if (!(Math.Abs(error) <= bound + (PathFaults.Rounding / (below + above)) + Noise(t, x, z)))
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
    private readonly double Noise(double t, double x, double z) => 1e-13 * (Math.Abs(envelope.Drift)
        + ((Math.Abs(gradient.Trend) + gradient.TrendSpread) * (reading + Math.Abs(t)))
        + ((Math.Abs(gradient.Slope) + gradient.SlopeSpread) * (Math.Abs(z) + (Math.Abs(x) * cell.Grip / cell.States.Width))));

    /// <summary>The model's time this long into the step, and the z to which the anchor has then carried the step's start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly (double T, double Z) StartAt(double after)
    {
        double t = cell.Hold(frame.Clock.TimeAt(reading + after));
        return (t, start + (side == Boundary.Upper ? frame.UpperAt(t) : side == Boundary.Lower ? frame.LowerAt(t) : origin));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double StateAt(Anchor anchor, double z) => anchor.NeedsX ? cell.Inside(frame.Map.ToX(z)) : 0;
}
