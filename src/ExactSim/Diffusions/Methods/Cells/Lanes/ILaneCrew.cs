using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>What a solver does to the paths in its lanes, where a path keeps its lane until it has ended.</summary>
internal interface ILaneCrew
{
    /// <summary>Takes a batch through the lanes, and gives each lane that falls idle the next path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    static void Drive<TCrew, T>(TCrew crew, ref ProposalLanes proposals, Span<SamplePath> paths)
        where TCrew : ILaneCrew, allows ref struct
        where T : struct, ILanes<T>
    {
        uint busy = 0;
        int next = 0;
        for (int patience = ProposalLanes.Patience; busy != 0 || next < paths.Length;)
        {
            for (uint idle = ~busy; idle != 0 && next < paths.Length; next++)
            {
                int lane = ProposalLanes.Pop(ref idle);
                proposals.Assign(lane, next, ref paths[next].Random);
                busy |= (uint)Branchless.One(crew.TryEnter(lane, ref paths[next])) << lane;
            }

            uint before = busy;
            for (uint halted = crew.Move<T>(patience > 0 ? busy : ProposalLanes.LowestVector<T>(busy), paths); halted != 0;)
            {
                int lane = ProposalLanes.Pop(ref halted);
                busy ^= (uint)Branchless.One(!crew.TryGoOn(lane, ref proposals.PathOf(lane, paths))) << lane;
            }

            patience = busy == before ? Math.Max(patience - 1, 0) : ProposalLanes.Patience;
        }
    }

    /// <summary>Sets up a path's first move. False if it has ended without one.</summary>
    bool TryEnter(int lane, ref SamplePath path);

    /// <summary>Makes one move in each of these lanes, and gives those that need <see cref="TryGoOn"/>.</summary>
    uint Move<T>(uint lanes, Span<SamplePath> paths)
        where T : struct, ILanes<T>;

    /// <summary>Deals with whatever halted a path, and sets up its next move. False if it has ended.</summary>
    bool TryGoOn(int lane, ref SamplePath path);
}
