using System.Numerics;

namespace ExactSim.Numerics;

/// <summary>The arithmetic that numbers held as logarithms and intervals of them have in common.</summary>
internal interface ILogValue<T> :
    IAdditionOperators<T, T, T>, ISubtractionOperators<T, T, T>, IMultiplyOperators<T, T, T>, IDivisionOperators<T, T, T>, IUnaryNegationOperators<T, T>
    where T : struct, ILogValue<T>
{
    static abstract T One { get; }

    T Exp();

    T Logarithm();

    /// <summary>log(1 + this), even where this is too small for a double.</summary>
    T Log1P();

    T Pow(double power);

    /// <summary>Any other function, which is taken in doubles by whichever of its two forms fits.</summary>
    T Apply(Func<double, double> evaluate, Func<Interval, Interval> enclose);
}
