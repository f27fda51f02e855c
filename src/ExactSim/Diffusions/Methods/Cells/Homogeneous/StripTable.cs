using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Certified bounds on equal strips across a tile and out to either side, as far as the levels, the first strip that
/// cannot be bounded, or the margin asked for. Knots are numbered from the tile's lower end, and may be negative.
/// </summary>
internal abstract class StripTable
{
    public const int StripsPerTile = 4, MaxMargin = 8 * StripsPerTile;

    private readonly Knot[] knots = new Knot[StripsPerTile + (2 * MaxMargin) + 1];
    private readonly Strip[] strips = new Strip[StripsPerTile + (2 * MaxMargin)];

    /// <summary>For each knot, the bounds of all strips between it and the <see cref="Reference"/>.</summary>
    private readonly Strip[] hulls = new Strip[StripsPerTile + (2 * MaxMargin) + 1];

    private readonly double low, high;

    /// <summary>The tile must overlap the levels, which are at <paramref name="low"/> and <paramref name="high"/>.</summary>
    protected StripTable(double low, double high, double tileLow, double tileWidth)
    {
        this.low = low;
        this.high = high;
        Origin = tileLow;
        Step = tileWidth / StripsPerTile;
        while (Position(First + 1) <= low)
        {
            First++;
        }

        Last = Reference = First;
    }

    public double Origin { get; }

    public double Step { get; }

    /// <summary>The knot from which the table grows: the tile's lowest, or the lower level.</summary>
    public int Reference { get; }

    /// <summary>The lowest knot so far.</summary>
    public int First { get; private set; }

    /// <summary>The highest knot so far.</summary>
    public int Last { get; private set; }

    public ref readonly Knot KnotAt(int knot) => ref knots[knot + MaxMargin];

    /// <summary>The strip that begins at this knot.</summary>
    public ref readonly Strip StripAt(int knot) => ref strips[knot + MaxMargin];

    /// <summary>The bounds of the strips between a knot that is not above the reference and one that is, taken together.</summary>
    public Strip Span(int first, int last) => first == Reference ? hulls[last + MaxMargin] : hulls[last + MaxMargin].Hull(hulls[first + MaxMargin]);

    /// <summary>Extends the table by this many strips past each end of the tile, and says whether nothing but a level stopped it.</summary>
    public bool Extend(int margin)
    {
        if (First == Last)
        {
            knots[First + MaxMargin] = BoundKnot(First);
        }

        while (Last < StripsPerTile + margin && Position(Last) < high && TryStrip(Last, Last + 1))
        {
            Last++;
        }

        while (First > -margin && Position(First) > low && TryStrip(First, First - 1))
        {
            First--;
        }

        return (Last == StripsPerTile + margin || Position(Last) >= high) && (First == -margin || Position(First) <= low);
    }

    protected double Position(int knot) => Math.Clamp(Origin + (knot * Step), low, high);

    protected abstract Knot BoundKnot(int knot);

    /// <summary>The strip that begins at this knot, if it can be bounded. Both of its knots are known, and so is every strip nearer the reference.</summary>
    protected abstract Strip? BoundStrip(int knot);

    private bool TryStrip(int known, int next)
    {
        knots[next + MaxMargin] = BoundKnot(next);
        int left = Math.Min(known, next);
        if (BoundStrip(left) is not { } strip)
        {
            return false;
        }

        strips[left + MaxMargin] = strip;
        hulls[next + MaxMargin] = known == Reference ? strip : strip.Hull(hulls[known + MaxMargin]);
        return true;
    }
}
