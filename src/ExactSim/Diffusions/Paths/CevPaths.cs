using ExactSim.Diffusions.ClosedForms;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Paths;

/// <summary>
/// CEV paths with no jumps or levels, a block at a time. Within one path each step waits for the square root of the last,
/// so the paths of a block take their steps side by side, in vectors. Blocks lie at fixed places, as for bulk variates.
/// </summary>
internal sealed class CevPaths(TimeGrid grid, JumpDiffusionModel model, CevTransition transition) : PathSource(grid)
{
    /// <summary>A single path costs a whole block, so longer paths are made one by one.</summary>
    public const int MaxTimes = 512;

    private const int Block = LaneStream.Block;

    private readonly Stride[] strides = [.. Enumerable.Range(0, grid.Count).Select(i => transition.Over(grid.Gap(i)))];

    public override int Grain => Block;

    public override string Description => $"the closed form of {transition.Name}";

    protected override void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation)
    {
        Span<double> states = stackalloc double[Block], rest = values;
        for ((long block, long offset) = Math.DivRem(first, Block); !rest.IsEmpty; block++, offset = 0)
        {
            var lanes = new LaneStream(streams, block);
            int count = Math.Min(rest.Length / strides.Length, Block - (int)offset);
            states.Fill(1);
            for (int i = 0; i < strides.Length; i++)
            {
                transition.MoveBlock(model.InitialValue, strides[i], states, ref lanes);
                for (int path = 0; path < count; path++)
                {
                    rest[(path * strides.Length) + i] = states[(int)offset + path];
                }
            }

            rest = rest[(count * strides.Length)..];
        }

        transition.FinishBlock(model.InitialValue, values);
        TracedPaths.CheckFinite(values, model);
    }
}
