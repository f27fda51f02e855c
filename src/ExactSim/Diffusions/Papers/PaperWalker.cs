using ExactSim.Diffusions.Walking;

namespace ExactSim.Diffusions.Papers;

/// <summary>A published algorithm that rejects whole proposals, between jumps. It keeps count of how many it accepts.</summary>
internal abstract class PaperWalker(Course course, GlobalFrame frame) : JumpingWalker(course)
{
    private long accepted, proposed;

    public override string Description => FormattableString.Invariant($"{Algorithm}, with gamma between {Frame.Gamma.Bounds.Low:G4} and {Frame.Gamma.Bounds.High:G4}")
        + (proposed == 0 ? "" : FormattableString.Invariant($"; acceptance rate {100.0 * accepted / proposed:G3}% of {proposed:N0} proposals"));

    protected abstract string Algorithm { get; }

    protected GlobalFrame Frame { get; } = frame;

    public override bool TryResume(ref PathState path) => double.IsFinite(Frame.ToY(path.X));

    /// <summary>Records that the last of this many proposals was accepted.</summary>
    protected void Accept(long proposals)
    {
        Interlocked.Increment(ref accepted);
        Interlocked.Add(ref proposed, proposals);
    }
}
