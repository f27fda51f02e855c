using System.Numerics;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;

namespace ExactSim.Benchmarks;

/// <summary>Counts the Gaussian moves of the cell method by wrapping its kernel, so that the product's hot path counts nothing.</summary>
internal static class MoveCounter
{
    /// <summary>The moves that one path makes; none, for a solver without cells.</summary>
    public static long Count(Solver solver, RandomStream random) => solver switch
    {
        HomogeneousSolver cells => new Counting<HomogeneousKernel>(cells).Run(random),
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
            public void Enter(int lane, in SamplePath path) => kernel.Enter(lane, path);

            public bool TryFinish(int lane, ref SamplePath path) => kernel.TryFinish(lane, ref path);

            public Boundary PlanStep(int lane, Proposal proposal, ref SamplePath path, in CancellationToken cancellation) =>
                kernel.PlanStep(lane, proposal, ref path, cancellation);

            public void Ready(ref ProposalLanes proposals, uint lanes)
            {
                counter.moves += BitOperations.PopCount(lanes);
                kernel.Ready(ref proposals, lanes);
            }

            public uint Test(ref ProposalLanes proposals, uint atPoint, uint ended, Span<SamplePath> paths) =>
                kernel.Test(ref proposals, atPoint, ended, paths);

            public Boundary TakeStep(int lane, Proposal proposal, ref SamplePath path) => kernel.TakeStep(lane, proposal, ref path);

            public (double X, double Elapsed) Locate(int lane, in SamplePath path) => kernel.Locate(lane, path);

            public (double Y, double Reading) Position(int lane, in SamplePath path) => kernel.Position(lane, path);

            public Candidate CandidateAt(int lane, in SamplePath path) => kernel.CandidateAt(lane, path);

            public void MoveTo(int lane, double y) => kernel.MoveTo(lane, y);
        }
    }
}
