using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Takes a path's state to and from the clock and the coordinate z, for the kernels that move in those.</summary>
internal static class ClockedPaths
{
    /// <summary>The clock's reading when the path's time is up. The horizon is at the elapsed time <paramref name="duration"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double LastReading(this TimeChangedDiffusion diffusion, in SamplePath path, double duration)
    {
        double last = path.Until == duration ? diffusion.Duration : diffusion.Clock.ReadingAt(path.Until);
        return last >= 0 ? double.MinNative(last, diffusion.Duration) : diffusion.Duration;
    }

    /// <summary>The x of a path that is at z. One that has not moved keeps its X to the last digit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double StateAt(this TimeChangedDiffusion diffusion, in SamplePath path, double z) => z == path.State.Y ? path.State.X : diffusion.Map.ToX(z);

    /// <summary>Ends a path whose time is up, with any level that has just leapt past it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Finish(this TimeChangedDiffusion diffusion, ref SamplePath path, double z)
    {
        path.State.X = diffusion.StateAt(path, z);
        path.State.Y = z;
        path.State.Elapsed = path.Until;
        path.Reached = diffusion.MayLeap ? diffusion.Levels.Reached(path.State.X, diffusion.Process.InitialTime + path.Until) : Boundary.None;
    }

    /// <summary>Puts a path on a level, and gives that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Boundary Arrive(this TimeChangedDiffusion diffusion, ref SamplePath path, Boundary side, double reading)
    {
        path.State.Elapsed = Math.Min(diffusion.Clock.ElapsedAt(reading), path.Until);
        double t = diffusion.Process.InitialTime + path.State.Elapsed;
        path.State.X = side == Boundary.Upper ? diffusion.Levels.UpperAt(t) : diffusion.Levels.LowerAt(t);
        return side;
    }
}
