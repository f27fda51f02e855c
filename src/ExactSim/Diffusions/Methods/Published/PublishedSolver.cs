using ExactSim.Diffusions.Stepping;

namespace ExactSim.Diffusions.Methods.Published;

/// <summary>A published algorithm that rejects whole proposals. It keeps count of how many it accepts.</summary>
internal abstract class PublishedSolver(StoppedProcess stopped, GlobalBounds global) : EventToEventSolver(stopped)
{
    private long accepted, proposed;

    public override string Description =>
        FormattableString.Invariant($"{Algorithm}, with gamma between {Global.Gamma.Bounds.Low:G4} and {Global.Gamma.Bounds.High:G4}")
        + (proposed == 0 ? "" : FormattableString.Invariant($"; acceptance rate {100.0 * accepted / proposed:G3}% of {proposed:N0} proposals"));

    protected abstract string Algorithm { get; }

    protected GlobalBounds Global { get; } = global;

    public override bool TryResume(ref PathState path) => double.IsFinite(Global.ToY(path.X));

    /// <summary>Records that the last of this many proposals was accepted.</summary>
    protected void Accept(long proposals)
    {
        Interlocked.Increment(ref accepted);
        Interlocked.Add(ref proposed, proposals);
    }
}
