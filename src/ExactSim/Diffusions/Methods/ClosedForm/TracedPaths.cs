using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.ClosedForm;

/// <summary>Paths of a closed form with nothing to stop for, through strides that are worked out once.</summary>
internal sealed class TracedPaths(TimeGrid grid, Process process, Transition transition, Stride[] strides, double? end) : PathSource(grid)
{
    protected override string Algorithm => end is null ? $"the closed form of {transition.Name}" : $"the bridge of {transition.Name}";

    /// <summary>Paths that are conditioned to have this value at the last time.</summary>
    public static TracedPaths Pinned(TimeGrid grid, Process process, GaussianTransition motion, double end)
    {
        double target = motion.ToU(end, process.InitialValue);
        double last = grid.Elapsed[^1];
        if (!double.IsFinite(target) || last == 0)
        {
            throw ExactSimException.Invalid(
                $"-EndValue is {end}, which this model cannot reach from {process.InitialValue} by the last time.",
                $"Give a finite value, of the start's sign for a geometric motion, and a time after the start.");
        }

        return new(grid, process, motion, [.. grid.Gaps.Select((gap, i) => motion.Pinned(gap, last - grid.Elapsed[i], target))], end);
    }

    public static void CheckFinite(ReadOnlySpan<double> values, Process process)
    {
        if (!BulkMath.AreFinite(values))
        {
            throw PathFaults.Overflow(process);
        }
    }

    protected override void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation)
    {
        for (int draw = 0; draw < hits.Length; draw++)
        {
            RandomStream random = streams[first + draw];
            transition.Trace(process.InitialValue, strides, values.Slice(draw * strides.Length, strides.Length), ref random);
        }

        transition.Finish(process.InitialValue, values);

        // A logarithm and an exponential would bring the end back only to rounding.
        for (int last = strides.Length - 1; end is not null && last < values.Length; last += strides.Length)
        {
            values[last] = end.Value;
        }

        CheckFinite(values, process);
    }
}
