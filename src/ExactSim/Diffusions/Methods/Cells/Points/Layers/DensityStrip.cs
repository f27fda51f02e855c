using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>A density on a short range, as a polynomial in a variable that runs from -1 to 1 across it.</summary>
internal sealed class DensityStrip
{
    private readonly ShortPolynomial density;
    private readonly double middle, half, ceiling;

    public DensityStrip(Interval range, ReadOnlySpan<double> coefficients)
    {
        coefficients.CopyTo(density);
        middle = range.Middle;
        half = range.Width / 2;
        ceiling = coefficients[0] + Polynomial.Variation(coefficients, 1);
        Mass = Math.Max(0, half * Polynomial.Integral(coefficients, -1, 1));
    }

    public double Mass { get; }

    /// <summary>A draw by rejection, which needs some mass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Draw(ref RandomStream random)
    {
        while (true)
        {
            double u = (2 * random.NextUniform()) - 1;
            if (ceiling * random.NextUniform() < density.At(u))
            {
                return middle + (half * u);
            }
        }
    }
}
