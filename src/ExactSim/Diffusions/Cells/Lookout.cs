using ExactSim.Diffusions.Frames;
using ExactSim.Diffusions.Walking;

namespace ExactSim.Diffusions.Cells;

/// <summary>Surveys the way ahead from wherever a path has got to. An exploding path needs ever more cells, and would take hours to use up its budget.</summary>
internal static class Lookout
{
    /// <summary>A path is looked after once this many cells have been built during one stretch of its steps.</summary>
    private const int BusyCells = 200;

    /// <summary>Called now and then in mid-path. It throws if the path has spent its budget or is about to meet a fault, and never changes a draw.</summary>
    public static void Watch(PathWalker walker, ref PathState path, double x, double elapsed, in CancellationToken cancellation)
    {
        walker.Check(path.Steps, x, elapsed, cancellation);
        int before = path.CellsSeen, now = path.CellsSeen = walker.CellCount;

        // Only over a short while does time as good as stand still.
        if (before > 0 && now - before > BusyCells && Math.Min(walker.Course.Duration - elapsed, elapsed / 20) is > 0 and var duration
            && FrozenFault(walker.Course, elapsed, x, duration, cancellation) is { } refusal)
        {
            throw refusal;
        }
    }

    /// <summary>The refusal that the model would get from x, if time stood still at this moment.</summary>
    public static ExactSimException? FrozenFault(Course course, double elapsed, double x, double duration, CancellationToken cancellation)
    {
        double t = course.Model.InitialTime + elapsed;
        var corridor = new Corridor(course.Corridor.LowerAt(t), course.Corridor.UpperAt(t));
        try
        {
            if (corridor.Lower < x && x < corridor.Upper)
            {
                new Survey(new Frame(course.Model.FrozenAt(t, x), corridor), duration, course.MaxStep, cancellation).Run();
            }

            return null;
        }
        catch (ExactSimException refusal)
        {
            return refusal;
        }
    }
}
