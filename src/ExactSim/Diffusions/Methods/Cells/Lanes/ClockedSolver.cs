using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The cell method where the process or a level depends on time, so that paths move in z and on the clock.</summary>
internal abstract class ClockedSolver<TKernel>(StoppedProcess stopped, TimeChangedDiffusion diffusion) : CellSolver<TKernel>(stopped)
    where TKernel : struct, ICellKernel
{
    /// <summary>A trial path is looked at after about this many steps.</summary>
    private const int StepsBetweenLooks = 16;

    public sealed override double StartY => Diffusion.Start;

    protected TimeChangedDiffusion Diffusion { get; } = diffusion;

    protected sealed override string Cells => "Girsanov rejection on cells in time and space";

    protected sealed override LampertiMap Map => Diffusion.Map;

    protected sealed override bool TryPlace(ref PathState path)
    {
        path.Y = Diffusion.Map.ToY(path.X);
        return double.IsFinite(path.Y);
    }

    /// <summary>The <see cref="Solver.NextLook"/> for a path at this reading, whose steps last so long on the clock.</summary>
    protected double LookAfterSteps(in PathState path, double reading, double step)
    {
        double next = Diffusion.Clock.ElapsedAt(reading + (StepsBetweenLooks * step));
        return double.IsNaN(next) ? Stopped.Duration : Math.Max(next, Math.BitIncrement(path.Elapsed));
    }
}
