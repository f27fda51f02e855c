using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Puts the cell method together with its detours: steps along the flow from the start where they are foreseen to pay, and else on standby.</summary>
/// <remarks>Those steps, and those between curved levels, are seen from a curve. So they cannot keep a path's extremes.</remarks>
internal static class CellSolvers
{
    /// <summary>A linear drift is worth its own moves if paths last this many times of relaxation, and start that many deviations from the levels.</summary>
    private const double FewRelaxations = 2, FewDeviations = 1;

    /// <summary>Those moves count from where the drift is zero, which would cost digits if it were this many times as far as a level.</summary>
    private const double FarthestRest = 100;
    public static Solver Homogeneous(StoppedProcess stopped, UnitDiffusion diffusion, bool isSwept, params Detour[] others)
    {
        bool mayFlow = stopped.Extremes is null;
        if (mayFlow && others is [] && RevertsOften(stopped, diffusion) && CurvedLevelSolver.For(stopped, new(stopped, diffusion.Map)) is { } curved)
        {
            return curved;
        }

        Detour[] all = mayFlow && isSwept ? [.. others, new FlowStepper(stopped, diffusion)] : others;
        Func<double, double, Detour?>? standby = mayFlow && !isSwept ? FlowStepper.Standby(stopped, diffusion) : null;
        return new HomogeneousSolver(stopped, diffusion) { Detours = all is [] ? null : all, Standby = standby };
    }

    /// <summary>A drift that is linear in z needs no cells. Any other has tables for slabs of time, with anchored steps where those give out.</summary>
    public static Solver InTime(StoppedProcess stopped, TimeChangedDiffusion diffusion, params Detour[] others)
    {
        bool mayFlow = stopped.Extremes is null;
        if (mayFlow && others is [] && CurvedLevelSolver.For(stopped, diffusion) is { } curved)
        {
            return curved;
        }

        Func<double, double, Detour?>? standby = mayFlow ? TimedFlowStepper.Standby(stopped, diffusion) : null;
        Detour? flow = standby is null ? null : TimedFlowStepper.Foreseen(standby, stopped, diffusion);
        Detour[]? detours = flow is not null ? [.. others, flow] : others is [] ? null : others;
        standby = flow is null ? standby : null;
        var anchored = new TimeDependentSolver(stopped, diffusion) { Detours = detours, Standby = standby };
        return SlabAtlas.For(diffusion, anchored.Surface) is { } atlas && (mayFlow || atlas.Only is not null)
            ? new SlabSolver(diffusion, atlas, anchored) { Detours = detours, Standby = standby }
            : anchored;
    }

    // Cells take several steps for each time of relaxation. But they meet a level in one, where lines close in on it in about five.
    private static bool RevertsOften(StoppedProcess stopped, UnitDiffusion diffusion)
    {
        double reversion = diffusion.Drift.Slope.IsConstant ? -diffusion.Drift.Slope.Value : 0;
        double gap = Math.Min(diffusion.High - diffusion.Start, diffusion.Start - diffusion.Low);
        return reversion * stopped.Duration > FewRelaxations
            && gap * Math.Sqrt(2 * reversion) > FewDeviations
            && Math.Abs(diffusion.Alpha(diffusion.Start)) < FarthestRest * reversion * gap;
    }
}
