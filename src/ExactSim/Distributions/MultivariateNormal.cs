using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Distributions;

/// <summary>The multivariate normal law.</summary>
public static class MultivariateNormal
{
    /// <summary>Checks the law, and readies it for sampling. The covariance may be singular; the mean is 0 if it is null.</summary>
    /// <exception cref="ExactSimException">The sizes differ, or the covariance is not symmetric and positive semidefinite.</exception>
    public static Simulation<VectorVariate<double>, double> Prepare(IReadOnlyList<double>? mean, double[,] covariance) =>
        Prepare(mean, covariance, byBoxMuller: false);

    /// <summary>The same, from Box and Muller's normals if that is asked for.</summary>
    internal static Simulation<VectorVariate<double>, double> Prepare(IReadOnlyList<double>? mean, double[,] covariance, bool byBoxMuller)
    {
        double[,] factor = CovarianceFactor.Of(covariance, "Covariance");
        int size = factor.GetLength(0);
        double[] centre = mean is null ? new double[size] : [.. mean];
        if (centre.Length != size)
        {
            throw ExactSimException.Invalid($"-Mean has {centre.Length} numbers, but -Covariance has {size} rows. Give one mean for each row.");
        }

        if (!centre.All(double.IsFinite))
        {
            throw ExactSimException.Invalid($"-Mean has an entry that is not a finite number. Give one that is.");
        }

        return new NormalVectorSampler(centre, factor, byBoxMuller).Named(byBoxMuller ? nameof(BoxMuller) : nameof(MultivariateNormal), centre, covariance);
    }

    private sealed class NormalVectorSampler(double[] mean, double[,] factor, bool byBoxMuller) : VectorSampler<double>(mean.Length)
    {
        private readonly int size = mean.Length;

        // The factor's columns that are not zero, padded to whole vectors.
        private readonly Vector<double>[][] columns =
            [.. Enumerable.Range(0, mean.Length)
                .Select(j => mean.Select((_, i) => factor[i, j]).ToArray())
                .Where(column => column.Any(entry => entry != 0))
                .Select(Padded)];

        private readonly Vector<double>[] centre = Padded(mean);

        public override string Method => byBoxMuller ? nameof(BoxMuller) : base.Method;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected internal override void Fill(in StreamFamily streams, long first, Span<double> rows, CancellationToken cancellation)
        {
            double[] scratch = ArrayPool<double>.Shared.Rent(centre.Length * Vector<double>.Count);
            Span<Vector<double>> sum = scratch.AsSpan().Vectors()[..centre.Length];
            for (; !rows.IsEmpty; rows = rows[size..])
            {
                RandomStream random = streams[first++];
                sum.Clear();
                double? spare = null;
                foreach (Vector<double>[] column in columns)
                {
                    var normal = new Vector<double>(byBoxMuller ? BoxMuller.Next(ref spare, ref random) : random.NextNormal());
                    for (int i = 0; i < sum.Length; i++)
                    {
                        sum[i] += normal * column[i];
                    }
                }

                for (int i = 0; i < sum.Length; i++)
                {
                    sum[i] += centre[i];
                }

                scratch.AsSpan(0, size).CopyTo(rows);
            }

            ArrayPool<double>.Shared.Return(scratch);
        }

        private static Vector<double>[] Padded(double[] values)
        {
            Array.Resize(ref values, values.Length + Vector<double>.Count - 1);
            return values.AsSpan().Vectors().ToArray();
        }
    }
}
