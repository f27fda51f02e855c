using ExactSim.Diffusions.Frames;
using ExactSim.Diffusions.Walking;

namespace ExactSim.Diffusions.Cells;

/// <summary>The way into the cell method: it checks that a problem is within reach, and gives the walker for it.</summary>
internal static class CellMethod
{
    /// <summary>With <paramref name="absorbingDepth"/>, a lower level at x = 0 is met at that share of the start's y.</summary>
    public static PathWalker Prepare(Course course, CancellationToken cancellation, double? absorbingDepth = null)
    {
        if ((course.Model.TimeDependent ?? course.Corridor.MovingUpper ?? course.Corridor.MovingLower) is { } term)
        {
            throw ExactSimException.OutOfReach($"{term} depends on t, and only a volatility that is a product s(t) g(x) could. Remove t from it.");
        }

        var frame = new Frame(course.Model, course.Corridor, absorbingDepth);
        bool isSureToEnd = new Survey(frame, course.Duration, course.MaxStep, cancellation).Run();
        if (!isSureToEnd)
        {
            JumpComparison.RefuseIfTransient(frame);
        }

        var walker = new CellWalker(course, frame);
        if (course.Model.Jumps is not null || !isSureToEnd)
        {
            Pilot.Fly(walker, isSureToEnd, cancellation);
        }

        return walker;
    }
}
