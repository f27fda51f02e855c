using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace ExactSim.Numerics;

/// <summary>The coefficients of a polynomial, from the constant on, held in place so that a few vector steps sum them.</summary>
[InlineArray(MaxTerms)]
internal struct ShortPolynomial
{
    /// <summary>Six vectors.</summary>
    public const int MaxTerms = 24;

    private double constant;

    /// <summary>Estrin's scheme, in which each lane sums every fourth power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double At(double u)
    {
        ref Four terms = ref Unsafe.As<double, Four>(ref Unsafe.AsRef(in constant));
        double square = u * u;
        var fourth = Vector256.Create(square * square);
        Four eighth = fourth * fourth;
        Four early = Vector256.FusedMultiplyAdd(Unsafe.Add(ref terms, 1), fourth, terms);
        Four midway = Vector256.FusedMultiplyAdd(Unsafe.Add(ref terms, 3), fourth, Unsafe.Add(ref terms, 2));
        Four late = Vector256.FusedMultiplyAdd(Unsafe.Add(ref terms, 5), fourth, Unsafe.Add(ref terms, 4));
        Four lanes = Vector256.FusedMultiplyAdd(Vector256.FusedMultiplyAdd(late, eighth, midway), eighth, early);
        Vector128<double> pair = Vector128.FusedMultiplyAdd(lanes.GetUpper(), Vector128.Create(square), lanes.GetLower());
        return Math.FusedMultiplyAdd(pair[1], u, pair[0]);
    }
}
