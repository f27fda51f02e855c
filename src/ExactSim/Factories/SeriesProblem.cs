using ExactSim.Factories.Planning;
using ExactSim.Factories.Schemes;

namespace ExactSim.Factories;

/// <summary>Tosses with probability a(0) - a(1) p + a(2) p² - ..., where 1 >= a(0) >= a(1) >= ... >= 0 (proposition 3.4).</summary>
/// <param name="Coefficient">a(n), for n from 0.</param>
public sealed record SeriesProblem(Sequence Coefficient) : FactoryProblem
{
    /// <summary>A formula is checked this far before any draw, and beyond that as draws get there.</summary>
    private const int CheckedTerms = 100;

    /// <summary>Whether every term is added instead. The coefficients then need not fall, but must add up to at most 1.</summary>
    public bool IsPositive { get; init; }

    private protected override Recipe Plan()
    {
        RefuseMagnitude(nameof(Coefficient));
        Func<long, long, double> term = Coefficient.Bind(nameof(Coefficient), ScopeOf("n"));
        double Next(long n, double previous) => Checked(term(n, 0), n, previous);

        double coefficient = 1, sum = 0;
        for (int n = 0; n < (Coefficient.CallsOut ? 0 : CheckedTerms); n++)
        {
            coefficient = Next(n, coefficient);
            sum = IsPositive ? PositiveSeries.CheckSum(sum + coefficient, n) : 0;
        }

        Factory factory = IsPositive ? new PositiveSeries(Next, InputCoin.First) : new AlternatingSeries(Next, InputCoin.First);
        return new Recipe(factory, Coefficient, IsPositive) { CallsOut = Coefficient.CallsOut };
    }

    private double Checked(double value, long n, double previous) =>
        value is not (>= 0 and <= 1 + Carrier.Rounding)
            ? throw ExactSimException.Invalid($"-Coefficient is {value} at n = {n}, but must be from 0 to 1. Give the size of each coefficient, without its sign, for n from 0.")
        : !IsPositive && value > previous * (1 + Carrier.Rounding)
            ? throw ExactSimException.Invalid($"-Coefficient increases from {previous} at n = {n - 1} to {value} at n = {n}, and an alternating series needs coefficients that never do. Give the sum as -Function instead.")
        : value;
}
