using System.Runtime.CompilerServices;

namespace ExactSim.Factories.Schemes;

/// <summary>Coefficient number n of a series, from the one before it. Before the first comes 1.</summary>
internal delegate double Coefficients(long n, double previous);

/// <summary>A power series in the input's probability.</summary>
internal abstract class PowerSeries(FactoryMethod method, Factory input) : UnaryFactory(method.ToString(), input)
{
    /// <summary>The terms that a forecast adds up.</summary>
    protected const int ForecastTerms = 400;

    /// <summary>It stops sooner at a term below this.</summary>
    protected const double LeastTerm = 1e-14;
}

/// <summary>The sum of c(n) q^n, where no c(n) is negative and they add up to at most 1: picks n with probability c(n), and requires n heads.</summary>
internal sealed class PositiveSeries(Coefficients next, Factory input) : PowerSeries(FactoryMethod.Series, input)
{
    /// <summary>The sum of a long series may pass 1 by this much through rounding alone.</summary>
    private const double Slack = 1e-10;

    /// <summary>A forecast counts at most this many rounds beyond its last term.</summary>
    private const double MostTailRounds = 1e4;

    /// <summary>No coefficient is above this.</summary>
    public double MostCoefficient { get; init; } = 1;

    public static double CheckSum(double sum, long n) => sum <= 1 + Slack ? sum : throw Excess(sum, n);

    // The pick is made as the heads come, so the first tails ends the draw however far out n lies.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        double u = tosser.Random.NextUniform(), coefficient = 1, sum = 0;
        for (long n = 0; ; n++)
        {
            coefficient = next(n, coefficient);
            sum = CheckSum(sum + coefficient, n);
            if (u < sum)
            {
                return true;
            }

            if (!tosser.Ask(Input))
            {
                return false;
            }
        }
    }

    public override double MostDecided(double p, double rounds) => rounds * (MostCoefficient + (1 - Input.Chance(p)).High);

    protected override Forecast Expect(double q)
    {
        double coefficient = 1, rest = 1, power = 1, chance = 0, flips = 0;
        for (int n = 0; n < ForecastTerms && rest * power > LeastTerm; n++, power *= q)
        {
            coefficient = next(n, coefficient);
            rest -= coefficient;
            chance += coefficient * power;
            flips += rest * power;
        }

        // What is left is taken as one geometric tail.
        return new(chance, flips + (Math.Max(rest, 0) * Math.Min(power / (1 - q), MostTailRounds)));
    }

    private static ExactSimException Excess(double sum, long n) =>
        ExactSimException.Invalid($"-Coefficient adds up to {sum} by n = {n}, but -Method Series needs a sum of at most 1. Scale the coefficients down.");
}

/// <summary>The sum of (-1)^n a(n) q^n, where 1 >= a(0) >= a(1) >= ... >= 0: proposition 3.4, in which P(N &gt; n) = a(n) q^n.</summary>
internal sealed class AlternatingSeries(Coefficients next, Factory input) : PowerSeries(FactoryMethod.AlternatingSeries, input)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        double u = tosser.Random.NextUniform(), coefficient = 1, sum = 0;
        for (long n = 0; ; n++)
        {
            // Even partial sums are upper bounds and odd ones lower bounds. After tails, no later term counts.
            bool isUpper = n % 2 == 0;
            coefficient = next(n, coefficient);
            sum += isUpper ? coefficient : -coefficient;
            if (u < sum != isUpper || !tosser.Ask(Input))
            {
                return u < sum;
            }
        }
    }

    protected override Forecast Expect(double q)
    {
        double coefficient = 1, power = 1, chance = 0, flips = 0;
        for (int n = 0; n < ForecastTerms && Math.Abs(coefficient * power) > LeastTerm; n++, power *= -q)
        {
            coefficient = next(n, coefficient);
            chance += coefficient * power;
            flips += Math.Abs(coefficient * power);
        }

        return new(chance, flips);
    }
}
