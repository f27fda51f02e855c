using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.ClosedForm;

/// <summary>
/// CEV paths with no jumps or levels, a block at a time. Within one path each step waits for the square root of the last,
/// so the paths of a block take their steps side by side, in vectors. Blocks lie at fixed places, as for bulk variates.
/// </summary>
internal sealed class CevPaths(TimeGrid grid, Process process, CevTransition transition) : PathSource(grid)
{
    /// <summary>A single path costs a whole block, so longer paths are made one by one.</summary>
    public const int MaxTimes = 512;

    private const int Block = LaneStream.Block;

    private readonly Stride[] strides = [.. grid.Gaps.Select(transition.Over)];

    public override int Grain => Block;

    protected override string Algorithm => $"the closed form of {transition.Name}";

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation)
    {
        Span<double> states = stackalloc double[Block], scratch = stackalloc double[Block], rest = values;
        for ((long block, long offset) = Math.DivRem(first, Block); !rest.IsEmpty; block++, offset = 0)
        {
            var lanes = new LaneStream(streams, block);
            int count = Math.Min(rest.Length / strides.Length, Block - (int)offset);
            states.Fill(1);
            for (int i = 0; i < strides.Length; i++)
            {
                transition.MoveBlock(process.InitialValue, strides[i], states, ref lanes);
                Span<double> wanted = states.Slice((int)offset, count), finished = scratch[..count];
                if (strides[i].Shift == 0 && i == 0)
                {
                    finished.Fill(process.InitialValue);
                }
                else
                {
                    wanted.CopyTo(finished);
                    transition.FinishBlock(process.InitialValue, finished);
                    TracedPaths.CheckFinite(finished, process);
                }

                int place = i, width = strides.Length;
                foreach (double state in finished)
                {
                    rest[place] = state;
                    place += width;
                }
            }

            rest = rest[(count * strides.Length)..];
        }
    }
}
