using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Planning;

/// <summary>
/// Sends a few paths ahead of a run, to find what analysis cannot: faults that a path meets only by a jump or later on, and paths that run
/// away where passage could not be shown certain. Their seed is fixed and they are never output, so they can refuse a run but bias none.
/// </summary>
internal static class TrialPaths
{
    private const long Seed = 0x50494C4F54;

    private const int Paths = 200, StepBudget = 20_000, CellBudget = 400;

    /// <summary>A path is taken to have run away if it needs this many new cells, or is this many powers of ten from its start.</summary>
    private const int RunawayCells = 2500, RunawayDigits = 100;

    /// <summary>The mean velocity beyond a path is sampled at this many points, out to this many times its distance and its age.</summary>
    private const int VelocitySamples = 1000, VelocityReach = 8;

    public static void Run(Solver solver, bool isSureToEnd, CancellationToken cancellation)
    {
        var streams = new StreamFamily(Seed);
        double duration = solver.Stopped.Duration;
        long steps = 0;
        for (int trial = 0; trial < Paths && steps < StepBudget && (!isSureToEnd || solver.CellCount < CellBudget); trial++)
        {
            RandomStream random = streams[trial];
            PathState path = solver.Start;
            int known = solver.CellCount;
            while (path.Elapsed < duration && solver.Advance(ref path, Math.Min(solver.NextLook(path), duration), ref random, cancellation) == Boundary.None)
            {
                int newCells = solver.CellCount - known;
                if (!isSureToEnd && HasRunAway(solver.Stopped, path, newCells, random))
                {
                    throw ExactSimException.OutOfReach(
                        $"Passage is not certain: a trial path ran off to x = {path.X:G3} without reaching the level.",
                        $"Give a -Horizon, or a level on that side too.");
                }

                if (isSureToEnd && (steps + path.Steps > StepBudget || newCells > CellBudget))
                {
                    return;
                }
            }

            steps += path.Steps;
        }
    }

    /// <summary>For a system, whose solvers tell of a path that has escaped. Without a horizon, more paths are sent.</summary>
    public static void RunWhole(Solver solver, CancellationToken cancellation)
    {
        var streams = new StreamFamily(Seed);
        int paths = double.IsFinite(solver.Stopped.Duration) ? 1 : Paths;
        long steps = 0;
        for (int trial = 0; trial < paths && steps < StepBudget; trial++)
        {
            RandomStream random = streams[trial];
            PathState path = solver.Start;
            solver.Advance(ref path, solver.Stopped.Duration, ref random, cancellation);
            steps += path.Steps;
        }
    }

    private static bool HasRunAway(StoppedProcess stopped, in PathState path, int newCells, RandomStream random)
    {
        double start = stopped.Process.InitialValue;
        bool isLeaving = double.IsInfinity(path.X > start ? stopped.Levels.Upper : stopped.Levels.Lower);
        bool isOffTheScale = start != 0 && Math.Abs(Math.Log10(Math.Abs(path.X / start))) > RunawayDigits && !IsByReachableZero(stopped.Process, path.X);
        return isLeaving && (isOffTheScale || (newCells > RunawayCells && !IsDrawnBack(stopped.Process, path, random)));
    }

    // Such a zero holds paths or turns them back, however near they come.
    private static bool IsByReachableZero(Process process, double x)
    {
        int side = Math.Sign(process.InitialValue);
        Process beside = process with { Volatility = process.Volatility.BranchAt(side * double.Epsilon) };
        return Math.Abs(x) < Math.Abs(process.InitialValue) && BesselForm.OrderAt(beside, 0, side) is > 0 and < 1;
    }

    // Whether the mean velocity, jumps included, points back toward the start in the region beyond the path.
    private static bool IsDrawnBack(Process process, in PathState path, RandomStream random)
    {
        double distance = path.X - process.InitialValue;
        double velocity = 0;
        for (int i = 0; i < VelocitySamples; i++)
        {
            double x = path.X + (VelocityReach * distance * random.NextUniform());
            double t = process.InitialTime + (VelocityReach * path.Elapsed * random.NextUniform());
            velocity += process.Drift.At(x, t);
            foreach (Jumps jumps in process.Events.OfType<Jumps>())
            {
                velocity += (jumps.Rate?.At(x, t) ?? 0) * jumps.Size.Tape.Evaluate(x, t, jumps.Mark?.Draw(ref random) ?? 0);
            }
        }

        return !(velocity * distance > 0);
    }
}
