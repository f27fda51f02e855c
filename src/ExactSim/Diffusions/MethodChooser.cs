using ExactSim.Diffusions.Cells;
using ExactSim.Diffusions.Checks;
using ExactSim.Diffusions.ClosedForms;
using ExactSim.Diffusions.Frames;
using ExactSim.Diffusions.MovingCells;
using ExactSim.Diffusions.Papers;
using ExactSim.Diffusions.Walking;

namespace ExactSim.Diffusions;

/// <summary>Gives the walker for a course, once it has checked that the course is within the method's reach.</summary>
internal static class MethodChooser
{
    /// <summary>A closed form where there is one, and otherwise cells.</summary>
    /// <param name="course">The course.</param>
    /// <param name="mayAbsorb">Whether a CEV path may come to rest at zero although no level is there.</param>
    /// <param name="cancellation">Stops the preparation.</param>
    public static PathWalker Exact(Course course, bool mayAbsorb, CancellationToken cancellation)
    {
        (JumpDiffusionModel model, Corridor corridor, double duration, _) = course;
        if (corridor.Reached(model.InitialValue, model.InitialTime) is var level and not Boundary.None)
        {
            return new StillWalker(course, level);
        }

        if (corridor.IsMoving || model.TimeDependent is not null)
        {
            return MovingCells(course, cancellation);
        }

        Transition? form = Transition.Recognize(model);
        bool hasSteadyJumps = model.Jumps?.Rate.Expr.IsConstant != false;
        if (form is not null && hasSteadyJumps && corridor.IsOpen)
        {
            return Checked(new TransitionWalker(course, form));
        }

        if (form is GaussianTransition { IsBrownian: true, Sigma: not 0 } motion && hasSteadyJumps)
        {
            var walker = new BrownianWalker(course, motion);
            return Checked(walker, walker.IsSureToArrive);
        }

        if (form is CevTransition { Power: > -3 } cev && model.InitialValue > 0 && corridor.Lower <= 0)
        {
            // From this share of the start's y, a path escapes absorption with probability below 1e-20, and lives for no time to speak of.
            double depth = Math.Pow(1e-20, Math.Max(1, 1 - cev.Power));
            if (corridor.Lower == 0)
            {
                return hasSteadyJumps && !corridor.IsClosed ? Checked(new TransitionWalker(course, cev), model.Jumps is null && cev.IsSureToEnd, depth) : Cells(course, cancellation, depth);
            }

            if (mayAbsorb && (model.Jumps is not { } jumps || (jumps.Rate.Expr * jumps.Size.Expr).Substitute(Coefficient.X, 0).Is(0)))
            {
                return new AbsorbedWalker(course, Cells(course with { Corridor = corridor with { Lower = 0 } }, cancellation, depth));
            }
        }

        return Cells(course, cancellation);

        // Where a closed form cannot tell that every path ends, the cell method's checks decide.
        PathWalker Checked(PathWalker closedForm, bool isSureToEnd = false, double? depth = null)
        {
            if (double.IsInfinity(duration) && !isSureToEnd)
            {
                Cells(course, cancellation, depth);
            }
            else if (model.Jumps is not null)
            {
                Pilot.Fly(closedForm, isSureToEnd: true, cancellation);
            }

            return closedForm;
        }
    }

    /// <summary>A published algorithm; null, with the cause in the checklist, if the course is outside its assumptions.</summary>
    public static PathWalker? TryPaper(Course course, PathMethod method, Checklist checks) =>
        method == PathMethod.HerrmannMassin ? HerrmannMassinWalker.TryCreate(course, checks) : SkeletonWalker.TryCreate(course, method, checks);

    /// <summary>Refuses a course without a horizon whose passage is proved not to be certain, and says whether every path is proved to end.</summary>
    public static bool RequireEnd(Course course) => double.IsFinite(course.Duration) || Certainty.Decide(course.Model, course.Corridor) switch
    {
        { Answer: Answer.No, Reason: var reason } => throw ExactSimException.OutOfReach($"Passage is not certain: {reason}. Give a -Horizon, or a level on the other side too."),
        var certainty => certainty.Answer == Answer.Yes,
    };

    // With a depth, a lower level at x = 0 is met at that share of the start's y.
    private static CellWalker Cells(Course course, CancellationToken cancellation, double? absorbingDepth = null)
    {
        var frame = new Frame(course.Model, course.Corridor, absorbingDepth);
        bool isSureToEnd = new Survey(frame, course.Duration, course.MaxStep, cancellation).Run() || RequireEnd(course);
        var walker = new CellWalker(course, frame);
        if (course.Model.Jumps is not null || !isSureToEnd)
        {
            Pilot.Fly(walker, isSureToEnd, cancellation);
        }

        return walker;
    }

    private static MovingCellWalker MovingCells(Course course, CancellationToken cancellation)
    {
        var frame = new MovingFrame(course);
        MovingDiagnosis.LookAhead(course, cancellation);
        bool isSureToEnd = RequireEnd(course);
        var walker = new MovingCellWalker(course, frame);
        Pilot.Fly(walker, isSureToEnd, cancellation);
        return walker;
    }
}
