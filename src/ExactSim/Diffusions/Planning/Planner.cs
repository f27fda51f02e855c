using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Methods.ClosedForm;
using ExactSim.Diffusions.Methods.Euler;
using ExactSim.Diffusions.Methods.Multilevel;
using ExactSim.Diffusions.Methods.Published;
using ExactSim.Diffusions.Methods.Relay;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Planning;

/// <summary>Reads a problem's structure, picks the method, checks that the problem is within its reach, and says why it was picked.</summary>
internal sealed class Planner(StoppedProcess stopped, CancellationToken cancellation)
{
    /// <summary>Steps along the flow are made ready if a path would cross more cells than this without them.</summary>
    private const double ManyCells = 20;

    private readonly Lazy<Partition> partition = new(() => new Partition(stopped));

    private Process Process => stopped.Process;

    private Levels Levels => stopped.Levels;

    /// <exception cref="ExactSimException">The problem is out of the method's reach.</exception>
    public Plan Choose(MethodChoice choice = default)
    {
        if (choice.Method == PathMethod.Euler)
        {
            RequireEndOfLoneVariable();
            return new Plan(EulerSolver.For(stopped, choice.StepSize!.Value, choice.BridgeCorrection));
        }

        if (stopped.Observed is not null)
        {
            return new SystemPlanner(stopped, cancellation).Choose();
        }

        if (stopped.ReachedAtStart != Boundary.None)
        {
            return new Plan(new ImmediateHitSolver(stopped));
        }

        if (choice.Method == PathMethod.Exact)
        {
            return (Process.TimeDependent ?? Levels.Moving.FirstOrDefault()) is { } timed ? InTime(timed) : Homogeneous();
        }

        var checks = new Checklist(choice.Method.ToString());
        Solver named = TryPublished(choice.Method, checks) ?? throw checks.Refusal();
        RequireEnd(stopped);
        return new Plan(DatedEventSolver.Around(named));
    }

    /// <summary>The plan for estimates by the multilevel method, which has no solver.</summary>
    public MultilevelPlan Multilevel(PathQuestion question)
    {
        RequireEndOfLoneVariable();
        return new MultilevelPlan(stopped, question);
    }

    /// <summary>What some planning gives; null if it finds no exact method. It is for problems that can also be put in another way.</summary>
    public static T? UnlessRefused<T>(Func<T> plan)
        where T : class
    {
        try
        {
            return plan();
        }
        catch (ExactSimException)
        {
            return null;
        }
    }

    /// <summary>A published algorithm; null, with the cause in the checklist, if the problem is outside its assumptions.</summary>
    public Solver? TryPublished(PathMethod method, Checklist checks) =>
        method == PathMethod.HerrmannMassin ? HerrmannMassinSolver.TryCreate(stopped, checks) : SkeletonSolver.TryCreate(stopped, method, checks);

    /// <summary>Paths that are conditioned to go through these points; null unless the process has a Gaussian closed form.</summary>
    public static PathSource? Bridges(Process process, KnownPoints known) =>
        !process.HasEvents && Transition.For(process) is GaussianTransition { Sigma: not 0 } motion ? TracedPaths.Pinned(known, process, motion) : null;

    // Refuses a problem without a horizon whose passage is proved not to be certain, and says whether every path is proved to end.
    private static bool RequireEnd(StoppedProcess problem)
    {
        if (double.IsFinite(problem.Duration) || problem.IsLeg)
        {
            return true;
        }

        var certainty = Certainty.Decide(problem.Process, problem.Levels);
        return certainty.Answer == Answer.No
            ? throw ExactSimException.OutOfReach($"Passage is not certain: {certainty.Reason}. Give a -Horizon, or a level on the other side too.")
            : certainty.Answer == Answer.Yes;
    }

    // The approximate methods follow every model as a system, but only of one variable can passage be decided.
    private void RequireEndOfLoneVariable()
    {
        if (stopped is { ReachedAtStart: Boundary.None, Observed: { Slot: 0, Rivals: [] } observed } && observed.System.AsProcess() is not null)
        {
            RequireEnd(stopped);
        }
    }

    // A closed form where there is one, and otherwise cells.
    private Plan Homogeneous()
    {
        if (Transition.For(Process) is not { } transition)
        {
            return Cells(Process.Drift.Source == Process.Volatility.Source
                ? $"{Process.Drift} is not a process whose transitions are known"
                : $"{Process.Drift} and {Process.Volatility} are not those of a process whose transitions are known");
        }

        if (Process.VaryingRate is { } varyingRate)
        {
            return Cells($"{varyingRate} depends on x");
        }

        if (Levels.IsOpen && stopped.Extremes is null)
        {
            return new(Checked(new TransitionSolver(stopped, transition), isSureToEnd: false), "there is no level to watch");
        }

        if (transition is GaussianTransition { IsBrownian: true, Sigma: not 0 } motion)
        {
            var solver = new BrownianSolver(stopped, motion);
            return new(Checked(solver, solver.IsEnclosed || (solver.IsDrawnToLevel && !Process.HasEvents)), "the levels do not move");
        }

        if (stopped.Extremes is not null)
        {
            return Cells($"the extremes of {transition.Name} have no simple law");
        }

        return transition is CevTransition cev && Levels is { Lower: 0, IsClosed: false }
            ? new(Checked(new TransitionSolver(stopped, cev), !Process.HasEvents && cev.IsSureToEnd), "zero is the only level")
            : Cells($"the passage of {transition.Name} to such levels has no simple law");
    }

    // Where a closed form cannot tell that every path ends, the cell method's checks decide.
    private Solver Checked(Solver closedForm, bool isSureToEnd)
    {
        Solver solver = DatedEventSolver.Around(closedForm);
        if (stopped.IsLeg)
        {
            return solver;
        }

        if (double.IsInfinity(stopped.Duration) && !isSureToEnd)
        {
            Cells(reason: "");
        }
        else if (Process.HasEvents)
        {
            TrialPaths.Run(solver, isSureToEnd: true, cancellation);
        }

        return solver;
    }

    private Plan Cells(string reason)
    {
        if (partition.Value.IsRough())
        {
            return Pieces();
        }

        var diffusion = new UnitDiffusion(Process, Levels);
        var survey = new Reachability(diffusion, stopped.Duration, cancellation);
        bool isSureToEnd = Surveyed(survey) || RequireEnd(stopped);
        bool isSwept = survey.SweptCells > ManyCells || (Process.HasEvents && FlowStepper.MayPay(diffusion));
        Solver solver = DatedEventSolver.Around(CellSolvers.Homogeneous(stopped, diffusion, isSwept));
        return new(Process.HasEvents || !isSureToEnd ? Tried(solver, isSureToEnd) : solver, reason);
    }

    private Plan InTime(Coefficient timed)
    {
        bool isRough = partition.Value.IsRough();
        bool isHardInTime = isRough || Levels.IsMoving || !Process.HasProductVolatility || Process.HasMovingSwitch;
        if (isHardInTime && Epochs.Find(stopped) is { } ends)
        {
            var epochs = new EpochSolver(stopped, ends, epoch => new Planner(epoch, CancellationToken.None).Choose().Solver);
            return new(Tried(epochs, double.IsFinite(stopped.Duration)), "nothing changes with time between its breaks");
        }

        if (stopped.Extremes is not null && !Process.HasProductVolatility)
        {
            throw PathFaults.NoExtremes($"{Process.Volatility} is not a formula in t times one in the variable");
        }

        if (isRough)
        {
            return Pieces();
        }

        var diffusion = new TimeChangedDiffusion(stopped);
        LookAhead(stopped);
        bool isSureToEnd = RequireEnd(stopped);
        return new(Tried(DatedEventSolver.Around(CellSolvers.InTime(stopped, diffusion)), isSureToEnd), $"{timed} depends on time");
    }

    private Plan Pieces()
    {
        bool isSureToEnd = RequireEnd(stopped);
        var solver = new PiecewiseSolver(stopped, partition.Value);
        StoppedProcess survey = solver.Survey;
        if (Process.TimeDependent is not null || Levels.IsMoving)
        {
            LookAhead(survey);
        }
        else
        {
            Levels ends = new(Math.Max(Levels.Lower, survey.Surveyed.Low), Math.Min(Levels.Upper, survey.Surveyed.High));
            Surveyed(new Reachability(new UnitDiffusion(survey.Process, ends), stopped.Duration, cancellation));
        }

        return new(Tried(DatedEventSolver.Around(solver), isSureToEnd), "the model has special points");
    }

    private Solver Tried(Solver solver, bool isSureToEnd)
    {
        if (!stopped.IsLeg)
        {
            TrialPaths.Run(solver, isSureToEnd, cancellation);
        }

        return solver;
    }

    private void LookAhead(StoppedProcess problem)
    {
        if (!stopped.IsLeg)
        {
            TimeDiagnosis.LookAhead(problem, cancellation);
        }
    }

    // A leg need not start where the survey does, nor last as long, so a fault that this finds is left to the cells to refuse.
    private bool Surveyed(Reachability survey)
    {
        try
        {
            return survey.Check();
        }
        catch (ExactSimException) when (stopped.IsLeg)
        {
            return true;
        }
    }
}
