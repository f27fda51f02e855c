using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace ExactSim.Inference.Chains;

/// <summary>
/// Learns a random walk's steps during burn-in. The walk first moves along one axis at a time, and each axis finds its own length,
/// whatever its scale. After each window of such sweeps the axes are turned and stretched to fit the points visited, so a narrow ridge
/// is followed ever faster. The last tenth of burn-in tunes one factor for steps along all axes at once.
/// </summary>
internal sealed class Tuner
{
    /// <summary>The best acceptance rate in one dimension, and the best step in standard deviations (Gelman, Roberts and Gilks 1996).</summary>
    private const double AxisRate = 0.44, BestStep = 2.38;

    private readonly int size;
    private readonly double[] lengths, position, mean, gap;
    private readonly (int Turns, bool Accepted)[] history;
    private readonly double[,] products;
    private double[][] axes;
    private long windowStart, windowEnd;

    public Tuner(double[] sizes, long burnIn)
    {
        size = sizes.Length;
        axes = [.. sizes.Select((length, axis) => sizes.Select((_, i) => i == axis ? length : 0).ToArray())];
        lengths = [.. sizes.Select(_ => 1.0)];
        position = new double[size];
        mean = new double[size];
        gap = new double[size];
        history = new (int, bool)[size];
        products = new double[size, size];
        Sweeps = burnIn - (burnIn / 10);
        OpenWindow(0);
    }

    /// <summary>The iterations of burn-in that move one axis at a time.</summary>
    public long Sweeps { get; }

    /// <summary>The factor for steps along all axes at once.</summary>
    public double Scale { get; private set; } = 1;

    public double Length(int axis) => lengths[axis];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(double[] point, int axis, double length)
    {
        double[] direction = axes[axis];
        for (int i = 0; i < point.Length; i++)
        {
            point[i] += length * direction[i];
        }
    }

    // Kesten's (1958) rule: the gain falls only when the outcome changes, so a length that is far out is corrected at full speed.
    public void Learn(int axis, double length, bool accepted)
    {
        position[axis] += accepted ? length : 0;
        history[axis] = (history[axis].Turns + (accepted == history[axis].Accepted ? 0 : 1), accepted);
        lengths[axis] *= Math.Exp(((accepted ? 1 : 0) - AxisRate) * 2 / Math.Sqrt(1 + history[axis].Turns));
        lengths[axis] = Math.Clamp(lengths[axis], 1e-100, 1e120);
    }

    public void LearnScale(bool accepted, long iteration) => Scale *= Math.Exp(((accepted ? 1 : 0) - (0.234 + (0.206 / size))) * 2 / (iteration - Sweeps + 20));

    // Positions are counted along the axes, in which the covariance is well scaled however narrow the ridge.
    public void EndSweep(long iteration)
    {
        double count = iteration + 1 - windowStart;
        for (int i = 0; i < size; i++)
        {
            gap[i] = position[i] - mean[i];
            mean[i] += gap[i] / count;
            for (int j = 0; j <= i; j++)
            {
                products[i, j] += gap[i] * gap[j] * (count - 1) / count;
            }
        }

        if (iteration + 1 == windowEnd)
        {
            Refit(count);
            OpenWindow(windowEnd);
        }
    }

    // Short windows find the ridge, and one long one measures it.
    private void OpenWindow(long start)
    {
        windowStart = start;
        windowEnd = start + Math.Max(40 + (4 * size), start / 8);
        windowEnd = windowEnd > Sweeps / 2 ? Sweeps : windowEnd;
        Array.ForEach<Array>([position, mean, history, products], Array.Clear);
    }

    // The covariance is blended with what the lengths imply, which keeps it positive definite and tames a short window's noise.
    private void Refit(double count)
    {
        double weight = 5 + size;
        double[] implied = Array.ConvertAll(lengths, length => length / BestStep);
        double[] spread = [.. implied.Select((sd, i) => Math.Sqrt((products[i, i] + (weight * sd * sd)) / (count + weight)))];
        Matrix<double> factor = Matrix<double>.Build
            .Dense(size, size, (i, j) => i == j ? 1 + 1e-9 : products[Math.Max(i, j), Math.Min(i, j)] / (count + weight) / spread[i] / spread[j])
            .Cholesky().Factor;
        double[][] turned = Array.ConvertAll(axes, _ => new double[size]);
        for (int axis = 0; axis < size; axis++)
        {
            for (int old = axis; old < size; old++)
            {
                Move(turned[axis], old, spread[old] * factor[old, axis]);
            }
        }

        axes = turned;
        Scale = BestStep / Math.Sqrt(size);
        Array.Fill(lengths, BestStep);
    }
}
