using System.Runtime.CompilerServices;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>A fixed number of slabs of time: equal ones up to a horizon, and ever longer ones without.</summary>
/// <param name="duration">The time to the horizon, which may be infinite.</param>
/// <param name="scale">The time that paths are expected to take.</param>
/// <param name="equalSlabs">How many there are up to a horizon.</param>
internal readonly struct TimeSlabs(double duration, double scale, int equalSlabs = 32)
{
    private const int GrowingSlabs = 1499;

    private const double SlabsPerDoubling = 8;

    private readonly double slabsPerUnit = equalSlabs / duration, lastSlab = equalSlabs - 1;

    /// <summary>The times between which the slabs lie.</summary>
    public double[] Edges { get; } = double.IsFinite(duration)
        ? [.. Enumerable.Range(0, equalSlabs + 1).Select(k => duration * ((double)k / equalSlabs))]
        : [.. Enumerable.Range(0, GrowingSlabs + 1).Select(k => scale * (Math.Pow(2, k / SlabsPerDoubling) - 1))];

    /// <summary>The number of the slab that holds a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int At(double time)
    {
        int guess = double.ConvertToIntegerNative<int>(double.MinNative(time * slabsPerUnit, lastSlab));
        return time >= Edges[guess] && time < Edges[guess + 1] ? guess : Search(time);
    }

    private int Search(double time)
    {
        int found = Array.BinarySearch(Edges, time);
        int slab = found < 0 ? ~found - 1 : found;
        return slab < Edges.Length - 1 ? slab : throw PathFaults.Escape();
    }
}
