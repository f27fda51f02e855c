using ExactSim.Factories.Planning;
using ExactSim.Factories.Schemes;

namespace ExactSim.Factories;

/// <summary>Tosses with probability a(0) - a(1) p + a(2) p² - ..., where 1 >= a(0) >= a(1) >= ... >= 0 (proposition 3.4).</summary>
/// <param name="Coefficient">a(n), for n from 0.</param>
public sealed record SeriesProblem(Sequence Coefficient) : FactoryProblem
{
    /// <summary>Before any draw, a formula is checked as draws check it up to the first of these, and for more than rounding up to the second.</summary>
    private const int CheckedTerms = 100, ScannedTerms = 100_000;

    /// <summary>Far out, a formula may rise by this much through its own rounding.</summary>
    private const double FarRounding = 1e-9;

    /// <summary>Whether every term is added instead. The coefficients then need not fall, but must add up to at most 1.</summary>
    public bool IsPositive { get; init; }

    private protected override FactoryPlan Plan()
    {
        RefuseMagnitude(nameof(Coefficient));
        Func<long, long, double> term = Coefficient.Bind(nameof(Coefficient), ScopeOf("n"));
        double Next(long n, double previous) => Checked(term(n, 0), n, previous);

        if (!Coefficient.CallsOut)
        {
            CheckAhead(term);
        }

        Factory factory = IsPositive ? new PositiveSeries(Next, InputCoin.First) : new AlternatingSeries(Next, InputCoin.First);
        return new FactoryPlan(factory, Coefficient, IsPositive) { CallsOut = Coefficient.CallsOut };
    }

    // No draw gets past a coefficient of 0, or a sum of 1, so none would show a fault beyond. One at n changes the probability by p^n at most.
    private void CheckAhead(Func<long, long, double> term)
    {
        double least = 1, sum = 0;
        for (int n = 0; n < ScannedTerms; n++)
        {
            double value = term(n, 0);
            if (n >= CheckedTerms && !double.IsFinite(value))
            {
                // The parts of a formula such as 3^n/factorial(n) have overflowed, long after it has ceased to matter.
                return;
            }

            if (n < CheckedTerms || value < -FarRounding || value > (IsPositive ? 1 : least) + FarRounding)
            {
                Checked(value, n, least);
            }

            least = n < CheckedTerms ? value : Math.Min(least, value);
            sum = IsPositive ? PositiveSeries.CheckSum(sum + value, n) : 0;
        }
    }

    private double Checked(double value, long n, double previous)
    {
        if (value is not (>= 0 and <= 1 + Carrier.Rounding))
        {
            throw ExactSimException.Invalid(
                $"-Coefficient is {value} at n = {n}, but must be from 0 to 1. Give the size of each coefficient, without its sign, for n from 0.");
        }

        if (!IsPositive && value > previous * (1 + Carrier.Rounding))
        {
            throw ExactSimException.Invalid(
                $"-Coefficient increases from {previous} at n = {n - 1} to {value} at n = {n},",
                $"and an alternating series needs coefficients that never do. Give the sum as -Function instead.");
        }

        return value;
    }
}
