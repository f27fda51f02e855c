using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Diffusions.Frames;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Cells;

/// <summary>
/// An interval of y on which the diffusion is sampled exactly, by rejection from Brownian motion with a constant drift c.
/// A path from y that stops at y' after a time r has Girsanov's weight
/// exp(phi(y') - phi(y) + k r) times exp(-integral of (gamma - gammaLow) dt), where phi' = alpha - c and k = c²/2 - gammaLow.
/// </summary>
/// <remarks>
/// Neither integral is ever computed. The one in time is the chance that a Poisson process has no point under gamma.
/// phi is split into the integral of alpha's chords, which is a quadratic on each strip, and a small remainder,
/// which is the chance that a second Poisson process, in space, has no point under alpha's distance from its chords.
/// </remarks>
internal sealed class Cell
{
    private readonly Bin[] bins;
    private readonly double drift, gammaLow, gammaRange, meanGap, slope, peak, wallPeak, chordError, origin, binsPerUnit;

    public Cell(Profile profile, CellPlan plan)
    {
        Strip all = CellPlanner.Span(profile, plan.First, plan.Last);
        (Low, High, MaxTime, JumpRateBound) = (profile.KnotAt(plan.First).Y, profile.KnotAt(plan.Last).Y, plan.MaxTime, all.JumpRate.High);
        (drift, gammaLow, gammaRange, chordError) = (plan.Drift, all.Gamma.Low, all.Gamma.Width, all.ChordError);
        (meanGap, slope, MeanJumpGap) = (1 / gammaRange, (drift * drift / 2) - gammaLow, 1 / JumpRateBound);
        (origin, binsPerUnit) = (profile.Origin + (plan.First * profile.Step), 1 / profile.Step);

        bins = new Bin[plan.Last - plan.First];
        double phi = 0;
        for (int i = 0; i < bins.Length; i++)
        {
            (Knot left, Knot right, Strip strip) = (profile.KnotAt(plan.First + i), profile.KnotAt(plan.First + i + 1), profile.StripAt(plan.First + i));
            double length = right.Y - left.Y, excess = left.Alpha.Middle - drift, curve = (right.Alpha.Middle - left.Alpha.Middle) / (2 * length);
            bins[i] = new Bin(left.Y, phi, excess, curve, strip.Gamma.Low - gammaLow, strip.Gamma.High - gammaLow, strip.JumpRate.Low);
            double crest = curve < 0 ? Math.Clamp(-excess / (2 * curve), 0, length) : 0;
            phi = bins[i].PhiAt(right.Y);
            peak = Math.Max(peak, Math.Max(phi, bins[i].PhiAt(left.Y + crest)));
        }

        // The remainder of phi is at most chordError times the width.
        wallPeak = Math.Max(0, phi) + (chordError * (High - Low));
        peak += chordError * (High - Low);
    }

    public double Low { get; }

    public double High { get; }

    /// <summary>The longest step.</summary>
    public double MaxTime { get; }

    public double JumpRateBound { get; }

    /// <summary>The mean time between jump candidates; infinite where there are none.</summary>
    public double MeanJumpGap { get; }

    /// <summary>
    /// Moves y along one exact piece of path, until it meets a wall or <paramref name="limit"/> is up, and returns the time taken.
    /// That is <paramref name="limit"/> itself if no wall was met.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Step(Frame frame, ref double y, double limit, ref RandomStream random)
    {
        double gain = slope * limit, ceiling = double.MaxNative(peak + gain, wallPeak + double.MaxNative(gain, 0));
        var potential = new Potential(this, frame);
        while (true)
        {
            double at = y, used = Proposal.Run(ref potential, ref at, Low, High, drift, meanGap, limit, ref random);
            if (used >= 0)
            {
                double exposure = chordError * Math.Abs(at - y);
                double spare = random.NextExponential() - (ceiling - BinAt(at).PhiAt(at) - (slope * used) - exposure);
                if (spare > 2 * exposure || (spare >= 0 && PassesRemainder(frame, y, at, spare, ref random)))
                {
                    y = at;
                    return used;
                }
            }
        }
    }

    /// <summary>Thins a jump candidate at y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsJump(Frame frame, double y, ref RandomStream random)
    {
        double height = random.NextUniform() * JumpRateBound;
        return height < BinAt(y).JumpRateLow || height < frame.Model.Jumps!.RateWithin(JumpRateBound, frame.ToX(y), 0, frame.Model);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref readonly Bin BinAt(double y)
    {
        uint index = (uint)double.ConvertToIntegerNative<int>((y - origin) * binsPerUnit);
        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(bins), Math.Min(index, (uint)bins.Length - 1));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool IsUnderGamma(Frame frame, double y, double height)
    {
        ref readonly Bin bin = ref BinAt(y);
        double excess = frame.Gamma(y) - gammaLow, slack = (PathFaults.Rounding / MaxTime) + (1e-13 * Math.Abs(gammaLow)) + (PathFaults.Rounding * gammaRange);
        return excess >= bin.GammaLow - slack && excess <= bin.GammaHigh + slack ? height < excess : throw PathFaults.BrokenBound("the drift's potential", frame.Model, frame.ToX(y));
    }

    // Points fall along the way from one end to the other at rate 2 chordError. What was left of the exponential
    // variate after the first test is itself exponential, and places the first of them.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool PassesRemainder(Frame frame, double from, double to, double spare, ref RandomStream random)
    {
        double direction = Math.Sign(to - from), distance = Math.Abs(to - from);
        for (double travelled = spare / (2 * chordError); travelled < distance; travelled += random.NextExponential() / (2 * chordError))
        {
            double y = from + (direction * travelled);
            ref readonly Bin bin = ref BinAt(y);
            double error = frame.Alpha(y) - drift - (bin.Excess + (2 * bin.Curve * (y - bin.Start)));
            if (!(Math.Abs(error) <= chordError + (PathFaults.Rounding / (High - Low)) + (1e-14 * Math.Abs(drift))))
            {
                throw PathFaults.BrokenBound("the drift", frame.Model, frame.ToX(y));
            }

            if (2 * chordError * random.NextUniform() < chordError - (direction * error))
            {
                return false;
            }
        }

        return true;
    }

    private readonly struct Potential(Cell cell, Frame frame) : IPotential
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Rejects(double y, double time, ref RandomStream random)
        {
            double height = random.NextUniform() * cell.gammaRange;
            ref readonly Bin bin = ref cell.BinAt(y);
            return height < bin.GammaHigh && (height < bin.GammaLow || cell.IsUnderGamma(frame, y, height));
        }
    }

    /// <summary>One strip: the quadratic part of phi, bounds on gamma - gammaLow, and a lower bound on the jump rate.</summary>
    private readonly record struct Bin(double Start, double Phi, double Excess, double Curve, double GammaLow, double GammaHigh, double JumpRateLow)
    {
        public double PhiAt(double y) => Phi + ((y - Start) * (Excess + (Curve * (y - Start))));
    }
}
