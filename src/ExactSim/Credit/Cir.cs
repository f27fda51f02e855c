namespace ExactSim.Credit;

/// <summary>dX = Kappa (Theta - X) dt + Sigma √X dB, from Start.</summary>
internal readonly record struct Cir(double Kappa, double Theta, double Sigma, double Start)
{
    /// <summary>A volatility below this cannot move the last digit of an intensity.</summary>
    private const double LeastVolatility = 1e-40;

    /// <summary>Sigma squared. A volatility that is too small to matter is none, since the formulas divide by it.</summary>
    public double Variance => Sigma < LeastVolatility ? 0 : Sigma * Sigma;

    /// <summary>The logarithm of the chance of no event by a time, where events come at this multiple of the process.</summary>
    public double LogSurvival(double loading, double time) => new KilledCir(this, loading).LogSurvival(Start, time);
}
