using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Cells;

namespace ExactSim.Diffusions.MovingCells;

/// <summary>Where a path is among the moving cells.</summary>
internal struct MovingStep
{
    public MovingCell Cell;

    /// <summary>The level on which the step is anchored, if any.</summary>
    public Boundary Side;

    /// <summary>The clock's reading at the step's start, and at the trip's end.</summary>
    public double Reading, Last;

    /// <summary>The step's start, in z and from its level.</summary>
    public double Z, Start;

    /// <summary>The hazard left until the next jump candidate.</summary>
    public double Hazard;
}

/// <summary>The steps of a whole fleet.</summary>
internal struct MovingSteps
{
    public PerLane<MovingStep> Steps;
    public Envelopes Envelopes;
}

/// <summary>An envelope for each four lanes.</summary>
[InlineArray(Fleet.Lanes / 4)]
internal struct Envelopes
{
    private Envelope envelope;
}
