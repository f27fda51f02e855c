namespace ExactSim.Diffusions.Transform;

/// <summary>How finely double precision can divide a diffusion.</summary>
internal static class Resolution
{
    /// <summary>Times are squares of lengths, and must not underflow.</summary>
    private const double Shortest = 1e-100;

    /// <summary>A range has too few numbers in it below this share of its place, or near the smallest normal number.</summary>
    private const double Share = 1e-14, Smallest = 1e-300;

    /// <summary>Whether a range of this length at y has too few numbers in it, in y or in x.</summary>
    public static bool IsTooFine(LampertiMap map, double y, double length)
    {
        double x = map.ToX(y);
        double moved = Math.Max(Math.Abs(map.ToX(y + length) - x), Math.Abs(map.ToX(y - length) - x));
        return length < Math.Max(Shortest, Share * Math.Abs(y)) || moved < Math.Max(Smallest, Share * Math.Abs(x) / 4);
    }
}
