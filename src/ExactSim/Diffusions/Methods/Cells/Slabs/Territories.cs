using System.Runtime.CompilerServices;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Which frame a path is seen from: that of the nearest level, or z itself. None stands for z, which serves every level that has no frame.</summary>
/// <param name="HasLower">Whether the lower level has a frame of its own.</param>
/// <param name="HasUpper">Whether the upper one has.</param>
/// <param name="Reach">The distance from a level beyond which z serves, however far any other is.</param>
internal readonly record struct Territories(bool HasLower, bool HasUpper, double Reach)
{
    /// <summary>A path keeps its frame until that is this many times as far as another.</summary>
    private const double Reluctance = 1.2;

    /// <summary>The frame for a path at these distances from the levels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Boundary Nearest(double toLower, double toUpper)
    {
        double lower = Distance(Boundary.Lower, toLower, toUpper), upper = Distance(Boundary.Upper, toLower, toUpper);
        return Distance(Boundary.None, toLower, toUpper) <= Math.Min(lower, upper) ? Boundary.None : upper < lower ? Boundary.Upper : Boundary.Lower;
    }

    /// <summary>Whether a frame gives up a region whose distances from the levels have these bounds. It is then nowhere there the nearest.</summary>
    public bool GivesUp(Boundary own, (double Lower, double Upper) least, (double Lower, double Upper) most)
    {
        double rival = double.PositiveInfinity;
        foreach (Boundary other in (ReadOnlySpan<Boundary>)[Boundary.None, Boundary.Upper, Boundary.Lower])
        {
            rival = other == own ? rival : Math.Min(rival, Distance(other, most.Lower, most.Upper));
        }

        return Distance(own, least.Lower, least.Upper) > Reluctance * rival;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Distance(Boundary frame, double toLower, double toUpper) => frame switch
    {
        Boundary.Lower => HasLower ? toLower : double.PositiveInfinity,
        Boundary.Upper => HasUpper ? toUpper : double.PositiveInfinity,
        _ => Math.Min(Reach, Math.Min(HasLower ? double.PositiveInfinity : toLower, HasUpper ? double.PositiveInfinity : toUpper)),
    };
}
