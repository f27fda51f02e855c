using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Numerics;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// A <see cref="Cell"/> for a slab of time. It has that cell's tables for the slab's first and last moments, and a step reads between them:
/// see "Slabs of time" in docs/cell-method.md.
/// </summary>
internal sealed class SlabCell
{
    /// <summary>It serves no point, and marks a tile that is left to the other frame or to another solver.</summary>
    public static readonly SlabCell None = new();

    /// <summary>The most that time alone may add to the logarithm of a step's weight, at a steady pace or at a growing one.</summary>
    private const double MostGain = 1.5;

    private readonly Bin[] bins = [];
    private readonly double from, perTime, origin, binsPerUnit, binsAddress, psiRange, meanGap, eventRate, meanEventGap;

    // The proposal's drift c, the least psi, and the most of Phi - c u; and Phi on each wall.
    private readonly Line drift, floor, peak, lowPhi, highPhi;

    /// <summary>The most that the remainder of Phi can be.</summary>
    private readonly double remainder;

    // The places of its tile that are between its walls, and the reading at which the tile ends.
    private readonly double lowest, beyond, tileEnd;

    public SlabCell(SlabTable table, CellPlan plan, double tileEnd)
    {
        this.tileEnd = tileEnd;
        SlabStrips strips = table.Strips;
        Times = strips.Times;
        from = strips.From;
        End = strips.To;
        perTime = 1 / (End - from);
        Low = table.KnotAt(plan.First).Y;
        High = table.KnotAt(plan.Last).Y;
        Reference = table.KnotAt(table.Reference).Y;
        States = table[plan.First].Strip.X.Hull(table[plan.Last - 1].Strip.X);
        origin = table.Origin + (plan.First * table.Step);
        binsPerUnit = 1 / table.Step;
        lowest = Math.Max(table.Origin, Math.BitIncrement(Low));
        beyond = Math.Min(table.Origin + TileWidth, High);

        // The plan's drift is for the middle of the slab. It follows alpha's mean over the cell.
        lowPhi = Line.Of(table[plan.First].Phi);
        highPhi = Line.Of(table[plan.Last].Phi);
        double change = (highPhi.Change - lowPhi.Change) / (High - Low);
        drift = new Line(plan.Drift - (change / 2), change);

        Interval early = table[plan.First].Psi.Early, late = table[plan.First].Psi.Late;
        for (int knot = plan.First; knot < plan.Last; knot++)
        {
            early = early.Hull(table[knot].Psi.Early);
            late = late.Hull(table[knot].Psi.Late);
            Error = Math.Max(Error, table[knot].Strip.Error);
            eventRate = Math.Max(eventRate, table[knot].Strip.EventRate.High);
        }

        floor = Line.Of((early.Low, late.Low));
        psiRange = Math.Max(early.Width, late.Width);
        meanGap = 1 / psiRange;
        meanEventGap = 1 / eventRate;

        // The plan has seen only the middle of the slab.
        double gain = Math.Max((0.5 * drift.At(0) * drift.At(0)) - floor.At(0), (0.5 * drift.At(1) * drift.At(1)) - floor.At(1));
        MaxTime = Math.Min(plan.MaxTime, Math.Min(MostGain / Math.Max(gain, 0), Math.Sqrt(2 * MostGain / (Math.Abs(floor.Change) * perTime))));
        remainder = Error * Math.Max(Reference - Low, High - Reference);

        bins = GC.AllocateUninitializedArray<Bin>(plan.Last - plan.First + 1, pinned: true);
        binsAddress = BitConverter.Int64BitsToDouble(Marshal.UnsafeAddrOfPinnedArrayElement(bins, 0));
        (double Early, double Late) most = default;
        for (int knot = plan.First; knot < plan.Last; knot++)
        {
            Bin bin = bins[knot - plan.First] = Tabulate(table[knot], Math.Max(table[knot].Doubt, table[knot + 1].Doubt));
            Interval u = new(table.KnotAt(knot).Y - Reference, table.KnotAt(knot + 1).Y - Reference);
            most = (Math.Max(most.Early, bin.Peak(0, drift.At(0), u)), Math.Max(most.Late, bin.Peak(1, drift.At(1), u)));
        }

        // A path on the upper wall falls in one more bin.
        bins[^1] = bins[^2];
        peak = Line.Of(most);
    }

    private SlabCell()
    {
    }

    public double Low { get; }

    public double High { get; }

    /// <summary>The y from which the displacement u is measured.</summary>
    public double Reference { get; }

    /// <summary>The model's times over which the bounds hold.</summary>
    public Interval Times { get; }

    /// <summary>The range of x over which they hold.</summary>
    public Interval States { get; }

    /// <summary>The clock's reading at which steps must stop.</summary>
    public double End { get; }

    /// <summary>Whether the model may have a break there, so that the frame may leap.</summary>
    public bool EndsAtBreak { get; init; }

    /// <summary>The length of its tile in time.</summary>
    public double Lifetime => tileEnd - from;

    public double TileWidth => StripTable.StripsPerTile / binsPerUnit;

    /// <summary>The longest step.</summary>
    public double MaxTime { get; }

    /// <summary>How far alpha can be from the bins' bilinear function.</summary>
    public double Error { get; }

    /// <summary>Whether a step from this point is its to plan.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Serves(double reading, double y) => reading >= from && reading < tileEnd && y >= lowest && y < beyond;

    /// <summary>The time at which formulas are evaluated, which differs from t only within a rounding error of the slab's ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Hold(double t) => double.MinNative(double.MaxNative(t, Times.Low), Times.High);

    /// <summary>Undoes any rounding that has put x outside the cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Inside(double x) => double.MinNative(double.MaxNative(x, States.Low), States.High);

    /// <summary>The share of the slab that has passed at a reading.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ShareAt(double reading) => (reading - from) * perTime;

    /// <summary>The least that gamma + dPhi/dt can be then, from which the bins' bounds are measured.</summary>
    public double FloorAt(double share) => floor.At(share);

    /// <summary>Bounds on the rate of events at y. The upper one is that of the whole cell, at which candidates come.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Interval EventRateAt(double y) => new(BinAt(y).EventRateLow, eventRate);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly Bin BinAt(double y) => ref bins[Math.Min((uint)double.ConvertToIntegerNative<int>((y - origin) * binsPerUnit), bins.Length - 1)];

    /// <summary>Sets up the proposals for a step from the lane's origin, which ends when the hazard or the time is spent, if not before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(Proposal proposal)
    {
        double reading = proposal[SlabRows.Reading];
        double stop = double.MinNative(proposal[SlabRows.LastReading], End);
        double wait = proposal.Hazard * meanEventGap;
        double limit = double.MinNative(double.MinNative(wait, stop - reading), MaxTime);
        double first = ShareAt(reading);
        double last = Math.FusedMultiplyAdd(limit, perTime, first);
        double c = drift.At(last);
        double gain = (0.5 * c * c) - floor.At(first);
        double bend = -0.5 * floor.Change * perTime;

        // Equation (38).
        double onWalls = double.MaxNative(lowPhi.At(first) - (c * (Low - Reference)), highPhi.At(first) - (c * (High - Reference)));
        double atLimit = peak.At(last) + (limit * (gain + (bend * limit)));
        proposal[SlabRows.Ceiling] = double.MaxNative(onWalls, atLimit) + remainder + (double.MaxNative(-0.25 * bend, 0) * limit * limit);

        proposal[Field.Low] = Low;
        proposal[Field.High] = High;
        proposal[Field.Limit] = limit;
        proposal.Steer(c, psiRange, meanGap);
        proposal.ExpectEvents(eventRate, wait);
        proposal[SlabRows.Stop] = stop;
        proposal[SlabRows.Share] = first;
        proposal[SlabRows.SharePerTime] = perTime;
        proposal[SlabRows.Gain] = gain;
        proposal[SlabRows.GainBend] = bend;
        proposal[SlabRows.Error] = Error;
        proposal[SlabRows.Reference] = Reference;
        proposal[SlabRows.BinOrigin] = origin;
        proposal[SlabRows.BinsPerUnit] = binsPerUnit;
        proposal[SlabRows.Bins] = binsAddress;
    }

    private Bin Tabulate(in SlabTable.KnotEntry entry, double doubt)
    {
        (SlabKnot left, SlabKnot right) = (entry.Strip.Left, entry.Strip.Right);
        double u = left.Y - Reference;
        double length = right.Y - left.Y;
        Line phi = Line.Of(entry.Phi);
        Line alpha = new(left.Early.Middle, left.Change);
        Line slope = new((right.Early.Middle - left.Early.Middle) / length, (right.Change - left.Change) / length);
        return new Bin(
            Line.Of((entry.Psi.Early.Low, entry.Psi.Late.Low)) - floor,
            Line.Of((entry.Psi.Early.High, entry.Psi.Late.High)) - floor,
            phi - (u * (alpha - (0.5 * u * slope))),
            alpha - (u * slope),
            0.5 * slope,
            entry.Strip.EventRate.Low,
            doubt);
    }

    /// <summary>A number that changes at a steady pace over the slab.</summary>
    public readonly record struct Line(double Early, double Change)
    {
        public static Line operator -(Line a, Line b) => new(a.Early - b.Early, a.Change - b.Change);

        public static Line operator *(double factor, Line a) => new(factor * a.Early, factor * a.Change);

        public static Line Of((double Early, double Late) ends) => new(ends.Early, ends.Late - ends.Early);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double At(double share) => Math.FusedMultiplyAdd(share, Change, Early);
    }

    /// <summary>One strip. Vectors read the first three lines at a Poisson point, and the last three at a step's end.</summary>
    /// <param name="PsiLow">A lower bound on gamma + dPhi/dt, less the floor.</param>
    /// <param name="PsiHigh">An upper one.</param>
    /// <param name="Constant">The first term of Phi, as a quadratic in u.</param>
    /// <param name="Linear">The second.</param>
    /// <param name="Square">The third.</param>
    /// <param name="EventRateLow">A lower bound on the rate of events.</param>
    /// <param name="Doubt">The most by which alpha's trend differs from that of the bins, between the reference and here.</param>
    [StructLayout(LayoutKind.Sequential)]
    public readonly record struct Bin(Line PsiLow, Line PsiHigh, Line Constant, Line Linear, Line Square, double EventRateLow, double Doubt)
    {
        /// <summary>The quadratic begins at this byte, and a bin takes three times as many.</summary>
        public const int QuadraticAt = 1 << ThirdShift, ThirdShift = 5;

        public double PhiAt(double share, double u) => Constant.At(share) + (u * (Linear.At(share) + (u * Square.At(share))));

        /// <summary>The change of Phi over the slab.</summary>
        public double PhiChangeAt(double u) => Constant.Change + (u * (Linear.Change + (u * Square.Change)));

        public double AlphaAt(double share, double u) => Linear.At(share) + (2 * u * Square.At(share));

        public double AlphaChangeAt(double u) => Linear.Change + (2 * u * Square.Change);

        /// <summary>The most of Phi - c u over a range.</summary>
        public double Peak(double share, double c, Interval u)
        {
            double crest = Square.At(share) < 0 ? Math.Clamp((c - Linear.At(share)) / (2 * Square.At(share)), u.Low, u.High) : u.Low;
            return Math.Max(PhiAt(share, crest) - (c * crest), PhiAt(share, u.High) - (c * u.High));
        }
    }
}
