using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Copulas;

/// <summary>Gumbel's copula, with generator exp(-t^(1/θ)) and a positive stable frailty, which is drawn by Kanter's (1975) formula.</summary>
internal sealed class GumbelCopula(int dimension, double theta) : ArchimedeanCopula(CopulaFamily.Gumbel, dimension, theta)
{
    protected override double Tau => 1 - (1 / Theta);

    protected override double DrawLogFrailty(ref RandomStream random)
    {
        double angle = random.NextUniform(), index = 1 / Theta;
        return Theta == 1 ? 0
            : Math.Log(double.SinPi(index * angle)) - (Theta * Math.Log(double.SinPi(angle)))
                + ((Theta - 1) * Math.Log(double.SinPi((1 - index) * angle) / random.NextExponential()));
    }

    protected override Tails Generator(double logT) => FromMinusLog(Math.Exp(logT / Theta));
}
