namespace ExactSim.Diffusions.Stepping;

/// <summary>Stops another solver's paths at each of the schedule's dates, and fires the event. On an output time, it comes before the output.</summary>
internal sealed class DatedEventSolver : RelaySolver
{
    private readonly Solver inner;

    private DatedEventSolver(Solver inner)
        : base(inner.Stopped) => this.inner = inner;

    public override string Method => inner.Method;

    public override string Description => inner.Description;

    public override double StartY => inner.StartY;

    public override int CellCount => inner.CellCount;

    /// <summary>The solver itself, if no event has dates.</summary>
    public static Solver Around(Solver inner) => inner.Stopped.Process.Events.Any(source => source.Dates.Count > 0) ? new DatedEventSolver(inner) : inner;

    public override double NextLook(in PathState path) => inner.NextLook(path);

    public override bool TryResume(ref PathState path) => inner.TryResume(ref path);

    protected override Solver? Route(ref SamplePath path, ref double until, in CancellationToken cancellation)
    {
        while (path.Reached == Boundary.None && Schedule.NextDate(path.State) <= path.State.Elapsed)
        {
            path.Reached = Fire(Schedule.TakeDate(ref path.State), ref path.State, ref path.Random);
        }

        bool isDone = path.Reached != Boundary.None || path.State.Elapsed >= until;
        until = Math.Min(until, Schedule.NextDate(path.State));
        return isDone ? null : inner;
    }
}
