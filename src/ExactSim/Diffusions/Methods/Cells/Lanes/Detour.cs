using ExactSim.Diffusions.Stepping;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// A solver that takes a path over from the cells where they would be slow or cannot go. It returns once the path has left its region
/// or has had an event, with the path's X, Y and hazard up to date.
/// </summary>
internal abstract class Detour(StoppedProcess stopped) : Solver(stopped)
{
    /// <summary>Whether it wants a path that is at this point of the cells' coordinate and clock.</summary>
    public abstract bool Covers(double y, double reading);

    /// <summary>Gives a path its Y, if it is at an X that the cells' own map may not resolve.</summary>
    public virtual bool TryPlace(ref PathState path) => false;
}
