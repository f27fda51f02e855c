using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ExactSim.Diffusions.Stepping;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// One form of the cell method: how a step is planned and accepted. It keeps the steps of all lanes while a batch is under way.
/// Of events it knows only their total rate, which it bounds on each cell as it does the drift.
/// </summary>
internal interface ICellKernel
{
    /// <summary>Takes a path into a lane.</summary>
    void Enter(int lane, in SamplePath path);

    /// <summary>If the path's time is up, writes its state back, with any level that it is then on, and says so.</summary>
    bool TryFinish(int lane, ref SamplePath path);

    /// <summary>Sets up the proposals for the next step, which ends before the path's hazard is spent; or gives the level that the path is on.</summary>
    Boundary PlanStep(int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation);

    /// <summary>Does any planning that is left for all lanes together.</summary>
    void Ready(ref ProposalLanes proposals, uint lanes);

    /// <summary>The lanes that pass: those at a Poisson point that survive it, and those at their end that are accepted.</summary>
    uint Test(ref ProposalLanes proposals, uint atPoint, uint ended, Span<SamplePath> paths);

    /// <summary>Takes the step that was accepted, and gives the level on which it ended, if any.</summary>
    Boundary TakeStep(int lane, Proposal proposal, ref SamplePath path);

    /// <summary>Where the path is between steps, in the kernel's coordinate and on its clock.</summary>
    (double Y, double Reading) Position(int lane, in SamplePath path);

    /// <summary>The same, in the model's terms.</summary>
    (double X, double Elapsed) Locate(int lane, in SamplePath path);

    /// <summary>The same, with the bounds on the rate, after a step that spent the hazard.</summary>
    Candidate CandidateAt(int lane, in SamplePath path);

    /// <summary>Puts the path at this value of the kernel's coordinate.</summary>
    void MoveTo(int lane, double y);
}

/// <summary>One item for each lane.</summary>
[InlineArray(ProposalLanes.Lanes)]
internal struct PerLane<T>
{
    private T item;
}

/// <summary>Rows of numbers, as vector instructions take them.</summary>
internal static class PerLane
{
    /// <summary>The numbers of this lane and the next three.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref Vector256<double> Four(this ref PerLane<double> row, int lane) =>
        ref Unsafe.As<double, Vector256<double>>(ref Unsafe.Add(ref row[0], (uint)lane));
}
