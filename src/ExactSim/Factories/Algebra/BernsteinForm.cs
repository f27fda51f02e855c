using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Factories.Algebra;

/// <summary>The coefficients of a rational function's top and bottom in Bernstein's basis of one degree.</summary>
internal sealed record BernsteinForm(double[] Top, double[] Bottom)
{
    public const int MaxDegree = 1024;

    /// <summary>The range of the coefficients' quotients, which holds the function's. It is null until the bottom's coefficients are of one sign.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Interval? Range()
    {
        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        for (int k = 0; k < Top.Length; k++)
        {
            if (Bottom[k] > 0)
            {
                low = Math.Min(low, Top[k] / Bottom[k]);
                high = Math.Max(high, Top[k] / Bottom[k]);
            }
            else if (Bottom[k] < 0 || Top[k] != 0)
            {
                return null;
            }
        }

        return new Interval(low, high);
    }

    /// <summary>The forms of a function over an interval, from its own degree up. Their ranges close in on the function's.</summary>
    public static IEnumerable<BernsteinForm> Of(Ratio ratio, double low, double high)
    {
        // With u = x / (1 - x), the point at x across the interval is (low + high u) / (1 + u), and u^k stands for x^k (1 - x)^(d - k).
        Ratio from = Ratio.Constant(low), to = Ratio.Constant(high);
        BigInteger common = from.Bottom[0] * to.Bottom[0];
        IntegerPolynomial point = new(from.Top[0] * to.Bottom[0], to.Top[0] * from.Bottom[0]), unit = new(common, common);
        int degree = ratio.Degree;
        IntegerPolynomial top = ratio.Top.At(point, unit, degree), bottom = ratio.Bottom.At(point, unit, degree);
        IntegerPolynomial binomials = IntegerPolynomial.One.At(point, new IntegerPolynomial(1, 1), degree);
        BigInteger scale = bottom[0];
        if (scale.Sign * bottom[degree].Sign <= 0)
        {
            yield break;
        }

        double[] Read(IntegerPolynomial scaled) => [.. Enumerable.Range(0, degree + 1).Select(k => Ratio.Divide(scaled[k], binomials[k] * scale))];
        for (var form = new BernsteinForm(Read(top), Read(bottom)); form.Top.Length <= MaxDegree + 1; form = new(Raise(form.Top), Raise(form.Bottom)))
        {
            yield return form;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Raise(double[] coefficients)
    {
        int degree = coefficients.Length;
        double[] raised = [.. coefficients, coefficients[^1]];
        for (int k = 1; k < degree; k++)
        {
            raised[k] = coefficients[k] + ((coefficients[k - 1] - coefficients[k]) * k / degree);
        }

        return raised;
    }
}
