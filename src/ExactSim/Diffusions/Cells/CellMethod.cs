using ExactSim.Diffusions.Frames;

namespace ExactSim.Diffusions.Cells;

/// <summary>The way into the cell method: it checks that a problem is within reach, and gives the walker for it.</summary>
internal static class CellMethod
{
    public static CellWalker Prepare(JumpDiffusionModel model, Corridor corridor, double duration, long maxStep, CancellationToken cancellation)
    {
        if (maxStep < 1)
        {
            throw ExactSimException.Invalid($"-MaxStep is {maxStep}. Allow at least 1 step.");
        }

        if (model.TimeDependent is { } term)
        {
            throw ExactSimException.OutOfReach($"{term} depends on t. Only models that do not depend on time are supported; remove t from it.");
        }

        var frame = new Frame(model, corridor);
        bool isSureToEnd = new Survey(frame, duration, cancellation).Run();
        if (!isSureToEnd)
        {
            JumpComparison.RefuseIfTransient(frame);
        }

        var walker = new CellWalker(frame, duration, maxStep);
        if (model.Jumps is not null || !isSureToEnd)
        {
            Pilot.Fly(walker, duration, isSureToEnd, cancellation);
        }

        return walker;
    }
}
