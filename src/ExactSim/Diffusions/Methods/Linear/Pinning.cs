using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Linear;

/// <summary>
/// Conditions a linear system's paths on the values of some coordinates at some steps. Each of those is a weighted sum of the path's normals, so the
/// normals of a free path need only be projected onto the plane on which the sums are right. The projection is found by a Kalman filter over the
/// <see cref="PinnedLeg"/>s and a sweep back, so that its cost is linear in the points; see docs/linear-systems.md. All vectors are in lanes.
/// </summary>
internal sealed class Pinning
{
    /// <summary>The most numbers that the legs before the last may keep.</summary>
    private const long MaxKept = 100_000_000;

    private static readonly int Lanes = SparseLayout.Lanes;

    private readonly PinnedLeg[] legs;

    /// <summary>For each step, its leg.</summary>
    private readonly int[] legOf;

    /// <summary>Where each leg's aims begin: a multiple for each of its coordinates' weights, and then a value for each of its hidden ones.</summary>
    private readonly int[] offsets;

    private Pinning(PinnedLeg[] legs)
    {
        this.legs = legs;
        legOf = [.. legs.SelectMany((leg, i) => Enumerable.Repeat(i, leg.Last - leg.First + 1))];
        offsets = new int[legs.Length + 1];
        for (int i = 0; i < legs.Length; i++)
        {
            offsets[i + 1] = offsets[i] + legs[i].Coordinates.Length + legs[i].Hidden;
        }

        Size = offsets[^1] + legs.Max(leg => leg.Pins.Length);
    }

    /// <summary>The length of a path's aims, and of the room after them for how far it misses one step's pins.</summary>
    public int Size { get; }

    /// <summary>The steps up to the last pin.</summary>
    public int Steps => legOf.Length;

    /// <summary>Null if it would take too much memory.</summary>
    /// <param name="steps">The steps.</param>
    /// <param name="pins">The pins, in the order of their steps.</param>
    /// <param name="tied">The error for a step at which one of the values has no noise, or follows from the others.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Pinning? For(GaussianStep[] steps, Pin[] pins, Func<int, ExactSimException> tied, CancellationToken cancellation)
    {
        Pin[][] groups = [.. pins.GroupBy(pin => pin.Step).Select(group => group.ToArray())];
        var legs = new PinnedLeg[groups.Length];
        long kept = 0;
        for (int i = legs.Length - 1; i >= 0; i--)
        {
            cancellation.ThrowIfCancellationRequested();
            bool isLast = i == legs.Length - 1;
            legs[i] = new PinnedLeg(steps, i == 0 ? 0 : groups[i - 1][0].Step + 1, groups[i], isLast ? [] : legs[i + 1].Inputs);
            kept += isLast ? 0 : legs[i].Size + (2L * Lanes * legs[i].Coordinates.Length);
            if (kept > MaxKept)
            {
                return null;
            }
        }

        for (int i = 0; i < legs.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!legs[i].TryCondition(i == 0 ? null : legs[i - 1]))
            {
                throw tied(legs[i].Last);
            }
        }

        return new Pinning(legs);
    }

    /// <summary>In the first pass, after a step: if it has pins, notes how far paths miss them, and conditions their states on them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Filter(int step, Span<double> states, Span<double> aims)
    {
        PinnedLeg leg = legs[legOf[step]];
        if (step < leg.Last)
        {
            return;
        }

        Span<double> misses = aims.Slice(offsets[^1] * Lanes, leg.Pins.Length * Lanes);
        for (int pin = 0; pin < leg.Pins.Length; pin++)
        {
            for (int lane = 0; lane < Lanes; lane++)
            {
                misses[(pin * Lanes) + lane] = leg.Pins[pin].Target - states[(leg.Pins[pin].Coordinate * Lanes) + lane];
            }
        }

        Span<double> multiples = MultiplesOf(legOf[step], aims), hidden = HiddenOf(legOf[step], aims);
        multiples.Clear();
        AddProduct(leg.Precision, misses, multiples);
        for (int i = 0; i < leg.Hidden; i++)
        {
            states.Slice(leg.Coordinates[leg.Pins.Length + i] * Lanes, Lanes).CopyTo(hidden[(i * Lanes)..]);
        }

        AddProduct(leg.Gain, misses, hidden);
        Settle(step, aims, states);
    }

    /// <summary>After the first pass, carries the pull of each leg's pins back to the legs before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Aim(Span<double> aims)
    {
        for (int i = legs.Length - 2; i >= 0; i--)
        {
            Span<double> multiples = MultiplesOf(i, aims), pull = multiples[(legs[i].Pins.Length * Lanes)..];
            AddProduct(legs[i + 1].Back, MultiplesOf(i + 1, aims), pull);
            AddProduct(legs[i].Relief, pull, multiples);
            AddProduct(legs[i].Doubt, pull, HiddenOf(i, aims));
        }
    }

    /// <summary>In the second pass, moves one step's normals by the multiples of their weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Shift(int step, Span<double> aims, Span<double> normals)
    {
        if (step >= legOf.Length)
        {
            return;
        }

        PinnedLeg leg = legs[legOf[step]];
        Span<double> multiples = MultiplesOf(legOf[step], aims);
        for (int i = 0; i < leg.Coordinates.Length; i++)
        {
            double[] weights = leg.Weights[i][step - leg.First];
            for (int normal = 0; normal < weights.Length; normal++)
            {
                AddMultiple(weights[normal], multiples[(i * Lanes)..], normals[(normal * Lanes)..]);
            }
        }
    }

    /// <summary>
    /// After a step that has pins, puts the states where they are known to be. The shifted normals take them there too, but a system that is
    /// unstable would let their rounding grow from leg to leg.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Settle(int step, Span<double> aims, Span<double> states)
    {
        if (step >= legOf.Length || step < legs[legOf[step]].Last)
        {
            return;
        }

        PinnedLeg leg = legs[legOf[step]];
        foreach (Pin pin in leg.Pins)
        {
            states.Slice(pin.Coordinate * Lanes, Lanes).Fill(pin.Target);
        }

        for (int i = 0; i < leg.Hidden; i++)
        {
            HiddenOf(legOf[step], aims).Slice(i * Lanes, Lanes).CopyTo(states[(leg.Coordinates[leg.Pins.Length + i] * Lanes)..]);
        }
    }

    private static void AddProduct(double[,] matrix, ReadOnlySpan<double> vector, Span<double> sum)
    {
        for (int row = 0; row < matrix.GetLength(0); row++)
        {
            for (int column = 0; column < matrix.GetLength(1); column++)
            {
                AddMultiple(matrix[row, column], vector[(column * Lanes)..], sum[(row * Lanes)..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddMultiple(double factor, ReadOnlySpan<double> lanes, Span<double> sum)
    {
        for (int lane = 0; lane < Lanes; lane++)
        {
            sum[lane] += factor * lanes[lane];
        }
    }

    private Span<double> MultiplesOf(int leg, Span<double> aims) => aims.Slice(offsets[leg] * Lanes, legs[leg].Coordinates.Length * Lanes);

    private Span<double> HiddenOf(int leg, Span<double> aims) => aims[((offsets[leg + 1] - legs[leg].Hidden) * Lanes)..(offsets[leg + 1] * Lanes)];
}
