using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Walking;

/// <summary>
/// A method of taking paths forward until a level or a given time. Passage times, sample paths and payoffs are
/// all built on this, so each method serves them all. A walker is immutable, and safe on any number of threads.
/// </summary>
internal abstract class PathWalker(Course course)
{
    private const int StepsBetweenChecks = 512;

    private readonly long maxStep = course.MaxStep;

    public Course Course { get; } = course;

    /// <summary>The method, as estimates name it.</summary>
    public virtual string Method => "Exact";

    /// <summary>How the method works on this model, for -Verbose.</summary>
    public abstract string Description { get; }

    public virtual PathState Start => new() { X = Model.InitialValue };

    /// <summary>How many cells have been built since their cache was last emptied.</summary>
    public virtual int CellCount => 0;

    /// <summary>How many Gaussian moves the cell method has made.</summary>
    public virtual long MoveCount => 0;

    protected JumpDiffusionModel Model { get; } = course.Model;

    protected Corridor Corridor { get; } = course.Corridor;

    /// <summary>Advances a path that is strictly between the levels. It returns None at the elapsed time <paramref name="until"/>.</summary>
    public abstract Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation);

    /// <summary>Advances a batch of paths, with the same results as one by one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Advance(Span<Trip> trips, in CancellationToken cancellation)
    {
        foreach (ref Trip trip in trips)
        {
            cancellation.ThrowIfCancellationRequested();
            trip.Reached = Advance(ref trip.Path, trip.Until, ref trip.Random, cancellation);
        }
    }

    /// <summary>The elapsed time at which to look at a trial path next, so that not much work passes between looks.</summary>
    public virtual double NextLook(in PathState path) => path.Elapsed > 0 ? 1.25 * path.Elapsed : 1 / Model.Jumps?.Rate.At(Model.InitialValue, Model.InitialTime) ?? 1;

    /// <summary>Takes over a path that has just been put at its X, by a jump or by another walker. False if the method cannot go on from there.</summary>
    public virtual bool TryResume(ref PathState path) => true;

    /// <summary>The refusal for a path that a jump has put where the volatility gives out.</summary>
    public ExactSimException Stranded(double x) => ExactSimException.OutOfReach(
        $"{Model.Jumps?.Size} takes the path to x = {x:G6}, but {Model.Sigma} vanishes or is undefined at or before that place. Keep the jumps where the volatility is positive, or put a level before that place.");

    /// <summary>Counts a step, and says whether <see cref="Check"/> is due.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected bool CountStep(ref PathState path) => ++path.Steps > maxStep || path.Steps % StepsBetweenChecks == 0;

    /// <summary>Ends the run if it was cancelled, or if this path has used up its budget.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Check(long steps, double x, double elapsed, in CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (steps > maxStep)
        {
            string cause = Course.IsConditioned ? "Survival may be too rare for -Survive: move the levels away, shorten the path"
                : double.IsFinite(Course.Duration) ? "The model is very stiff, or its jumps very frequent or exploding: shorten -Horizon"
                : Corridor.IsClosed ? "Passage takes very long here: give a -Horizon"
                : "Passage may not be certain, or may take extremely long: give a -Horizon";
            throw ExactSimException.Limit(
                $"A path used up its -MaxStep budget of {maxStep:N0} steps, at t = {Model.InitialTime + elapsed:G6} and x = {x:G6}. Dropping it would bias the sample, so the run has ended. {cause}, or raise -MaxStep.");
        }
    }

    /// <summary>Makes a jump from the path's X, and says which level it passed, if any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected Boundary Jump(ref PathState path, ref RandomStream random)
    {
        double t = Model.InitialTime + path.Elapsed, landing = Model.Jumps!.Land(path.X, t, ref random);

        // A jump that is aimed at a level, as with the size 'level - x', may fall short of it by rounding.
        double rounding = 2.3e-16 * Math.Abs(landing - path.X), upper = Corridor.UpperAt(t), lower = Corridor.LowerAt(t);
        Boundary crossed = landing + rounding >= upper ? Boundary.Upper : landing - rounding <= lower ? Boundary.Lower : Boundary.None;
        path.X = crossed == Boundary.Upper ? Math.Max(landing, upper) : crossed == Boundary.Lower ? Math.Min(landing, lower) : landing;
        path.Jumps++;
        path.ByJump = crossed != Boundary.None;
        return path.ByJump || TryResume(ref path) ? crossed : throw Stranded(path.X);
    }
}
