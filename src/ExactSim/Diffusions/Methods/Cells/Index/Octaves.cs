namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The roots from which tiles are cut by halving: [0, 2^k), then one for each further octave, and their mirror images.</summary>
internal readonly struct Octaves
{
    /// <summary>Times are squares of lengths, and must not overflow.</summary>
    public const double Farthest = 1e100;

    /// <summary>Enough roots to reach that far from the smallest inner one.</summary>
    public const int Count = 880;

    /// <summary>The inner roots are at least this wide, and at most two to that power.</summary>
    private const double LeastScale = 1e-30;
    private const int MostInnerPower = 100;

    private readonly int inner;

    /// <summary>The inner roots span the largest of these lengths that is finite.</summary>
    public Octaves(params double[] scales) => inner = Math.Min(Math.ILogB(scales.Where(double.IsFinite).Append(LeastScale).Max()) + 1, MostInnerPower);

    public (int Index, double Low, double Width) RootOf(double y)
    {
        // Tiles hold their lower end, so on the negative side an exact power of two belongs to the octave inside it.
        int octave = y == 0 ? 0 : Math.Max(0, Math.ILogB(y < 0 ? Math.BitIncrement(y) - double.Epsilon : y) - inner + 1);
        double width = Math.ScaleB(1, inner + Math.Max(0, octave - 1));
        double near = octave == 0 ? 0 : width;
        return y < 0 ? ((2 * octave) + 1, -near - width, width) : (2 * octave, near, width);
    }
}
