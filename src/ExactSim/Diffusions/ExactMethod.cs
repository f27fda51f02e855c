using ExactSim.Diffusions.Cells;
using ExactSim.Diffusions.ClosedForms;
using ExactSim.Diffusions.Walking;

namespace ExactSim.Diffusions;

/// <summary>Chooses the exact method for a course: a closed form where there is one, and otherwise cells.</summary>
internal static class ExactMethod
{
    /// <param name="course">The course.</param>
    /// <param name="mayAbsorb">Whether a CEV path may come to rest at zero although no level is there.</param>
    /// <param name="cancellation">Stops the preparation.</param>
    public static PathWalker Prepare(Course course, bool mayAbsorb, CancellationToken cancellation)
    {
        (JumpDiffusionModel model, Corridor corridor, double duration, _) = course;
        Transition? form = corridor.IsMoving || model.TimeDependent is not null ? null : Transition.Recognize(model);
        bool hasSteadyJumps = model.Jumps?.Rate.Expr.IsConstant != false;
        if (form is not null && hasSteadyJumps && corridor.IsOpen)
        {
            return new TransitionWalker(course, form);
        }

        if (form is GaussianTransition { IsBrownian: true, Sigma: not 0 } motion && hasSteadyJumps)
        {
            var walker = new BrownianWalker(course, motion);
            return walker.IsSureToArrive ? walker : WhereCertain(walker, null);
        }

        if (form is CevTransition { Power: > -3 } cev && model.InitialValue > 0 && corridor.Lower <= 0)
        {
            // From this share of the start's y, a path escapes absorption with probability below 1e-20, and lives for no time to speak of.
            double depth = Math.Pow(1e-20, Math.Max(1, 1 - cev.Power));
            if (corridor.Lower == 0)
            {
                return hasSteadyJumps && !corridor.IsClosed ? WhereCertain(new TransitionWalker(course, cev), depth) : CellMethod.Prepare(course, cancellation, depth);
            }

            if (mayAbsorb && (model.Jumps is not { } jumps || (jumps.Rate.Expr * jumps.Size.Expr).Substitute(Coefficient.X, 0).Is(0)))
            {
                return new AbsorbedWalker(course, CellMethod.Prepare(course with { Corridor = corridor with { Lower = 0 } }, cancellation, depth));
            }
        }

        return CellMethod.Prepare(course, cancellation);

        // Without a horizon, the cell method's checks decide whether every path ends.
        PathWalker WhereCertain(PathWalker closedForm, double? depth)
        {
            if (double.IsInfinity(duration))
            {
                CellMethod.Prepare(course, cancellation, depth);
            }

            return closedForm;
        }
    }
}
