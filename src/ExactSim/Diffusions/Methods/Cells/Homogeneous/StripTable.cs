using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Certified bounds on equal strips across a tile and out to either side, as far as the levels, the first strip that
/// cannot be bounded, or the margin asked for. Knots are numbered from the tile's lower end, and may be negative.
/// </summary>
internal sealed class StripTable
{
    public const int StripsPerTile = 4, MaxMargin = 8 * StripsPerTile;

    private readonly Knot[] knots = new Knot[StripsPerTile + (2 * MaxMargin) + 1];
    private readonly Strip[] strips = new Strip[StripsPerTile + (2 * MaxMargin)];

    /// <summary>The tile must overlap the levels.</summary>
    public StripTable(UnitDiffusion diffusion, double tileLow, double tileWidth)
    {
        Diffusion = diffusion;
        Origin = tileLow;
        Step = tileWidth / StripsPerTile;
        while (Position(First + 1) <= diffusion.Low)
        {
            First++;
        }

        Last = First;
        knots[First + MaxMargin] = diffusion.KnotAt(Position(First));
    }

    public UnitDiffusion Diffusion { get; }

    public double Origin { get; }

    public double Step { get; }

    /// <summary>The lowest knot so far.</summary>
    public int First { get; private set; }

    /// <summary>The highest knot so far.</summary>
    public int Last { get; private set; }

    public ref readonly Knot KnotAt(int knot) => ref knots[knot + MaxMargin];

    /// <summary>The strip that begins at this knot.</summary>
    public ref readonly Strip StripAt(int knot) => ref strips[knot + MaxMargin];

    /// <summary>The bounds of the strips between two knots, taken together.</summary>
    public Strip Span(int first, int last)
    {
        Strip all = StripAt(first);
        for (int knot = first + 1; knot < last; knot++)
        {
            all = all.Hull(StripAt(knot));
        }

        return all;
    }

    /// <summary>Extends the table by this many strips past each end of the tile, and says whether nothing but a level stopped it.</summary>
    public bool Extend(int margin)
    {
        while (Last < StripsPerTile + margin && KnotAt(Last).Y < Diffusion.High && TryStrip(Last, Last + 1))
        {
            Last++;
        }

        while (First > -margin && KnotAt(First).Y > Diffusion.Low && TryStrip(First, First - 1))
        {
            First--;
        }

        return (Last == StripsPerTile + margin || KnotAt(Last).Y >= Diffusion.High) && (First == -margin || KnotAt(First).Y <= Diffusion.Low);
    }

    private double Position(int knot) => Math.Clamp(Origin + (knot * Step), Diffusion.Low, Diffusion.High);

    private bool TryStrip(int known, int next)
    {
        knots[next + MaxMargin] = Diffusion.KnotAt(Position(next));
        int low = Math.Min(known, next);
        Strip? strip = Diffusion.StripBetween(KnotAt(low), KnotAt(low + 1));
        strips[low + MaxMargin] = strip.GetValueOrDefault();
        return strip.HasValue;
    }
}
