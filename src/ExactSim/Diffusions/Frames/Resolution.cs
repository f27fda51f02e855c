namespace ExactSim.Diffusions.Frames;

/// <summary>How finely double precision can divide a frame.</summary>
internal static class Resolution
{
    /// <summary>Times are squares of lengths, and must not underflow.</summary>
    private const double Shortest = 1e-100;

    private const double Share = 1e-14;

    /// <summary>Whether a range of this length at y has too few numbers in it, in y or in x.</summary>
    public static bool IsTooFine(LampertiMap map, double y, double length)
    {
        double x = map.ToX(y), moved = Math.Max(Math.Abs(map.ToX(y + length) - x), Math.Abs(map.ToX(y - length) - x));
        return length < Math.Max(Shortest, Share * Math.Abs(y)) || moved < Math.Max(1e-300, Share * Math.Abs(x) / 4);
    }
}
