using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The integral in z of a function of t and z over one box, as the polynomial that interpolates it at Chebyshev's points.</summary>
internal sealed class SurfacePatch
{
    /// <summary>The number of points in each direction.</summary>
    public const int Nodes = 15;

    /// <summary>The integral's terms in z.</summary>
    private const int Terms = Nodes + 1;

    /// <summary>Newton's method has doubled its digits once more when its step is below this share of the box.</summary>
    private const double LastNewtonStep = 1e-8;

    private const int MaxNewtonSteps = 40;

    /// <summary>Chebyshev's last coefficients are dropped while they are below this share of the function.</summary>
    private const double Rounding = 1e-15;

    private static readonly double[][] Cosines =
        [.. Enumerable.Range(0, Nodes).Select(k => Enumerable.Range(0, Nodes).Select(node => double.CosPi(k * (node + 0.5) / Nodes)).ToArray())];

    private static readonly double[] Points = Cosines[1];

    // A row for each power of time, and in it the coefficients of the powers of z. Both are scaled to run from -1 to 1.
    private readonly double[] coefficients = new double[Nodes * Terms];
    private readonly double middle, radius, middleTime, perTime;
    private readonly int lastRow;

    /// <param name="places">The range of z.</param>
    /// <param name="times">The range of t.</param>
    /// <param name="column">For a z, the function of t there.</param>
    public SurfacePatch(Interval places, Interval times, Func<double, Func<double, double>> column)
    {
        middle = places.Middle;
        radius = places.Width / 2;
        middleTime = times.Middle;
        perTime = times.Width > 0 ? 2 / times.Width : 0;
        double[][] inTime = Array.ConvertAll(Points, place =>
        {
            Func<double, double> f = column(middle + (radius * place));
            return Powers(Array.ConvertAll(Points, time => f(middleTime + (times.Width / 2 * time))));
        });

        lastRow = Math.Max(0, inTime.Max(powers => Array.FindLastIndex(powers, term => term != 0)));
        for (int row = 0; row <= lastRow; row++)
        {
            double[] inSpace = Powers(Array.ConvertAll(inTime, powers => powers[row]));
            for (int k = 0; k < Nodes; k++)
            {
                coefficients[(row * Terms) + k + 1] = radius * inSpace[k] / (k + 1);
            }
        }
    }

    /// <summary>Where the next patches begin; infinite where a level ends the surface.</summary>
    public required Interval Span { get; init; }

    /// <summary>The patch at one time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Collapse(double t, ref Section section)
    {
        var time = Vector256.Create((t - middleTime) * perTime);
        ReadOnlySpan<Vector256<double>> rows = MemoryMarshal.Cast<double, Vector256<double>>(coefficients);
        Vector256<double> first = default, second = default, third = default, fourth = default;
        for (int row = 4 * lastRow; row >= 0; row -= 4)
        {
            ReadOnlySpan<Vector256<double>> own = rows.Slice(row, 4);
            first = Vector256.MultiplyAddEstimate(first, time, own[0]);
            second = Vector256.MultiplyAddEstimate(second, time, own[1]);
            third = Vector256.MultiplyAddEstimate(third, time, own[2]);
            fourth = Vector256.MultiplyAddEstimate(fourth, time, own[3]);
        }

        first.CopyTo(section[..4]);
        second.CopyTo(section[4..8]);
        third.CopyTo(section[8..12]);
        fourth.CopyTo(section[12..]);
    }

    /// <summary>The integral from the patch's middle to z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(in Section section, double z) => Evaluate(section, (z - middle) / radius).Value;

    /// <summary>The z at which that integral has this value. The integrand must be positive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Solve(in Section section, double value)
    {
        double linear = value / section[1];
        double place = Math.Clamp(linear - (section[2] / section[1] * linear * linear), -1, 1);
        double step = 1;
        for (int i = 0; i < MaxNewtonSteps && Math.Abs(step) > LastNewtonStep; i++)
        {
            (double reached, double slope) = Evaluate(section, place);
            step = (reached - value) / slope;
            place -= step;
        }

        return middle + (radius * place);
    }

    // The even and the odd powers are summed side by side.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Value, double Slope) Evaluate(in Section section, double u)
    {
        double square = u * u;
        double even = 0, odd = 0, evenSlope = 0, oddSlope = 0;
        for (int k = Terms - 2; k >= 0; k -= 2)
        {
            evenSlope = (evenSlope * square) + even;
            oddSlope = (oddSlope * square) + odd;
            even = (even * square) + section[k];
            odd = (odd * square) + section[k + 1];
        }

        return (even + (u * odd), odd + (2 * u * (evenSlope + (u * oddSlope))));
    }

    // From values at the points, through Chebyshev's coefficients, to those of the powers.
    private static double[] Powers(double[] values)
    {
        double[] powers = new double[Nodes], previous = new double[Nodes], current = new double[Nodes];
        current[0] = 1;
        double noise = Rounding * values.Max(Math.Abs);
        double[] weights =
            [.. Enumerable.Range(0, Nodes).Select(k => values.Select((value, node) => value * Cosines[k][node]).Sum() * (k == 0 ? 1 : 2) / Nodes)];
        foreach ((int k, double weight) in weights.Take(1 + Array.FindLastIndex(weights, each => Math.Abs(each) > noise)).Index())
        {
            double[] next = new double[Nodes];
            for (int j = 0; j < Nodes; j++)
            {
                powers[j] += weight * current[j];
                next[j] = (j == 0 ? 0 : (k == 0 ? 1 : 2) * current[j - 1]) - previous[j];
            }

            previous = current;
            current = next;
        }

        return powers;
    }

    /// <summary>The coefficients of the powers of z at one time.</summary>
    [InlineArray(Terms)]
    internal struct Section
    {
        private double coefficient;
    }
}
