using System.Buffers;

namespace ExactSim.Diffusions.Stepping;

/// <summary>Stops another solver's paths at each of the schedule's dates, and fires the event. On an output time, it comes before the output.</summary>
internal sealed class DatedEventSolver : BatchSolver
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

    public override void Advance(Span<SamplePath> paths, in CancellationToken cancellation)
    {
        // The paths that are still under way, each with its place in the caller's batch as its Draw.
        SamplePath[] pending = ArrayPool<SamplePath>.Shared.Rent(paths.Length);
        for (int i = 0; i < paths.Length; i++)
        {
            pending[i] = paths[i] with { Draw = i };
        }

        for (int count = paths.Length; count > 0;)
        {
            foreach (ref SamplePath path in pending.AsSpan(0, count))
            {
                path.Until = Math.Min(paths[path.Draw].Until, Schedule.NextDate(path.State));
            }

            inner.Advance(pending.AsSpan(0, count), cancellation);
            int left = 0;
            foreach (ref SamplePath path in pending.AsSpan(0, count))
            {
                ref SamplePath original = ref paths[path.Draw];
                if (PassDate(ref path, original.Until))
                {
                    pending[left++] = path;
                }
                else
                {
                    original = path with { Until = original.Until, Draw = original.Draw };
                }
            }

            count = left;
        }

        ArrayPool<SamplePath>.Shared.Return(pending);
    }

    // Fires the event at which a path has stopped, if it has, and says whether the path goes on.
    private bool PassDate(ref SamplePath path, double until)
    {
        if (path.Reached != Boundary.None || Schedule.NextDate(path.State) > until)
        {
            return false;
        }

        path.Reached = Fire(Schedule.TakeDate(ref path.State), ref path.State, ref path.Random);
        return path.Reached == Boundary.None;
    }
}
