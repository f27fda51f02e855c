using System.Runtime.InteropServices;
using ExactSim.Numerics;

namespace ExactSim.Diffusions;

/// <summary>Factors a system's correlation matrices. It keeps the last, since the matrix that was checked is mostly the one that a method then needs.</summary>
internal sealed class CorrelationRoots
{
    private Factored? last;

    /// <summary>The factor, which the caller must not change.</summary>
    /// <param name="matrix">The correlations.</param>
    /// <param name="parameter">The parameter that errors name.</param>
    public double[,] Of(double[,] matrix, string parameter)
    {
        Factored? known = last;
        if (known is null || !Entries(known.Matrix).SequenceEqual(Entries(matrix)))
        {
            last = known = new((double[,])matrix.Clone(), CovarianceFactor.Of(matrix, parameter));
        }

        return known.Root;
    }

    private static ReadOnlySpan<double> Entries(double[,] matrix) => MemoryMarshal.CreateReadOnlySpan(ref matrix[0, 0], matrix.Length);

    private sealed record Factored(double[,] Matrix, double[,] Root);
}
