using System.Runtime.CompilerServices;

namespace ExactSim.Diffusions.Methods.Linear;

/// <summary>
/// What holds on every part of a <see cref="Propagator"/>'s stretch, whatever the path's state: how many terms its polynomials need there, and
/// how far a variable can stray from its chord. The bounds are derived in docs/linear-systems.md.
/// </summary>
internal sealed class StretchBounds
{
    /// <summary>Over this share, what a changing kernel or flow adds to a Brownian bridge is rounding: it goes as the share to the power 3/2.</summary>
    private const double BrownianToRounding = 1.0 / (1L << 36);

    /// <summary>Over this one, the bend of a drift or a level is: it goes as the square.</summary>
    private const double StraightToRounding = 1.0 / (1L << 27);

    private const int Octaves = 64;

    private readonly int[] noiseTerms, curveTerms;

    public StretchBounds(LinearSystem system, Propagator stretch, Barrier[] barriers)
    {
        MatrixSeries flow = stretch.Flow, noise = stretch.Noise;
        noiseTerms = TermsByOctave([stretch.Kernel], extraPower: 0.5);
        curveTerms = barriers is [] ? noiseTerms : TermsByOctave([stretch.Kernel, flow, noise, stretch.Curves], extraPower: 0);
        Spreads = new double[system.Size];
        NoiseSlopes = new double[system.Size];
        double[] ofIntegrals = new double[system.Size + 1];
        for (int row = 0; row < system.Size; row++)
        {
            double first = Math.Sqrt(system.Motions.VarianceOf(noise.Layout[row], noise.Terms[0].AsSpan(noise.Layout.Starts[row])));
            Spreads[row] = first + noise.Variation(row);
            ofIntegrals[row] = first + stretch.Kernel.Variation(row);
            for (int entry = noise.Layout.Starts[row]; entry < noise.Layout.Starts[row + 1]; entry++)
            {
                NoiseSlopes[row] += noise.Most(entry, derivative: 1);
            }
        }

        Reaches = flow.MostTimes(ofIntegrals, derivative: 0);
        Slopes = barriers is [] ? [] : flow.MostTimes(ofIntegrals, derivative: 1);
        Bends = barriers is [] ? [] : flow.MostTimes(ofIntegrals, derivative: 2);

        bool IsBent(Barrier barrier) => Enumerable.Range(flow.Layout.Starts[barrier.Coordinate], flow.Layout[barrier.Coordinate].Count)
            .Any(entry => flow.Most(entry, derivative: 2) > 0);
        BrownianShare = stretch.Kernel.Degree > 0 || Array.Exists(barriers, barrier => Slopes[barrier.Coordinate] > 0) ? BrownianToRounding
            : stretch.Curves.Degree > 1 || Array.Exists(barriers, IsBent) ? StraightToRounding
            : 1;
    }

    /// <summary>For each coordinate, a bound on the volatility of its own noise.</summary>
    public double[] Spreads { get; }

    /// <summary>For each, a bound on how fast the factors of its noise change, all together.</summary>
    public double[] NoiseSlopes { get; }

    /// <summary>For each, the sum over its row of the flow of a bound on each entry, times one on the volatility of that entry's element of X.</summary>
    public double[] Reaches { get; }

    /// <summary>The same with the entries' first derivatives.</summary>
    public double[] Slopes { get; }

    /// <summary>The same with their second derivatives.</summary>
    public double[] Bends { get; }

    /// <summary>The share of the stretch over which the distances to the levels are Brownian bridges, to rounding.</summary>
    public double BrownianShare { get; }

    /// <summary>The terms that the kernel needs on any part of this share, and so the coefficients of the noise that count there.</summary>
    public int NoiseTerms(double share) => noiseTerms[OctaveOf(share)];

    /// <summary>Those that every polynomial of a search needs.</summary>
    public int CurveTerms(double share) => curveTerms[OctaveOf(share)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int OctaveOf(double share) => Math.Clamp(-Math.ILogB(Math.BitDecrement(share)) - 1, 0, Octaves - 1);

    // On a part of length h, term k is at most h^k times the sum over j of (j choose k) times the size of term j on the whole.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] TermsByOctave(MatrixSeries[] all, double extraPower)
    {
        double[] sizes = new double[all.Max(series => series.Terms.Length)];
        foreach (MatrixSeries series in all)
        {
            for (int entry = 0; entry < series.Layout.Count; entry++)
            {
                double whole = series.Most(entry, derivative: 0);
                for (int k = 0; k <= series.Degree && whole > 0; k++)
                {
                    sizes[k] = Math.Max(sizes[k], Math.Abs(series.Terms[k][entry]) / whole);
                }
            }
        }

        // Horner's rule, repeated, shifts the polynomial of the sizes by 1.
        for (int done = 0; done < sizes.Length; done++)
        {
            for (int k = sizes.Length - 2; k >= done; k--)
            {
                sizes[k] += sizes[k + 1];
            }
        }

        int[] counts = new int[Octaves];
        for (int octave = 0, count = sizes.Length; octave < Octaves; octave++)
        {
            while (count > 1 && Math.ScaleB(sizes[count - 1], -(int)(octave * (count - 1 + extraPower))) < MatrixSeries.Rounding / 2)
            {
                count--;
            }

            counts[octave] = count;
        }

        return counts;
    }
}
