using ExactSim.Diffusions.Stepping;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>For a lone level with no side of its own, where it or the start is random: each path has it on the side on which it lies for that path.</summary>
/// <param name="usual">The solver with the level on its typical side.</param>
/// <param name="mirrored">That with the level on the other, which is made when a path first needs it.</param>
internal sealed class EitherSideSolver(SystemSolver usual, Lazy<SystemSolver> mirrored) : RelaySolver(usual.Stopped)
{
    public override string Description => usual.Description;

    protected override Solver? Route(ref SamplePath path, ref double until, in CancellationToken cancellation)
    {
        bool isNew = LegNotes.Of(path.State.Auxiliary.Variables!).Stage == Stage.Unstarted;
        if (isNew && usual.DrawStart(ref path) != Boundary.None)
        {
            mirrored.Value.TryResume(ref path.State);
            LegNotes.Of(path.State.Auxiliary.Variables!).IsMirrored = true;
        }

        return path.Reached != Boundary.None || (!isNew && path.State.Elapsed >= until) ? null
            : LegNotes.Of(path.State.Auxiliary.Variables!).IsMirrored ? mirrored.Value
            : usual;
    }
}
