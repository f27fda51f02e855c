using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// One form of the cell method: how a step is planned and accepted. It keeps the steps of all lanes while a batch is under way.
/// Of events it knows only their total rate, which it bounds on each cell as it does the drift.
/// </summary>
internal interface ICellKernel
{
    /// <summary>Takes a path into a lane.</summary>
    void Enter(int lane, Proposal proposal, in SamplePath path);

    /// <summary>If the path's time is up, writes its state back, with any level that it is then on, and says so.</summary>
    bool TryFinish(int lane, Proposal proposal, ref SamplePath path);

    /// <summary>Plans the next step if a table has it ready. A loop of these makes no call, and so keeps its registers.</summary>
    bool TryLookUpStep(int lane, Proposal proposal);

    /// <summary>
    /// Sets up the proposals for the next step, which ends before the hazard is spent. If there is none, it writes the path's state back:
    /// the path is on a level, or where this kernel has no cell.
    /// </summary>
    bool TryPlanStep(int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation);

    /// <summary>Does any planning that is left for all lanes together.</summary>
    void Ready<T>(ref ProposalLanes proposals, uint lanes)
        where T : struct, ILanes<T>;

    /// <summary>
    /// The lanes that surely pass their test, and those that the bounds leave open. One that has ended passes if it is accepted, and any other if it
    /// survives its Poisson point.
    /// </summary>
    (uint Passed, uint Open) Squeeze<T>(ref ProposalLanes proposals, uint lanes, uint ended)
        where T : struct, ILanes<T>;

    /// <summary>Whether a lane passes a test that was left open.</summary>
    bool Settle<T>(ref ProposalLanes proposals, int lane, bool isEnd, ref SamplePath path)
        where T : struct, ILanes<T>;

    /// <summary>Does what it can of the accepted steps for all lanes together. It gives those that still need <see cref="TakeStep"/>, or may finish.</summary>
    uint TakeTogether<T>(ref ProposalLanes proposals, uint accepted)
        where T : struct, ILanes<T>;

    /// <summary>Takes the step that was accepted, and gives the level on which it ended, if any.</summary>
    Boundary TakeStep(int lane, Proposal proposal, ref SamplePath path);

    /// <summary>Where the path is between steps, in the kernel's coordinate and on its clock.</summary>
    (double Y, double Reading) Position(int lane, Proposal proposal, in SamplePath path);

    /// <summary>The same, in the model's terms.</summary>
    (double X, double Elapsed) Locate(int lane, Proposal proposal, in SamplePath path);

    /// <summary>The same, with the bounds on the rate, after a step that spent the hazard.</summary>
    Candidate CandidateAt(int lane, Proposal proposal, in SamplePath path);

    /// <summary>Puts the path at this value of the kernel's coordinate.</summary>
    void MoveTo(int lane, Proposal proposal, double y);
}
