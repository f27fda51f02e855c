using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// The cell method's proposal: Brownian motion with a constant drift between two walls, looked at only at the times of a Poisson process.
/// This is a view of one lane of a <see cref="ProposalLanes"/>, whose table has a row for each <see cref="Field"/>.
/// </summary>
internal readonly ref struct Proposal(ref double lane)
{
    private readonly ref double lane = ref lane;

    public enum Field
    {
        // The variates of the last move.
        Gap, Crossing, Normal, Height,

        // The step's plan.
        Origin, Low, High, Drift, Rate, MeanGap, Limit, EventRate, EventWait,

        // Where the last move ended and began, and how long it took.
        At, Used, From, Began, Length,
        Count,
    }

    public double Origin => this[Field.Origin];

    public double Low => this[Field.Low];

    public double High => this[Field.High];

    public double Drift => this[Field.Drift];

    /// <summary>The longest that the step may last.</summary>
    public double Limit => this[Field.Limit];

    /// <summary>The rate of candidate events during the step.</summary>
    public double EventRate => this[Field.EventRate];

    /// <summary>The time from the step's start to the next candidate event.</summary>
    public double EventWait => this[Field.EventWait];

    /// <summary>Where the proposal is: exactly on a wall, if it has met one.</summary>
    public double At => this[Field.At];

    /// <summary>Where its last move began.</summary>
    public double From => this[Field.From];

    /// <summary>The time taken before that move.</summary>
    public double Began => this[Field.Began];

    /// <summary>How long that move was to last.</summary>
    public double Length => this[Field.Length];

    /// <summary>The time taken so far: exactly <see cref="Limit"/>, if that is up.</summary>
    public double Used => this[Field.Used];

    /// <summary>The exponential variate that says whether that move met a wall.</summary>
    public double Crossing => this[Field.Crossing];

    /// <summary>At a Poisson point, its height: uniform up to the rate.</summary>
    public double Height => this[Field.Height];

    /// <summary>At the end, what is left of the wait for the next point. That is a fresh exponential variate, since the wait has no memory.</summary>
    public double Spare
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => this[Field.Gap] - (this[Field.Rate] * (Used - this[Field.Began]));
    }

    private ref double this[Field field]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.Add(ref lane, (int)field * ProposalLanes.Lanes);
    }

    /// <summary><see cref="Spare"/> for this lane and the next three.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<double> FourSpare() => Four(Field.Gap) - (Four(Field.Rate) * (Four(Field.Used) - Four(Field.Began)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(double origin, double low, double high, double limit)
    {
        this[Field.Origin] = origin;
        this[Field.Low] = low;
        this[Field.High] = high;
        this[Field.Limit] = limit;
        Restart();
    }

    /// <summary>Sets the drift, and the rate of the Poisson points with its reciprocal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Steer(double drift, double rate, double meanGap)
    {
        this[Field.Drift] = drift;
        this[Field.Rate] = rate;
        this[Field.MeanGap] = meanGap;
    }

    /// <summary>Records the rate at which the step spends the path's hazard, and when that would be spent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ExpectEvents(double rate, double wait)
    {
        this[Field.EventRate] = rate;
        this[Field.EventWait] = wait;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Restart()
    {
        this[Field.At] = Origin;
        this[Field.Used] = 0;
    }

    /// <summary>Moves this lane and the next three to their next point or limit. The masks say which surely met no wall, and which are at the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (uint Inside, uint Last) MoveFour()
    {
        Vector256<double> start = Four(Field.At), used = Four(Field.Used), limit = Four(Field.Limit), low = Four(Field.Low), high = Four(Field.High);
        Vector256<double> wait = Four(Field.Gap) * Four(Field.MeanGap);
        Vector256<double> h = Vector256.MinNative(wait, limit - used);
        Vector256<double> end = start + (Four(Field.Drift) * h) + (Vector256.Sqrt(h) * Four(Field.Normal));
        Vector256<double> now = Vector256.MinNative(used + wait, limit);
        Four(Field.From) = start;
        Four(Field.Began) = used;
        Four(Field.Length) = h;
        Four(Field.At) = end;
        Four(Field.Used) = now;
        Four(Field.Height) *= Four(Field.Rate);
        Vector256<double> inside = Bridge.StaysInside(high - start, high - end, start - low, end - low, h, Four(Field.Crossing));
        return (inside.ExtractMostSignificantBits(), Vector256.GreaterThanOrEqual(now, limit).ExtractMostSignificantBits());
    }

    /// <summary>Cuts the last move short, at this place and this time after it began.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void StopAt(double place, double time)
    {
        this[Field.At] = place;
        this[Field.Used] = time + this[Field.Began];
    }

    /// <summary>Settles whether the last move met a wall, and if so stops the proposal there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MeetsWall(ref RandomStream random)
    {
        double from = this[Field.From], end = At;
        int side = Bridge.ExitSide(High - from, High - end, from - Low, end - Low, Length, Crossing);
        if (side == 0)
        {
            return false;
        }

        double wall = this[Field.Low + Branchless.One(side > 0)];
        StopAt(wall, Bridge.ExitTime(Math.Abs(wall - from), Math.Abs(wall - end), High - Low, Length, ref random));
        return true;
    }

    /// <summary>A field of this lane and the next three.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Vector256<double> Four(Field field) => ref Unsafe.As<double, Vector256<double>>(ref this[field]);
}
