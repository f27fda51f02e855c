namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The size of a frame's tiles where paths are expected, by which its chart is laid out.</summary>
/// <param name="Frame">The frame.</param>
/// <param name="Home">That place, in y.</param>
/// <param name="Length">Their length in time: the longest that was tried, halved a number of times.</param>
/// <param name="Width">Their width.</param>
internal sealed record UsualTile(Frame Frame, double Home, double Length, double Width)
{
    /// <summary>The length is the median of this many tiles, each so many of the first one's lengths after the last.</summary>
    private const int Probes = 5;

    private const double ProbeSpacing = 1.7;

    /// <summary>It is at least this share of the longest.</summary>
    private const double Shortest = 1.0 / (1 << 14);

    /// <summary>Where breaks cut the tiles, slabs are this many times as long, since their own edges would only cut more steps short.</summary>
    private const double BreaksInSlab = 4;

    /// <summary>Null if there is no cell near this z at the start. Tiles are tried for up to the time <paramref name="scale"/>.</summary>
    public static UsualTile? Of(Frame frame, double z, double scale)
    {
        double y = z - frame.AnchorAt(frame.Diffusion.Clock.Between(0, 0).Low);
        if (!(y > frame.Low && y < frame.High && Math.Abs(y) < Octaves.Farthest))
        {
            return null;
        }

        var tiler = new SlabTiler(frame, frame.Diffusion.Duration, Shortest * scale, (_, _) => false);
        var index = new CellIndex<SlabCell>(tiler, new Octaves(Math.Sqrt(scale)), [0, scale], y, new IndexSize(int.MaxValue, Slots: 2, SlotsPerTile: 1));
        SlabCell first = index.CellAt(0, 0, y, default);
        if (first == SlabCell.None)
        {
            return null;
        }

        // A level may have come to that place by a later time.
        double[] lengths = new double[Probes];
        for (int probe = 0; probe < Probes; probe++)
        {
            SlabCell cell = index.CellAt(0, probe * ProbeSpacing * first.Lifetime % scale, y, default);
            lengths[probe] = cell == SlabCell.None ? first.Lifetime : cell.Lifetime * (cell.EndsAtBreak ? BreaksInSlab : 1);
        }

        Array.Sort(lengths);
        double length = Math.ScaleB(scale, Math.ILogB(Math.Clamp(lengths[Probes / 2] / scale, Shortest, 1) * Math.Sqrt(2)));
        return new UsualTile(frame, y, length, first.TileWidth);
    }
}
