using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.ClosedForm;

/// <summary>Paths of a closed form with nothing to stop for, through strides that are worked out once.</summary>
internal sealed class TracedPaths(TimeGrid grid, Process process, Transition transition, Stride[] strides) : PathSource(grid)
{
    /// <summary>For a bridge, its known values that are among the outputs.</summary>
    private (int Place, double Value)[]? shown;

    protected override string Algorithm => shown is null ? $"the closed form of {transition.Name}" : $"the bridge of {transition.Name}";

    /// <summary>Paths that are conditioned to go through these points. By the Markov property, a stride heeds only the points on either side of it.</summary>
    public static TracedPaths Pinned(KnownPoints known, Process process, GaussianTransition motion)
    {
        TimeGrid stops = known.Stops;
        double TargetOf((int Stop, KnownPoint Point) pin) =>
            motion.ToU(pin.Point.Value, process.InitialValue) is var target && double.IsFinite(target) && stops.Elapsed[pin.Stop] > 0
                ? target
                : throw ExactSimException.Invalid(
                    $"-{pin.Point.Parameter} is {pin.Point.Value}, which this model cannot reach from {process.InitialValue} by {pin.Point.When}.",
                    $"Give a finite value, of the start's sign for a geometric motion, and a time after the start.");

        double[] targets = Array.ConvertAll(known.Pins, TargetOf);
        var strides = new Stride[known.Grid.Count];
        for (int stop = 0, next = 0; stop < stops.Count; stop++)
        {
            if (known.OutputAt(stop) is >= 0 and var output)
            {
                Stride stride = next == targets.Length
                    ? motion.Over(stops.Gap(stop))
                    : motion.Pinned(stops.Gap(stop), stops.Elapsed[known.Pins[next].Stop] - stops.Elapsed[stop], targets[next]);

                // After a point that is not observed, the stride starts from that, and not from the last output.
                bool isFromPoint = stop > 0 && known.OutputAt(stop - 1) < 0;
                strides[output] = isFromPoint ? stride with { Growth = 0, Shift = stride.Shift + (stride.Growth * targets[next - 1]) } : stride;
            }

            next += next < targets.Length && known.Pins[next].Stop == stop ? 1 : 0;
        }

        return new(known.Grid, process, motion, strides) { shown = known.PlacesIn([0]) };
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

        KnownPoints.Put(shown, values, strides.Length);
        CheckFinite(values, process);
    }
}
