using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Distributions.Truncations;

/// <summary>Blocks of draws from a truncated law of real numbers. Where the window holds much of the law, its own vector draws are sifted.</summary>
internal sealed class WindowFilter(Distribution law, Truncation truncation)
{
    /// <summary>From this probability on, sifting is the quicker.</summary>
    private const double LeastChance = 0.1;

    /// <summary>Sifting judges rounded draws, so one spacing of the doubles at a bound may hold no more probability than this.</summary>
    private const double MostBlur = 1e-13;

    /// <summary>After so many blocks the hat draws the rest. Either way a draw is exact.</summary>
    private const int MostBlocks = 20;

    private readonly int blocks =
        truncation.LogChance >= Math.Log(LeastChance) && IsSharp(law, truncation.Low) && IsSharp(law, truncation.High) ? MostBlocks : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ref LaneStream lanes, Span<double> values)
    {
        Span<double> tried = stackalloc double[LaneStream.Block];
        (double low, double high) = (truncation.Low, truncation.High);
        int kept = 0;
        for (int block = 0; block < blocks && kept < values.Length; block++)
        {
            law.Fill(ref lanes, tried);
            for (int i = 0; i < tried.Length && kept < values.Length; i++)
            {
                values[kept] = tried[i];
                kept += Unsafe.BitCast<bool, byte>((tried[i] >= low) & (tried[i] <= high));
            }
        }

        foreach (ref double value in values[kept..])
        {
            value = truncation.Draw(ref lanes.Scalar);
        }
    }

    private static bool IsSharp(Distribution law, double bound) =>
        bound == law.Range.Low || bound == law.Range.High || law.Cdf(Math.BitIncrement(bound)) - law.Cdf(Math.BitDecrement(bound)) <= MostBlur;
}
