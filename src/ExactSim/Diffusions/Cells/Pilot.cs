using ExactSim.Diffusions.Frames;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Cells;

/// <summary>
/// Sends a few trial paths ahead of a run, to find what the survey cannot: faults that only a jump reaches, and paths that
/// run away where passage could not be shown certain. Their seed is fixed and they are never output, so they bias nothing.
/// </summary>
internal static class Pilot
{
    private const int Paths = 200, StepBudget = 20_000;

    /// <summary>A path that needs this many new cells, ever farther from the level, is taken to have run away.</summary>
    private const int RunawayCells = 2500;

    public static void Fly(CellWalker walker, double duration, bool isSureToEnd, CancellationToken cancellation)
    {
        var streams = new StreamFamily(0x50494C4F54);
        Frame frame = walker.Frame;
        long steps = 0;
        for (int trial = 0; trial < Paths && steps < StepBudget; trial++)
        {
            RandomStream random = streams[trial];
            PathState path = walker.Start;
            int known = walker.Atlas.CellCount;
            double until = walker.Atlas.CellAt(path.Y, cancellation).MaxTime;
            while (walker.Advance(ref path, Math.Min(until, duration), ref random, cancellation) == Boundary.None && until < duration)
            {
                bool isLeaving = double.IsInfinity(path.Y > frame.Start ? frame.High : frame.Low);
                if (!isSureToEnd && isLeaving && (walker.Atlas.CellCount - known > RunawayCells || HasRunOff(frame, path)))
                {
                    throw ExactSimException.OutOfReach(
                        $"Passage is not certain: a trial path ran off to x = {path.X:G3} without reaching the level. Give a -Horizon, or a level on that side too.");
                }

                if (isSureToEnd && steps + path.Steps > StepBudget)
                {
                    return;
                }

                until *= 1.25;
            }

            steps += path.Steps;
        }
    }

    private static bool HasRunOff(Frame frame, in PathState path) =>
        frame.Model.InitialValue != 0 && Math.Abs(Math.Log10(Math.Abs(path.X / frame.Model.InitialValue))) > 100;
}
