using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.ClosedForm;

/// <summary>
/// dS = rate S dt + sigma S^power dB for power &lt; 1, absorbed at zero (Kang 2014, algorithm 4). With q = 2 - 2 power,
/// exp(-rate q t) S^q is a squared Bessel process on a clock, which a stride holds as Shift = 2 clock and Spread = sqrt(clock).
/// </summary>
/// <remarks>
/// The path is absorbed when the clock reaches S^q/(2G), with G from Gamma(1/q). Otherwise Kang draws a shifted Poisson variate and
/// then a gamma one. Reusing G, the two together are a noncentral chi-square with two degrees of freedom: two normals.
/// </remarks>
internal sealed class CevTransition(double rate, double sigma, double power) : Transition
{
    private readonly double q = 2 - (2 * power), pace = sigma * sigma * (1 - power) * (1 - power);
    private readonly GammaVariate gamma = new(0.5 / (1 - power));

    public override string Name => "the CEV process, absorbed at zero";

    /// <summary>Whether every path is absorbed in the end.</summary>
    public bool IsSureToEnd => rate <= 0;

    /// <summary>The squared Bessel state after a stride, from what the gamma variate left of it; zero if it left nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Survivor(double left, double spread, ref RandomStream random)
    {
        if (left <= 0)
        {
            return 0;
        }

        double along = Math.Sqrt(left) + (spread * random.NextNormal());
        double across = spread * random.NextNormal();
        return (along * along) + (across * across);
    }

    // The growth is taken into the clock, so that neither overflows for a large negative rate.
    public override Stride Over(double time)
    {
        double clock = pace * Elementary.Accrued(rate * q, time);
        return new Stride(Math.Exp(rate * q * time), 2 * clock, Math.Sqrt(clock));
    }

    public override double Move(double x, in Stride stride, ref RandomStream random) => Move(x, gamma.Draw(ref random), stride, ref random);

    /// <summary>Moves for this time or until absorption, and returns the time taken. That is infinite for a path that is never absorbed.</summary>
    public double MoveUntilAbsorbed(ref double x, double time, ref RandomStream random)
    {
        double variate = gamma.Draw(ref random);
        double plain = Math.Pow(x, q) / (2 * variate * pace);
        double share = rate * q * plain;
        double life = rate == 0 ? plain : share < 1 ? -Elementary.Log1P(-share) / (rate * q) : double.PositiveInfinity;
        x = life <= time ? 0 : Move(x, variate, Over(time), ref random);
        return Math.Min(life, time);
    }

    /// <summary>Moves a block of paths, each held as (S/start)^q so that it needs no power until <see cref="FinishBlock"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    public void MoveBlock(double start, in Stride stride, Span<double> states, ref LaneStream lanes)
    {
        if (stride.Shift == 0)
        {
            return;
        }

        Span<double> gammas = stackalloc double[LaneStream.Block], normals = stackalloc double[2 * LaneStream.Block];
        gamma.Fill(1, ref lanes, gammas);
        lanes.FillNormal(normals[..LaneStream.Block]);
        lanes.FillNormal(normals[LaneStream.Block..]);
        double unit = Math.Pow(start, power - 1);
        double growth = stride.Growth, shift = stride.Shift * unit * unit, spread = stride.Spread * unit;
        Span<Vector<double>> state = states.Vectors(), variate = gammas.Vectors(), normal = normals.Vectors();
        for (int i = 0; i < state.Length; i++)
        {
            Vector<double> left = (growth * state[i]) - (shift * variate[i]);
            Vector<double> along = Vector.SquareRoot(Vector.Abs(left)) + (spread * normal[i]);
            Vector<double> across = spread * normal[state.Length + i];
            Vector<long> isAbsorbed = Vector.LessThanOrEqual(left, Vector<double>.Zero);
            state[i] = Vector.ConditionalSelect(isAbsorbed, Vector<double>.Zero, (along * along) + (across * across));
        }
    }

    public void FinishBlock(double start, Span<double> values) => BulkMath.ScaledPower(values, 1 / q, start);

    private double Move(double x, double variate, in Stride stride, ref RandomStream random) =>
        stride.Shift == 0 ? x : Math.Pow(Survivor((stride.Growth * Math.Pow(x, q)) - (stride.Shift * variate), stride.Spread, ref random), 1 / q);
}
