using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;
using ExactSim.Randomness;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The part of a path's row, from <paramref name="Start"/> on, that holds x, t, z and the values that it carries; empty by default.</summary>
internal readonly record struct CarriedRow(double[]? Row, int Start)
{
    public Span<double> Values => Row.AsSpan(Start);
}

/// <summary>
/// An interval of y on which the diffusion is sampled exactly, by rejection from Brownian motion with a constant drift c.
/// A path from y that stops at y' after a time r has Girsanov's weight, equation (7) of docs/cell-method.md:
/// exp(phi(y') - phi(y) + k r) times exp(-integral of (gamma - gammaLow) dt), where phi' = alpha - c and k = c²/2 - gammaLow.
/// </summary>
/// <remarks>
/// Neither integral is ever computed. The one in time is the chance that a Poisson process has no point under gamma, equation (8).
/// phi is split into the integral of alpha's chords, which is a quadratic on each strip, and a small remainder,
/// which is the chance that a second Poisson process, in space, has no point under alpha's distance from its chords, equation (10).
/// </remarks>
internal sealed class Cell
{
    /// <summary>A bin takes 2 to this power of bytes. It begins with the bounds on gamma, and has the quadratic of phi from this byte on.</summary>
    public const int BinShift = 6, QuadraticAt = 16;

    /// <summary>The relative rounding errors of gamma and of alpha. They only keep the checks on the bounds from false alarms.</summary>
    private const double GammaRounding = 1e-13, AlphaRounding = 1e-14;

    private readonly UnitDiffusion diffusion;
    private readonly Bin[] bins;
    private readonly double drift, gammaLow, gammaRange, meanGap, k, chordError, origin, binsPerUnit, eventRate;

    // The most that phi can be, anywhere and on a wall.
    private readonly double peak, wallPeak;

    /// <summary>Where the bins lie, which never move, as the bits of a double. Vectors work out addresses from it.</summary>
    private readonly double binsAddress;

    public Cell(SteadyTable table, CellPlan plan)
    {
        Strip all = table.Span(plan.First, plan.Last);
        diffusion = table.Diffusion;
        Low = table.KnotAt(plan.First).Y;
        High = table.KnotAt(plan.Last).Y;
        MaxTime = plan.MaxTime;
        drift = plan.Drift;
        gammaLow = all.Gamma.Low;
        gammaRange = all.Gamma.Width;
        meanGap = 1 / gammaRange;
        k = (drift * drift / 2) - gammaLow;
        chordError = all.ChordError;
        eventRate = all.EventRate.High;
        origin = table.Origin + (plan.First * table.Step);
        binsPerUnit = 1 / table.Step;

        bins = GC.AllocateUninitializedArray<Bin>(plan.Last - plan.First + 1, pinned: true);
        binsAddress = BitConverter.Int64BitsToDouble(Marshal.UnsafeAddrOfPinnedArrayElement(bins, 0));
        double phi = 0;
        for (int i = 0; i < bins.Length - 1; i++)
        {
            Knot left = table.KnotAt(plan.First + i);
            Knot right = table.KnotAt(plan.First + i + 1);
            Strip strip = table.StripAt(plan.First + i);
            double length = right.Y - left.Y;
            double excess = left.Alpha.Middle - drift;
            double curve = (right.Alpha.Middle - left.Alpha.Middle) / (2 * length);
            bins[i] = new Bin(strip.Gamma.Low - gammaLow, strip.Gamma.High - gammaLow, left.Y, phi, excess, curve, strip.EventRate.Low);
            double crest = curve < 0 ? Math.Clamp(-excess / (2 * curve), 0, length) : 0;
            phi = bins[i].PhiAt(right.Y);
            peak = Math.Max(peak, Math.Max(phi, bins[i].PhiAt(left.Y + crest)));
        }

        // A path on the upper wall falls in one more bin, which spares the search for it a branch that could not be predicted.
        bins[^1] = bins[^2];

        // The remainder of phi is at most chordError times the width.
        wallPeak = Math.Max(0, phi) + (chordError * (High - Low));
        peak += chordError * (High - Low);
    }

    public double Low { get; }

    public double High { get; }

    /// <summary>The longest step.</summary>
    public double MaxTime { get; }

    /// <summary>The width of its tile.</summary>
    public double TileWidth => StripTable.StripsPerTile / binsPerUnit;

    /// <summary><see cref="EventRateAt"/> for the end of a lane's step, from the bin that its test read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe Interval EventRateAtEnd(Proposal proposal) =>
        new(((Bin*)(BitConverter.DoubleToInt64Bits(proposal[CellRows.Bin]) - QuadraticAt))->EventRateLow, proposal[Field.EventRate]);

    /// <summary>Copies it into a lane, for vectors to work on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyTo(Proposal proposal)
    {
        proposal[Field.Low] = Low;
        proposal[Field.High] = High;
        proposal[Field.Drift] = drift;
        proposal[Field.Rate] = gammaRange;
        proposal[Field.MeanGap] = meanGap;
        proposal[Field.EventRate] = eventRate;
        proposal[CellRows.MaxTime] = MaxTime;
        proposal[CellRows.Gain] = k;
        proposal[CellRows.Peak] = peak;
        proposal[CellRows.WallPeak] = wallPeak;
        proposal[CellRows.ChordError] = chordError;
        proposal[CellRows.BinOrigin] = origin;
        proposal[CellRows.BinsPerUnit] = binsPerUnit;
        proposal[CellRows.Bins] = binsAddress;
    }

    /// <summary>Whether a Poisson point at y lies above gamma. Its strip's bounds nearly always tell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool PassesPoint(double y, double height, in CarriedRow row = default)
    {
        ref readonly Bin bin = ref BinAt(y);
        bool isAbove = height >= bin.GammaHigh;
        return isAbove == height >= bin.GammaLow ? isAbove : !IsUnderGamma(y, height, row);
    }

    /// <summary>Whether a proposal that has ended is accepted, by the rest of Girsanov's weight against its ceiling, equation (9).</summary>
    /// <param name="proposal">The proposal.</param>
    /// <param name="random">The path's stream.</param>
    /// <param name="row">The values that the path carries, if any.</param>
    /// <param name="hasOwnWalls">Whether the proposal was stopped at walls within the cell's.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool PassesEnd(Proposal proposal, ref RandomStream random, in CarriedRow row = default, bool hasOwnWalls = false)
    {
        double gain = k * proposal.Limit;
        double ceiling = double.MaxNative(peak + gain, (hasOwnWalls ? peak : wallPeak) + double.MaxNative(gain, 0));
        double at = proposal.At;
        double exposure = chordError * Math.Abs(at - proposal.Origin);
        double spare = proposal.Spare - (ceiling - BinAt(at).PhiAt(at) - (k * proposal.Used) - exposure);
        bool isSure = spare >= 2 * exposure;
        return isSure == spare >= 0 ? isSure : PassesRemainder(proposal.Origin, at, spare, ref random, row);
    }

    /// <summary>Bounds on the rate of events at y. The upper one is that of the whole cell, at which candidates come.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Interval EventRateAt(double y) => new(BinAt(y).EventRateLow, eventRate);

    /// <summary>Bounds on gamma at y.</summary>
    public Interval GammaAt(double y) => new Interval(BinAt(y).GammaLow, BinAt(y).GammaHigh) + gammaLow;

    /// <summary>Bounds on alpha at y, around its chord.</summary>
    public Interval AlphaAt(double y) => new Interval(-chordError, chordError) + (drift + BinAt(y).ExcessAt(y));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref readonly Bin BinAt(double y)
    {
        uint index = (uint)double.ConvertToIntegerNative<int>((y - origin) * binsPerUnit);
        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(bins), Math.Min(index, (uint)bins.Length - 1));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool IsUnderGamma(double y, double height, CarriedRow row)
    {
        ref readonly Bin bin = ref BinAt(y);
        double excess = diffusion.Gamma(y, row.Values) - gammaLow;
        double slack = (PathFaults.Rounding / MaxTime) + (GammaRounding * Math.Abs(gammaLow)) + (PathFaults.Rounding * gammaRange);
        return excess >= bin.GammaLow - slack && excess <= bin.GammaHigh + slack
            ? height < excess
            : throw PathFaults.BrokenBound("the drift's potential", diffusion.Process, diffusion.ToX(y));
    }

    // Points fall along the way from one end to the other at rate 2 chordError. What was left of the exponential
    // variate after the first test is itself exponential, and places the first of them.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool PassesRemainder(double from, double to, double spare, ref RandomStream random, CarriedRow row)
    {
        double direction = Math.Sign(to - from);
        double distance = Math.Abs(to - from);
        for (double travelled = spare / (2 * chordError); travelled < distance; travelled += random.NextExponential() / (2 * chordError))
        {
            double y = from + (direction * travelled);
            double error = diffusion.Alpha(y, row.Values) - drift - BinAt(y).ExcessAt(y);
            if (!(Math.Abs(error) <= chordError + (PathFaults.Rounding / (High - Low)) + (AlphaRounding * Math.Abs(drift))))
            {
                throw PathFaults.BrokenBound("the drift", diffusion.Process, diffusion.ToX(y));
            }

            if (2 * chordError * random.NextUniform() < chordError - (direction * error))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>One strip: bounds on gamma - gammaLow, the quadratic part of phi, and a lower bound on the rate of events.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 1 << BinShift)]
    private readonly record struct Bin(double GammaLow, double GammaHigh, double Start, double Phi, double Excess, double Curve, double EventRateLow)
    {
        public double PhiAt(double y) => Phi + ((y - Start) * (Excess + (Curve * (y - Start))));

        /// <summary>The chord of alpha - c.</summary>
        public double ExcessAt(double y) => Excess + (2 * Curve * (y - Start));
    }
}
