using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The neighbourhood of a special point over a stretch of time, with certified bounds.</summary>
/// <param name="Weights">The bounds on the weight.</param>
/// <param name="Zone">Steps start within this distance of the point.</param>
/// <param name="Tilt">The proposal's drift: for a reflected one a constant, and for a Bessel process its part that grows with y.</param>
/// <param name="Varying">What the proposal takes exactly, though it changes with time: the drift at an interface, or the dimension at a zero.</param>
/// <param name="EventRate">Bounds on the rate of events, on the clock.</param>
internal sealed record PointCell(WeightTable Weights, double Zone, double Tilt, Interval Varying, Interval EventRate)
{
    /// <summary>For a time at which a level leaves no room around the point, or the process cannot be bounded there.</summary>
    public static readonly PointCell None = new(new WeightTable(new Interval(0, 1), [default], 0), 0, 0, 0, 0);

    /// <summary>The cost of a unit of time with no Poisson point and no limit in it, in plain moves of the proposal.</summary>
    public double MoveCost { get; init; }

    /// <summary>The cost of bringing the proposal to a Poisson point or to its limit, likewise.</summary>
    public double StopCost { get; init; } = 1;

    /// <summary>The mean time for which a step could go on before the path gets too far from the point.</summary>
    public double StayTime { get; init; }

    /// <summary>The values of x at which a path is taken over. They lie well within the zone.</summary>
    public Interval Entry { get; init; } = new(double.PositiveInfinity, double.NegativeInfinity);

    /// <summary>The model's times over which the bounds hold.</summary>
    public Interval Times { get; init; }

    /// <summary>The readings at which it is the cell, the last left out.</summary>
    public Interval Lifetime { get; init; }

    /// <summary>The clock's reading at which steps must stop.</summary>
    public double End { get; init; }

    public double MaxTime { get; init; }

    /// <summary>The cost model's estimate for a unit of time.</summary>
    public double Cost { get; init; } = double.PositiveInfinity;

    /// <summary>For a Bessel proposal, its longest move from each strip.</summary>
    public SquaredBessel.Stride[] Strides { get; init; } = [];

    /// <summary>And its transitions at the least dimension.</summary>
    public SquaredBessel Bessel { get; init; }

    /// <summary>For a layered proposal, its motion.</summary>
    public LayerPlan? Layers { get; init; }

    /// <summary>Where the two sides differ: the y at which a step stops, and those strictly between which one may start.</summary>
    public Interval Edges { get; init; } = Interval.Whole;

    /// <inheritdoc cref="Edges"/>
    public Interval Starts { get; init; } = Interval.Whole;

    public double Radius { get; } = Weights.Span.Magnitude;

    /// <summary>The time at which formulas are evaluated, which differs from t only within a rounding error of the cell's ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Hold(double t) => double.MinNative(double.MaxNative(t, Times.Low), Times.High);
}
