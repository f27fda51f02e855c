using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>Where a candidate event finds a path, and the bounds from which it was drawn.</summary>
/// <param name="X">The state.</param>
/// <param name="Elapsed">The time since the start.</param>
/// <param name="Time">The model's time, at which rates are read.</param>
/// <param name="Rate">Bounds on the total rate there, on the solver's clock. The upper one is the rate of candidates.</param>
/// <param name="Pace">The solver's time for each unit of the model's.</param>
internal readonly record struct Candidate(double X, double Elapsed, double Time, Interval Rate, double Pace);

/// <summary>
/// The one schedule of a process's events: when the next comes, which it is, and what it does. Those with a rate come when a path has spent an
/// exponential hazard, equation (16) of docs/cell-method.md; those with dates come then. A method sees only their total rate.
/// </summary>
internal sealed class EventSchedule
{
    private readonly Process process;
    private readonly Levels levels;
    private readonly Interval walls;
    private readonly EventSource[] rated;
    private readonly (double Elapsed, EventSource Source)[] dated;
    private readonly double steadyRate;
    private readonly bool keepsExtremes;

    public EventSchedule(StoppedProcess stopped)
    {
        process = stopped.Process;
        levels = stopped.Levels;
        walls = process.Walls;
        keepsExtremes = stopped.Extremes is not null;
        rated = [.. process.Events.Where(source => source.Rate is not null)];
        steadyRate = process.EventRate is { IsConstant: true } total ? total.Value : double.NaN;

        // The order is stable, so events of one date come in the order of their sources.
        List<(double Elapsed, EventSource Source)> dates = [];
        foreach (EventSource source in process.Events)
        {
            foreach (double date in source.Dates.Where(date => date >= process.InitialTime))
            {
                dates.Add((date - process.InitialTime, source));
            }
        }

        dated = dates.Count == 0 ? [] : [.. dates.OrderBy(date => date.Elapsed)];
    }

    /// <summary>Whether any event comes at a rate.</summary>
    public bool HasRates => rated.Length > 0;

    /// <summary>Spends a step's hazard at the rate of candidates, and says whether the step ended at one, as it does if it lasted the whole wait.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool SpendHazard(ref PathState path, double taken, double wait, double rate)
    {
        if (taken >= wait)
        {
            return true;
        }

        path.Hazard = double.MaxNative(path.Hazard - (taken * rate), double.Epsilon);
        return false;
    }

    /// <summary>A fresh hazard. Where no event has a rate, any positive one lasts for ever.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double DrawHazard(ref RandomStream random) => HasRates ? random.NextExponential() : 1;

    /// <summary>Where every rate is constant: the time to the next event that has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double DrawWait(ref RandomStream random) => steadyRate > 0 ? random.NextExponential() / steadyRate : double.PositiveInfinity;

    /// <summary>The elapsed time of a path's next dated event; infinite if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextDate(in PathState path) => path.DatesPassed < dated.Length ? dated[path.DatesPassed].Elapsed : double.PositiveInfinity;

    /// <summary>The source of that event, which then counts as passed.</summary>
    public EventSource TakeDate(ref PathState path) => dated[path.DatesPassed++].Source;

    /// <summary>The total rate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RateAt(double x, double t)
    {
        double total = 0;
        foreach (EventSource source in rated)
        {
            total += source.RateAt(x, t);
        }

        return total;
    }

    /// <summary>The source of an event that is known to come, with the chances of their rates at this point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public EventSource Choose(double x, double t, ref RandomStream random) =>
        rated is [var only] ? only : SourceAt(random.NextUniform() * RateAt(x, t), double.MaxValue, x, t) ?? rated[^1];

    /// <summary>Thins a candidate (Lewis and Shedler 1979): the source whose event it is, or null if it is none's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public EventSource? Thin(in Candidate candidate, ref RandomStream random)
    {
        if (candidate.Rate.Low == candidate.Rate.High && rated is [var sure])
        {
            return sure;
        }

        double height = random.NextUniform() * candidate.Rate.High;
        return height < candidate.Rate.Low && rated is [var only]
            ? only
            : SourceAt(height * candidate.Pace, candidate.Rate.High * candidate.Pace, candidate.X, candidate.Time);
    }

    /// <summary>Makes an event happen to a path, and says which level it took the path to, if any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Boundary Apply(EventSource source, ref PathState path, ref RandomStream random)
    {
        double t = process.InitialTime + path.Elapsed;
        double landing = Math.Clamp(source.Apply(path.X, t, ref path.Auxiliary, ref random), walls.Low, walls.High);
        if (source is Interruption)
        {
            return Interruption.Stop;
        }

        Boundary crossed = Levels.Landing(path.X, ref landing, levels.LowerAt(t), levels.UpperAt(t));
        if (keepsExtremes)
        {
            path.Extremes = path.Extremes.With(path.X).With(landing);
        }

        path.X = landing;
        path.Events++;
        path.ByEvent = crossed != Boundary.None;
        return crossed;
    }

    // The rates are stacked in the order of their sources, and their total is checked against its certified bound.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private EventSource? SourceAt(double height, double bound, double x, double t)
    {
        EventSource? found = null;
        double total = 0;
        foreach (EventSource source in rated)
        {
            total += source.RateAt(x, t);
            found ??= height < total ? source : null;
        }

        return total * (1 - PathFaults.Rounding) <= bound ? found : throw PathFaults.BrokenBound("the jump rate", process, x);
    }
}
