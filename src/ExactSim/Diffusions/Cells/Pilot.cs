using ExactSim.Diffusions.Walking;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Cells;

/// <summary>
/// Sends a few trial paths ahead of a run, to find what the survey cannot: faults that a path meets only by a jump or later on, and
/// paths that run away where passage could not be shown certain. Their seed is fixed and they are never output, so they bias nothing.
/// </summary>
internal static class Pilot
{
    private const int Paths = 200, StepBudget = 20_000, CellBudget = 400;

    /// <summary>A path that needs this many new cells, ever farther from the level, is taken to have run away.</summary>
    private const int RunawayCells = 2500;

    public static void Fly(PathWalker walker, bool isSureToEnd, CancellationToken cancellation)
    {
        var streams = new StreamFamily(0x50494C4F54);
        (JumpDiffusionModel model, Corridor corridor, double duration, _) = walker.Course;
        long steps = 0;
        for (int trial = 0; trial < Paths && steps < StepBudget && (!isSureToEnd || walker.CellCount < CellBudget); trial++)
        {
            RandomStream random = streams[trial];
            PathState path = walker.Start;
            int known = walker.CellCount;
            while (path.Elapsed < duration && walker.Advance(ref path, Math.Min(walker.NextLook(path), duration), ref random, cancellation) == Boundary.None)
            {
                bool isLeaving = double.IsInfinity(path.X > model.InitialValue ? corridor.Upper : corridor.Lower);
                bool isOffTheScale = model.InitialValue != 0 && Math.Abs(Math.Log10(Math.Abs(path.X / model.InitialValue))) > 100;
                if (!isSureToEnd && isLeaving && (isOffTheScale || (walker.CellCount - known > RunawayCells && !IsDrawnBack(model, path, random))))
                {
                    throw ExactSimException.OutOfReach(
                        $"Passage is not certain: a trial path ran off to x = {path.X:G3} without reaching the level. Give a -Horizon, or a level on that side too.");
                }

                if (isSureToEnd && (steps + path.Steps > StepBudget || walker.CellCount - known > CellBudget))
                {
                    return;
                }
            }

            steps += path.Steps;
        }
    }

    // Whether the mean velocity, jumps included, points back toward the start in the region beyond the path.
    private static bool IsDrawnBack(JumpDiffusionModel model, in PathState path, RandomStream random)
    {
        double distance = path.X - model.InitialValue, velocity = 0;
        for (int i = 0; i < 1000; i++)
        {
            double x = path.X + (8 * distance * random.NextUniform()), t = model.InitialTime + (8 * path.Elapsed * random.NextUniform());
            double jumps = model.Jumps is { } law ? law.Rate.At(x, t) * law.Size.Tape.Evaluate(x, t, law.Mark?.Draw(ref random) ?? 0) : 0;
            velocity += model.Mu.At(x, t) + jumps;
        }

        return !(velocity * distance > 0);
    }
}
