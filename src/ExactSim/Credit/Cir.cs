namespace ExactSim.Credit;

/// <summary>dX = Kappa (Theta - X) dt + Sigma √X dB, from Start.</summary>
internal readonly record struct Cir(double Kappa, double Theta, double Sigma, double Start)
{
    /// <summary>Sigma squared. A volatility that is too small to move the last digit of an intensity is none, since the formulas divide by it.</summary>
    public double Variance => Sigma < 1e-40 ? 0 : Sigma * Sigma;
}
