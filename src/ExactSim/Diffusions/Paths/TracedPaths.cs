using ExactSim.Diffusions.ClosedForms;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Paths;

/// <summary>Paths of a closed form with no jumps or levels, through strides that are worked out once.</summary>
internal sealed class TracedPaths(TimeGrid grid, JumpDiffusionModel model, Transition transition, Stride[] strides, double? end) : PathSource(grid)
{
    public override string Description => end is null ? $"the closed form of {transition.Name}" : $"the bridge of {transition.Name}";

    public static TracedPaths Free(TimeGrid grid, JumpDiffusionModel model, Transition transition) =>
        new(grid, model, transition, [.. Enumerable.Range(0, grid.Count).Select(i => transition.Over(grid.Gap(i)))], null);

    /// <summary>Paths that are conditioned to have this value at the last time.</summary>
    public static TracedPaths Pinned(TimeGrid grid, JumpDiffusionModel model, double end)
    {
        if (model.Jumps is not null || Transition.Recognize(model) is not GaussianTransition { Sigma: not 0 } motion)
        {
            throw ExactSimException.OutOfReach($"-EndValue needs Brownian motion, geometric Brownian motion or an Ornstein-Uhlenbeck process, without jumps. This model is {model}.");
        }

        double target = motion.ToU(end, model.InitialValue), last = grid.Elapsed[^1];
        if (!double.IsFinite(target) || last == 0)
        {
            throw ExactSimException.Invalid(
                $"-EndValue is {end}, which this model cannot reach from {model.InitialValue} by the last time. Give a finite value, of the start's sign for a geometric motion, and a time after the start.");
        }

        return new(grid, model, motion, [.. Enumerable.Range(0, grid.Count).Select(i => motion.Pinned(grid.Gap(i), last - grid.Elapsed[i], target))], end);
    }

    public static void CheckFinite(ReadOnlySpan<double> values, JumpDiffusionModel model)
    {
        if (!BulkMath.AreFinite(values))
        {
            throw PathFaults.Overflow(model);
        }
    }

    protected override void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation)
    {
        for (int draw = 0; draw < hits.Length; draw++)
        {
            RandomStream random = streams[first + draw];
            transition.Trace(model.InitialValue, strides, values.Slice(draw * strides.Length, strides.Length), ref random);
        }

        transition.Finish(model.InitialValue, values);

        // A logarithm and an exponential would bring the end back only to rounding.
        for (int last = strides.Length - 1; end is not null && last < values.Length; last += strides.Length)
        {
            values[last] = end.Value;
        }

        CheckFinite(values, model);
    }
}
