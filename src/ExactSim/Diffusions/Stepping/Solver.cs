using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>
/// Takes paths forward until a level or a given time. Passage times, sample paths and payoffs are all built on this, so each method serves them all.
/// A solver is immutable, and safe on any number of threads.
/// </summary>
internal abstract class Solver(StoppedProcess stopped)
{
    private const int StepsBetweenChecks = 512;

    /// <summary>After this many steps, a path's prospects are looked at, allowing that its later steps may be the second many times as long.</summary>
    private const int StepsBeforeForecast = 256 * StepsBetweenChecks, PaceMargin = 20;

    /// <summary>A trial path is looked at whenever its age has grown by this factor.</summary>
    private const double LookGrowth = 1.25;

    private readonly long maxStep = stopped.MaxStep;

    public StoppedProcess Stopped { get; } = stopped;

    /// <summary>The method, as estimates name it.</summary>
    public virtual string Method => "Exact";

    /// <summary>How the method works on this process, for -Verbose.</summary>
    public abstract string Description { get; }

    /// <summary>A new path at its start.</summary>
    public PathState Start => new()
    {
        X = Process.InitialValue,
        Y = StartY,
        Extremes = Stopped.Extremes is not { } none ? default : Stopped.Observed is null ? none.With(Process.InitialValue) : none,
        Auxiliary = new() { Weight = 1, Variables = Process.InitialVariables is { } variables ? [.. variables] : null },
    };

    /// <summary>The start in the solver's own coordinate, if it has one.</summary>
    public virtual double StartY => 0;

    /// <summary>Whether it is much faster on many paths at once.</summary>
    public virtual bool PrefersBatches => false;

    /// <summary>The fewest paths that it should be given at once, however long they are.</summary>
    public virtual int LeastBatch => 1;

    /// <summary>How many cells have been built since their cache was last emptied.</summary>
    public virtual int CellCount => 0;

    protected Process Process { get; } = stopped.Process;

    protected Levels Levels { get; } = stopped.Levels;

    protected EventSchedule Schedule { get; } = new(stopped);

    /// <summary>Whether it must keep each path's <see cref="PathState.Extremes"/>. The planner asks that only of a solver that can.</summary>
    protected bool KeepsExtremes { get; } = stopped.Extremes is not null;

    /// <summary>Advances a path that is strictly between the levels. It returns None at the elapsed time <paramref name="until"/>.</summary>
    public abstract Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation);

    /// <summary>Advances a batch of paths, with the same results as one by one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Advance(Span<SamplePath> paths, in CancellationToken cancellation)
    {
        foreach (ref SamplePath path in paths)
        {
            cancellation.ThrowIfCancellationRequested();
            path.Reached = Advance(ref path.State, path.Until, ref path.Random, cancellation);
        }
    }

    /// <summary>A source of whole paths that is faster than stopping at each time, if it has one.</summary>
    /// <param name="grid">The times.</param>
    /// <param name="slots">The slots of a system's state that are wanted beside the variable that is observed.</param>
    public virtual PathSource? PathsAt(TimeGrid grid, int[] slots) => null;

    /// <summary>The elapsed time at which to look at a trial path next, so that not much work passes between looks.</summary>
    public virtual double NextLook(in PathState path) =>
        path.Elapsed > 0 ? LookGrowth * path.Elapsed
        : Process.Rates.Any() ? 1 / Process.Rates.Sum(rate => rate.At(Process.InitialValue, Process.InitialTime))
        : 1;

    /// <summary>Takes over a path that has just been put at its X, by an event or by another solver. False if the method cannot go on from there.</summary>
    public virtual bool TryResume(ref PathState path) => true;

    /// <summary>Counts a step, and says whether <see cref="CheckBudget"/> is due.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected bool CountStep(ref PathState path)
    {
        path.Steps++;
        return IsCheckDue(path);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected bool IsCheckDue(in PathState path) => path.Steps > maxStep || path.Steps % StepsBetweenChecks == 0;

    /// <summary>Counts a step of a path whose X is up to date, and checks when that is due.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Tick(ref PathState path, in CancellationToken cancellation)
    {
        if (CountStep(ref path))
        {
            CheckBudget(path.Steps, path.X, path.Elapsed, cancellation);
        }
    }

    /// <summary>Ends the run if it was cancelled, or if this path has used up its budget or is all but sure to.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    protected void CheckBudget(long steps, double x, double elapsed, in CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        double timeBought = PaceMargin * elapsed * maxStep / steps;
        bool isForeseen = steps == StepsBeforeForecast && timeBought > 0 && Stopped.Duration - elapsed > timeBought
            && Reachability.IsUnlikelyToEnd(Stopped, x, timeBought, cancellation);
        if (steps <= maxStep && !isForeseen)
        {
            return;
        }

        string cause = Stopped.IsConditioned ? "Survival may be too rare for -Survive: move the levels away, shorten the path"
            : double.IsFinite(Stopped.Duration) ? "The model is very stiff, or its jumps very frequent or exploding: shorten -Horizon"
            : Levels.IsClosed ? "Passage takes very long here: give a -Horizon"
            : "Passage may not be certain, or may take extremely long: give a -Horizon";
        throw ExactSimException.Limit(
            $"A path {(steps > maxStep ? "used up" : "is all but sure to use up")} its -MaxStep budget of {maxStep:N0} steps,",
            $"at t = {Process.InitialTime + elapsed:G6} and x = {x:G6}.",
            $"Dropping it would bias the sample, so the run has ended. {cause}, or raise -MaxStep.");
    }

    /// <summary>Makes an event happen at the path's X, and says which level it passed. If none, the path is ready to go on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected Boundary Fire(EventSource source, ref PathState path, ref RandomStream random)
    {
        Boundary crossed = Schedule.Apply(source, ref path, ref random);
        return crossed != Boundary.None || TryResume(ref path) ? crossed : throw PathFaults.Stranded(Process, path.X);
    }
}
