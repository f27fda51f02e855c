using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// The strips around a tile over a slab of time, with Girsanov's potential at the slab's two ends: equations (36) and (37) of docs/cell-method.md.
/// As a <see cref="StripTable"/> it shows the middle of the slab, for which the cell is planned.
/// </summary>
internal sealed class SlabTable : StripTable
{
    private readonly KnotEntry[] entries = new KnotEntry[StripsPerTile + (2 * MaxMargin) + 1];
    private readonly long firstNumber;

    public SlabTable(SlabStrips strips, double tileLow)
        : base(strips.Frame.Low, strips.Frame.High, tileLow, StripsPerTile * strips.Step)
    {
        Strips = strips;
        firstNumber = (long)(tileLow / Step);
    }

    public SlabStrips Strips { get; }

    /// <summary>The widest bounds of any strip so far on alpha's trend, and on the rate of events.</summary>
    public (double Trend, double EventRate) Widest { get; private set; }

    public ref readonly KnotEntry this[int knot] => ref entries[knot + MaxMargin];

    protected override Knot BoundKnot(int knot) =>
        new(Position(knot), default, Strips.KnotAt(firstNumber + knot) is { } found ? (found.Early.Middle + found.Late.Middle) / 2 : Interval.Nowhere);

    protected override Strip? BoundStrip(int knot)
    {
        if (Strips.StripAt(firstNumber + knot) is not { Left: var left, Right: var right } strip)
        {
            return null;
        }

        // The integrals and the doubt are carried outward from the reference.
        bool isAbove = knot >= Reference;
        KnotEntry inner = this[isAbove ? knot : knot + 1];
        ref KnotEntry outer = ref entries[(isAbove ? knot + 1 : knot) + MaxMargin];
        double length = isAbove ? right.Y - left.Y : left.Y - right.Y;
        outer.Phi = (
            inner.Phi.Early + (length * (left.Early.Middle + right.Early.Middle) / 2), inner.Phi.Late + (length * (left.Late.Middle + right.Late.Middle) / 2));

        // A slab of one moment shows the process as if it were frozen.
        double perTime = Strips.To > Strips.From ? 1 / (Strips.To - Strips.From) : 0;
        Interval change = Interval.Between(left.Change, right.Change);
        outer.Doubt = perTime > 0 ? Math.Max(inner.Doubt, (strip.Trend - (perTime * change)).Magnitude) : 0;
        double spread = outer.Doubt * Math.Abs((isAbove ? right.Y : left.Y) - Position(Reference));
        Interval phiTrend = (perTime * (inner.Phi.Late - inner.Phi.Early + (Interval.Between(0, length) * change))) + new Interval(-spread, spread);

        Interval error = new(-strip.Error, strip.Error);
        Interval early = Interval.Between(left.Early.Middle, right.Early.Middle) + error;
        Interval late = Interval.Between(left.Late.Middle, right.Late.Middle) + error;
        Interval rest = (0.5 * strip.Slope) + phiTrend - new Interval(0, change.Magnitude * change.Magnitude / 8);
        ref KnotEntry own = ref entries[knot + MaxMargin];
        own.Strip = strip;
        own.Psi = ((0.5 * IntervalMath.Square(early)) + rest, (0.5 * IntervalMath.Square(late)) + rest);

        Widest = (Math.Max(Widest.Trend, strip.Trend.Width), Math.Max(Widest.EventRate, strip.EventRate.Width));
        Interval psi = 0.5 * (own.Psi.Early + own.Psi.Late);
        return psi.IsBounded ? new Strip(0.5 * (early + late), strip.Slope, psi, strip.EventRate, strip.Error) : null;
    }

    /// <summary>A knot, and the strip that begins at it.</summary>
    public struct KnotEntry
    {
        /// <summary>The integral of alpha's chords from the reference to the knot, at the slab's two ends.</summary>
        public (double Early, double Late) Phi;

        /// <summary>The most by which alpha's trend differs from that of its bilinear function, on the way.</summary>
        public double Doubt;

        public SlabStrip Strip;

        /// <summary>Bounds on gamma + dPhi/dt over the strip. Those for a time within the slab lie between these two, in proportion.</summary>
        public (Interval Early, Interval Late) Psi;
    }
}
