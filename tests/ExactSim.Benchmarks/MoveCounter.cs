using System.Numerics;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Benchmarks;

/// <summary>Counts the Gaussian moves of the cell method by wrapping its kernel, so that the product's hot path counts nothing.</summary>
internal static class MoveCounter
{
    /// <summary>The moves that one path makes; none, for a solver without cells.</summary>
    public static long Count(Solver solver, RandomStream random) => solver switch
    {
        HomogeneousSolver cells => new Counting<HomogeneousKernel>(cells).Run(random),
        SlabSolver cells => new Counting<SlabKernel>(cells).Run(random),
        TimeDependentSolver cells => new Counting<TimeDependentKernel>(cells).Run(random),
        _ => 0,
    };

    private sealed class Counting<TKernel>(CellSolver<TKernel> inner) : CellSolver<Counting<TKernel>.Kernel>(inner.Stopped)
        where TKernel : struct, ICellKernel
    {
        private long moves;

        protected override string Cells => inner.Description;

        public override Kernel NewKernel() => new(inner.NewKernel(), this);

        protected override bool TryPlace(ref PathState path) => inner.TryResume(ref path);

        public long Run(RandomStream random)
        {
            PathState path = inner.Start;
            Advance(ref path, Stopped.Duration, ref random, default);
            return moves;
        }

        public struct Kernel(TKernel kernel, Counting<TKernel> counter) : ICellKernel
        {
            public void Enter(int lane, Proposal proposal, in SamplePath path) => kernel.Enter(lane, proposal, path);

            public bool TryFinish(int lane, Proposal proposal, ref SamplePath path) => kernel.TryFinish(lane, proposal, ref path);

            public bool TryPlanStep(int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation) =>
                kernel.TryPlanStep(lane, proposal, ref path, cancellation);

            public void Ready<T>(ref ProposalLanes proposals, uint lanes)
                where T : struct, ILanes<T>
            {
                counter.moves += BitOperations.PopCount(lanes);
                kernel.Ready<T>(ref proposals, lanes);
            }

            public (uint Passed, uint Open) Squeeze<T>(ref ProposalLanes proposals, uint lanes, uint ended)
                where T : struct, ILanes<T> => kernel.Squeeze<T>(ref proposals, lanes, ended);

            public bool Settle<T>(ref ProposalLanes proposals, int lane, bool isEnd, ref SamplePath path)
                where T : struct, ILanes<T> => kernel.Settle<T>(ref proposals, lane, isEnd, ref path);

            public uint TakeTogether<T>(ref ProposalLanes proposals, uint accepted)
                where T : struct, ILanes<T> => kernel.TakeTogether<T>(ref proposals, accepted);

            public bool TryLookUpStep(int lane, Proposal proposal) => kernel.TryLookUpStep(lane, proposal);

            public Boundary TakeStep(int lane, Proposal proposal, ref SamplePath path) => kernel.TakeStep(lane, proposal, ref path);

            public (double X, double Elapsed) Locate(int lane, Proposal proposal, in SamplePath path) => kernel.Locate(lane, proposal, path);

            public (double Y, double Reading) Position(int lane, Proposal proposal, in SamplePath path) => kernel.Position(lane, proposal, path);

            public Candidate CandidateAt(int lane, Proposal proposal, in SamplePath path) => kernel.CandidateAt(lane, proposal, path);

            public void MoveTo(int lane, Proposal proposal, double y) => kernel.MoveTo(lane, proposal, y);
        }
    }
}
