using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Methods.ClosedForm;
using ExactSim.Diffusions.Methods.Euler;
using ExactSim.Diffusions.Methods.Published;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Planning;

/// <summary>Reads a problem's structure, picks the method, checks that the problem is within its reach, and says why it was picked.</summary>
internal sealed class Planner(StoppedProcess stopped, CancellationToken cancellation)
{
    /// <summary>A CEV path in cells counts as absorbed once its chance of escape is below this.</summary>
    private const double NegligibleEscape = 1e-20;

    /// <summary>For a power of the volatility at or below this, that depth is too near zero for cells.</summary>
    private const double LeastCevPower = -3;

    private Process Process => stopped.Process;

    private Levels Levels => stopped.Levels;

    /// <exception cref="ExactSimException">The problem is out of the method's reach.</exception>
    public Plan Choose(MethodChoice choice = default)
    {
        if (stopped.ReachedAtStart != Boundary.None)
        {
            return new Plan(new ImmediateHitSolver(stopped));
        }

        if (choice.Method == PathMethod.Exact)
        {
            return (Process.TimeDependent ?? Levels.Moving.FirstOrDefault()) is { } timed ? new(CellsInTime(), $"{timed} depends on time") : Homogeneous();
        }

        var checks = new Checklist(choice.Method.ToString());
        Solver named = choice.Method == PathMethod.Euler
            ? new GridSolver<EulerScheme>(stopped, new EulerScheme(Process, Levels, choice.StepSize!.Value, choice.BridgeCorrection))
            : TryPublished(choice.Method, checks) ?? throw checks.Refusal();
        RequireEnd(stopped);
        return new Plan(DatedEventSolver.Around(named));
    }

    /// <summary>A published algorithm; null, with the cause in the checklist, if the problem is outside its assumptions.</summary>
    public Solver? TryPublished(PathMethod method, Checklist checks) =>
        method == PathMethod.HerrmannMassin ? HerrmannMassinSolver.TryCreate(stopped, checks) : SkeletonSolver.TryCreate(stopped, method, checks);

    /// <summary>Paths that are conditioned to have this value at the last time.</summary>
    public static PathSource Bridges(Process process, TimeGrid grid, double end) => GaussianAlone(process) is { Sigma: not 0 } motion
        ? TracedPaths.Pinned(grid, process, motion, end)
        : throw ExactSimException.OutOfReach(
            $"-EndValue needs Brownian motion, geometric Brownian motion or an Ornstein-Uhlenbeck process, without jumps. This model is {process}.");

    /// <summary>Paths of several processes, whose Brownian motions have these correlations.</summary>
    public static PathSource Correlated(Process[] processes, TimeGrid grid, double[,] correlation)
    {
        GaussianTransition[] motions = Array.ConvertAll(processes, process => GaussianAlone(process) is { IsBrownian: true } motion
            ? motion
            : throw ExactSimException.OutOfReach($"-Correlation needs Brownian or geometric Brownian motions without jumps. One of the models is {process}."));
        return new CorrelatedPaths(grid, processes, motions, correlation);
    }

    private static GaussianTransition? GaussianAlone(Process process) => process.HasEvents ? null : Transition.For(process) as GaussianTransition;

    // Refuses a problem without a horizon whose passage is proved not to be certain, and says whether every path is proved to end.
    private static bool RequireEnd(StoppedProcess problem)
    {
        if (double.IsFinite(problem.Duration))
        {
            return true;
        }

        var certainty = Certainty.Decide(problem.Process, problem.Levels);
        return certainty.Answer == Answer.No
            ? throw ExactSimException.OutOfReach($"Passage is not certain: {certainty.Reason}. Give a -Horizon, or a level on the other side too.")
            : certainty.Answer == Answer.Yes;
    }

    // A closed form where there is one, and otherwise cells.
    private Plan Homogeneous()
    {
        if (Transition.For(Process) is not { } transition)
        {
            return new(Cells(stopped), $"{Process.Drift} and {Process.Volatility} are not those of a process whose transitions are known");
        }

        Coefficient? varyingRate = Process.VaryingRate;
        if (varyingRate is null && Levels.IsOpen)
        {
            return new(Checked(new TransitionSolver(stopped, transition), isSureToEnd: false), "there is no level to watch");
        }

        if (varyingRate is null && transition is GaussianTransition { IsBrownian: true, Sigma: not 0 } motion)
        {
            var solver = new BrownianSolver(stopped, motion);
            return new(Checked(solver, solver.IsEnclosed || (solver.IsDrawnToLevel && !Process.HasEvents)), "the levels do not move");
        }

        string reason = varyingRate is null ? $"the passage of {transition.Name} to such levels has no simple law" : $"{varyingRate} depends on x";
        bool reachesZero = Process.InitialValue > 0 && Levels.Lower <= 0;
        return transition is CevTransition { Power: > LeastCevPower } cev && reachesZero ? Absorbing(cev, reason) : new(Cells(stopped), reason);
    }

    // A CEV process whose paths may get to zero.
    private Plan Absorbing(CevTransition cev, string reasonForCells)
    {
        // From this share of the start's y a path has a negligible chance of escape, and lives for no time to speak of.
        double share = Math.Pow(NegligibleEscape, Math.Max(1, 1 - cev.Power));
        if (Levels.Lower == 0 && !Levels.IsClosed && Process.VaryingRate is null)
        {
            Solver solver = Checked(new TransitionSolver(stopped, cev), !Process.HasEvents && cev.IsSureToEnd, share);
            return new(solver, "zero is the only level");
        }

        if (Levels.Lower == 0)
        {
            return new(Cells(stopped, share), reasonForCells);
        }

        return stopped.MayRestAtZero && Process.Events.All(source => source.Spares(0))
            ? new(new AbsorbedSolver(stopped, Cells(stopped with { Levels = Levels with { Lower = 0 } }, share)), reasonForCells)
            : new(Cells(stopped), reasonForCells);
    }

    // Where a closed form cannot tell that every path ends, the cell method's checks decide.
    private Solver Checked(Solver closedForm, bool isSureToEnd, double? absorbingShare = null)
    {
        Solver solver = DatedEventSolver.Around(closedForm);
        if (double.IsInfinity(stopped.Duration) && !isSureToEnd)
        {
            Cells(stopped, absorbingShare);
        }
        else if (Process.HasEvents)
        {
            TrialPaths.Run(solver, isSureToEnd: true, cancellation);
        }

        return solver;
    }

    // With an absorbing share, a lower level at x = 0 is met at that share of the start's y.
    private Solver Cells(StoppedProcess problem, double? absorbingShare = null)
    {
        var diffusion = new UnitDiffusion(Process, problem.Levels, absorbingShare);
        bool isSureToEnd = new Reachability(diffusion, problem.Duration, problem.MaxStep, cancellation).Check() || RequireEnd(problem);
        Solver solver = DatedEventSolver.Around(new HomogeneousSolver(problem, diffusion));
        if (Process.HasEvents || !isSureToEnd)
        {
            TrialPaths.Run(solver, isSureToEnd, cancellation);
        }

        return solver;
    }

    private Solver CellsInTime()
    {
        var diffusion = new TimeChangedDiffusion(stopped);
        TimeDiagnosis.LookAhead(stopped, cancellation);
        bool isSureToEnd = RequireEnd(stopped);
        Solver solver = DatedEventSolver.Around(new TimeDependentSolver(stopped, diffusion));
        TrialPaths.Run(solver, isSureToEnd, cancellation);
        return solver;
    }
}
