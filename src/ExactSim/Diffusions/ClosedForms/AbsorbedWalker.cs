using ExactSim.Diffusions.Walking;

namespace ExactSim.Diffusions.ClosedForms;

/// <summary>Holds at zero a CEV path that was absorbed there, where zero is not one of the user's levels.</summary>
/// <param name="course">The user's course.</param>
/// <param name="alive">A walker for the same course with its lower level at zero.</param>
internal sealed class AbsorbedWalker(Course course, PathWalker alive) : BatchWalker(course)
{
    public override string Description => $"{alive.Description}, absorbed at zero";

    public override PathState Start => alive.Start;

    public override bool TryResume(ref PathState path) => path.X == 0 || alive.TryResume(ref path);

    public override void Advance(Span<Trip> trips, in CancellationToken cancellation)
    {
        // A trip whose time is up is left as it is.
        foreach (ref Trip trip in trips)
        {
            trip.Path.Elapsed = trip.Path.X == 0 ? trip.Until : trip.Path.Elapsed;
        }

        alive.Advance(trips, cancellation);
        foreach (ref Trip trip in trips)
        {
            if (trip.Reached == Boundary.Lower && trip.Path.X > Corridor.Lower)
            {
                (trip.Path.Elapsed, trip.Path.ByJump, trip.Reached) = trip.Path.X == 0 ? (trip.Until, false, Boundary.None) : throw Stranded(trip.Path.X);
            }
        }
    }
}
