using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Copulas;

/// <summary>
/// Frank's copula, with generator -log(1 - (1 - e^-θ) e^-t) / θ and a logarithmic frailty, which is drawn as Kemp's (1981) mixture of
/// geometric laws. In two dimensions, changing the sign of θ turns one coordinate over.
/// </summary>
internal sealed class FrankCopula(int dimension, double theta) : ArchimedeanCopula(CopulaFamily.Frank, dimension, theta)
{
    /// <summary>Below exp(-40), 1 - e^-t is t to the last digit.</summary>
    private const double Tiny = -40;

    protected override double Tau => Strength == Smallest ? 0 : double.CopySign(TauOf(Strength), Theta);

    private double Strength => Math.Abs(Theta);

    /// <summary>Bisects log θ.</summary>
    public static double ThetaOf(double tau)
    {
        double low = Smallest, high = Largest;
        for (int step = 0; step < 64; step++)
        {
            double middle = Math.Sqrt(low * high);
            (low, high) = TauOf(middle) < Math.Abs(tau) ? (middle, high) : (low, middle);
        }

        return tau == 0 ? 0 : double.CopySign(Math.Abs(tau) == 1 ? double.PositiveInfinity : high, tau);
    }

    public override void Draw(ref RandomStream random, Span<Tails> point)
    {
        base.Draw(ref random, point);
        point[1] = Theta < 0 ? point[1].Swapped : point[1];
    }

    protected override double DrawLogFrailty(ref RandomStream random)
    {
        // The frailty is 1 + floor(E / r), with r = -log(1 - e^-s). Where that passes 1e17, the floor and the 1 are lost in rounding.
        double s = Strength * random.NextUniform(), exponential = random.NextExponential();
        return s > 700 ? Math.Log(exponential) + s : Math.Log(1 + Math.Floor(exponential / -LogOneLessExp(s)));
    }

    protected override Tails Generator(double logT)
    {
        double t = Math.Exp(logT), logRise = logT < Tiny ? logT : LogOneLessExp(t), logShare = LogOneLessExp(Strength);
        double upper = Elementary.Softplus(Strength + logShare + logRise) / Strength;
        if (upper < 0.5)
        {
            return Tails.FromUpper(upper);
        }

        // Near 1, the product is taken apart: 1 - (1 - e^-θ) e^-t is (1 - e^-t) + e^(-θ - t).
        double product = Math.Exp(logShare - t);
        return Tails.FromLower(-(product < 0.5 ? Elementary.Log1P(-product) : logRise + Elementary.Softplus(-Strength - t - logRise)) / Strength);
    }

    /// <summary>log(1 - e^-x), in the form that keeps its digits (Mächler 2012).</summary>
    private static double LogOneLessExp(double x) => x < 0.7 ? Math.Log(-Elementary.ExpM1(-x)) : Elementary.Log1P(-Math.Exp(-x));

    /// <summary>1 - 4 (1 - D(θ)) / θ for Debye's function D, by a series in θ or in e^-θ.</summary>
    private static double TauOf(double theta)
    {
        if (theta < 0.2)
        {
            double square = theta * theta;
            return theta * ((1.0 / 9) - (square * ((1.0 / 900) - (square * ((1.0 / 52920) - (square / 2721600))))));
        }

        double integral = Math.PI * Math.PI / 6;
        for (double k = Math.Ceiling(40 / theta); k >= 1; k--)
        {
            integral -= Math.Exp(-k * theta) * (theta + (1 / k)) / k;
        }

        return 1 - (4 / theta * (1 - (integral / theta)));
    }
}
