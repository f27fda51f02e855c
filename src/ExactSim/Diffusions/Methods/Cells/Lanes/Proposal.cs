using System.Runtime.CompilerServices;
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

    /// <summary>How many rows a kernel has for its own use, from <see cref="Field.Own"/> on.</summary>
    public const int OwnRows = 17;

    public enum Field
    {
        // The variates of the last move. Touch is a normal one for the time at a wall, and then that time.
        Gap, Crossing, Normal, Touch, Height, Coarse,

        // The step's plan.
        Origin, Low, High, Drift, Rate, MeanGap, Limit, EventRate, EventWait,

        // The path's hazard, while it is in the lane.
        Hazard,

        // Where the last move ended and began, and how long it took; the wall that it is likelier to have met, and the one that is tried.
        At, Used, From, Began, Length, Likelier, Wall,
        Own,
        Count = Own + OwnRows,
    }

    public double Origin => this[Field.Origin];

    public double Low => this[Field.Low];

    public double High => this[Field.High];

    public double Drift => this[Field.Drift];

    /// <summary>The longest that the step may last.</summary>
    public double Limit => this[Field.Limit];

    /// <summary>The hazard left until the path's next candidate event.</summary>
    public ref double Hazard => ref this[Field.Hazard];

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

    /// <summary>At a Poisson point, its height: uniform up to the rate.</summary>
    public double Height => this[Field.Height] * this[Field.Rate];

    /// <summary>At the end, what is left of the wait for the next point. That is a fresh exponential variate, since the wait has no memory.</summary>
    public double Spare
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => this[Field.Gap] - (this[Field.Rate] * (Used - this[Field.Began]));
    }

    public ref double this[Field field]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.Add(ref lane, (int)field * ProposalLanes.Lanes);
    }

    /// <summary><see cref="Height"/> for the vector of lanes that begins with this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Heights<T>()
        where T : struct, ILanes<T> => Vector<T>(Field.Height) * Vector<T>(Field.Rate);

    /// <summary><see cref="Spare"/>, likewise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Spares<T>()
        where T : struct, ILanes<T> => Vector<T>(Field.Gap) - (Vector<T>(Field.Rate) * (Vector<T>(Field.Used) - Vector<T>(Field.Began)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(double origin, double low, double high, double limit)
    {
        this[Field.Origin] = origin;
        this[Field.Low] = low;
        this[Field.High] = high;
        this[Field.Limit] = limit;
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

    /// <summary>Moves a vector of lanes to their next point or limit, as if there were no walls, and gives those at the limit.</summary>
    /// <param name="again">The mask of those that start again from their origin.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint MoveFreely<T>(T again)
        where T : struct, ILanes<T>
    {
        T start = T.Select(again, Vector<T>(Field.Origin), Vector<T>(Field.At));
        T used = T.Select(again, 0, Vector<T>(Field.Used));
        T limit = Vector<T>(Field.Limit);
        T wait = Vector<T>(Field.Gap) * Vector<T>(Field.MeanGap);
        T h = T.Min(wait, limit - used);
        T now = T.Min(used + wait, limit);
        Vector<T>(Field.From) = start;
        Vector<T>(Field.Began) = used;
        Vector<T>(Field.Length) = h;
        Vector<T>(Field.At) = T.MultiplyAdd(T.Sqrt(h), Vector<T>(Field.Normal), T.MultiplyAdd(Vector<T>(Field.Drift), h, start));
        Vector<T>(Field.Used) = now;
        return T.Bits(now >= limit);
    }

    /// <summary>
    /// Of a vector of lanes, those whose last move surely met no wall, and those that surely met one. The latter try the less likely wall
    /// if they would have touched even that one alone. They left through it if that touch came first, and otherwise through the likelier one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (uint Stays, uint Leaves) FindWalls<T>()
        where T : struct, ILanes<T>
    {
        // The margins are those of Bridge.ExitSide.
        T from = Vector<T>(Field.From), end = Vector<T>(Field.At), low = Vector<T>(Field.Low), high = Vector<T>(Field.High);
        T scale = 2 / Vector<T>(Field.Length);
        T above = ((high - from) * (high - end) * scale) - Vector<T>(Field.Crossing);
        T below = ((from - low) * (end - low) * scale) - Vector<T>(Field.Crossing);
        T isUpperLikelier = above < below;
        Vector<T>(Field.Likelier) = T.Select(isUpperLikelier, high, low);
        Vector<T>(Field.Wall) = T.Select(isUpperLikelier ^ (T.Max(above, below) < 0), high, low);
        return (T.Bits(Bridge.StaysInside(above, below)), T.Bits(T.Min(above, below) < 0));
    }

    /// <summary>Tries one time at the wall for each of these lanes. It stops and gives those for which the other wall surely did not come first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint TryStopOnWalls<T>(T leaves)
        where T : struct, ILanes<T>
    {
        T wall = Vector<T>(Field.Wall), end = Vector<T>(Field.At);
        T distance = T.Abs(wall - Vector<T>(Field.From));
        T time = Bridge.TouchTime(distance, T.Abs(wall - end), Vector<T>(Field.Length), Vector<T>(Field.Touch), Vector<T>(Field.Height));
        T stops = leaves & Bridge.IsSurelyFirstTouch(distance, Vector<T>(Field.High) - Vector<T>(Field.Low), time, Vector<T>(Field.Coarse));
        Vector<T>(Field.Touch) = time;
        Vector<T>(Field.At) = T.Select(stops, wall, end);
        Vector<T>(Field.Used) = T.Select(stops, Vector<T>(Field.Began) + time, Vector<T>(Field.Used));
        return T.Bits(stops);
    }

    /// <summary>Takes the steps of a vector of lanes: moves their origins and the row of their times on, and gives those that are then at their stop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Take<T>(T isTaken, Field times, Field stops)
        where T : struct, ILanes<T>
    {
        // A step that was allowed all the time that was left, and took it, ends exactly on time.
        T used = Vector<T>(Field.Used), before = Vector<T>(times), stop = Vector<T>(stops);
        T now = T.Select(used >= stop - before, stop, T.Min(before + used, stop));
        Vector<T>(Field.Origin) = T.Select(isTaken, Vector<T>(Field.At), Vector<T>(Field.Origin));
        Vector<T>(times) = T.Select(isTaken, now, before);
        return now >= stop;
    }

    /// <summary>Cuts the last move short, at this place and this time after it began.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void StopAt(double place, double time)
    {
        this[Field.At] = place;
        this[Field.Used] = time + this[Field.Began];
    }

    /// <summary>Settles whether the last move met a wall, and if so stops the proposal there.</summary>
    /// <param name="isTried">Whether it surely met one, and has tried a time whose test is still open.</param>
    /// <param name="random">The path's stream.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MeetsWall(bool isTried, ref RandomStream random)
    {
        double from = From, end = At, wall = this[Field.Wall], time = this[Field.Touch];
        if (isTried && Bridge.CameFirst(Math.Abs(wall - from), High - Low, time, this[Field.Coarse] + (WordLanes.CoarseStep * random.NextUniform())))
        {
            StopAt(wall, time);
            return true;
        }

        int side = isTried ? 0 : Bridge.ExitSide(High - from, High - end, from - Low, end - Low, Length, this[Field.Crossing]);
        if (side == 0 && !isTried)
        {
            return false;
        }

        wall = isTried ? this[Field.Likelier] : side > 0 ? High : Low;
        StopAt(wall, Bridge.ExitTime(Math.Abs(wall - from), Math.Abs(wall - end), High - Low, Length, ref random));
        return true;
    }

    /// <summary>A field of the vector of lanes that begins with this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Vector<T>(Field field) => ref Unsafe.As<double, T>(ref this[field]);
}
