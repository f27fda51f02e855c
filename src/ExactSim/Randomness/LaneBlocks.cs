namespace ExactSim.Randomness;

/// <summary>Makes one block of draws.</summary>
internal delegate void BlockFill<T>(ref LaneStream lanes, Span<T> block);

/// <summary>Makes any range of draws from whole blocks at fixed places, so that each depends on the seed and its number alone.</summary>
internal static class LaneBlocks
{
    public static void Fill<T>(in StreamFamily streams, long first, Span<T> values, BlockFill<T> fill)
        where T : unmanaged
    {
        for ((long block, long offset) = Math.DivRem(first, LaneStream.Block); !values.IsEmpty; block++, offset = 0)
        {
            var lanes = new LaneStream(streams, block);
            int length = Math.Min(values.Length, LaneStream.Block - (int)offset);
            if (length == LaneStream.Block)
            {
                fill(ref lanes, values[..length]);
            }
            else
            {
                FillPart(ref lanes, (int)offset, values[..length], fill);
            }

            values = values[length..];
        }
    }

    private static void FillPart<T>(ref LaneStream lanes, int offset, Span<T> part, BlockFill<T> fill)
        where T : unmanaged
    {
        Span<T> block = stackalloc T[LaneStream.Block];
        fill(ref lanes, block);
        block.Slice(offset, part.Length).CopyTo(part);
    }
}
