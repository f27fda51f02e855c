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
    private readonly Frame frame;
    private readonly Bin[] bins;
    private readonly double drift, gammaLow, gammaRange, meanGap, slope, peak, wallPeak, chordError, origin, binsPerUnit;

    public Cell(Profile profile, CellPlan plan)
    {
        Strip all = CellPlanner.Span(profile, plan.First, plan.Last);
        (Low, High, MaxTime, JumpRateBound) = (profile.KnotAt(plan.First).Y, profile.KnotAt(plan.Last).Y, plan.MaxTime, all.JumpRate.High);
        (drift, gammaLow, gammaRange, chordError) = (plan.Drift, all.Gamma.Low, all.Gamma.Width, all.ChordError);
        (meanGap, slope, MeanJumpGap) = (1 / gammaRange, (drift * drift / 2) - gammaLow, 1 / JumpRateBound);
        (origin, binsPerUnit) = (profile.Origin + (plan.First * profile.Step), 1 / profile.Step);

        (frame, bins) = (profile.Frame, new Bin[plan.Last - plan.First]);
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

    /// <summary>Sets up the proposals for a step from y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(Proposal proposal, double y, double limit)
    {
        proposal.Begin(y, Low, High, limit);
        proposal.Steer(drift, gammaRange, meanGap);
    }

    /// <summary>Whether a Poisson point at y lies above gamma. Its strip's bounds nearly always tell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool PassesPoint(double y, double height)
    {
        ref readonly Bin bin = ref BinAt(y);
        bool isAbove = height >= bin.GammaHigh;
        return isAbove == height >= bin.GammaLow ? isAbove : !IsUnderGamma(y, height);
    }

    /// <summary>Whether a proposal that has ended is accepted, by the rest of Girsanov's weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool PassesEnd(Proposal proposal, ref RandomStream random)
    {
        double gain = slope * proposal.Limit, ceiling = double.MaxNative(peak + gain, wallPeak + double.MaxNative(gain, 0));
        double at = proposal.At, exposure = chordError * Math.Abs(at - proposal.Origin);
        double spare = proposal.Spare - (ceiling - BinAt(at).PhiAt(at) - (slope * proposal.Used) - exposure);
        bool isSure = spare >= 2 * exposure;
        return isSure == spare >= 0 ? isSure : PassesRemainder(proposal.Origin, at, spare, ref random);
    }

    /// <summary>Thins a jump candidate at y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsJump(double y, ref RandomStream random)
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
    private bool IsUnderGamma(double y, double height)
    {
        ref readonly Bin bin = ref BinAt(y);
        double excess = frame.Gamma(y) - gammaLow, slack = (PathFaults.Rounding / MaxTime) + (1e-13 * Math.Abs(gammaLow)) + (PathFaults.Rounding * gammaRange);
        return excess >= bin.GammaLow - slack && excess <= bin.GammaHigh + slack ? height < excess : throw PathFaults.BrokenBound("the drift's potential", frame.Model, frame.ToX(y));
    }

    // Points fall along the way from one end to the other at rate 2 chordError. What was left of the exponential
    // variate after the first test is itself exponential, and places the first of them.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool PassesRemainder(double from, double to, double spare, ref RandomStream random)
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

    /// <summary>One strip: the quadratic part of phi, bounds on gamma - gammaLow, and a lower bound on the jump rate.</summary>
    private readonly record struct Bin(double Start, double Phi, double Excess, double Curve, double GammaLow, double GammaHigh, double JumpRateLow)
    {
        public double PhiAt(double y) => Phi + ((y - Start) * (Excess + (Curve * (y - Start))));
    }
}
