using ExactSim.Formulas;

namespace ExactSim.Diffusions.Analysis;

/// <summary>The families of diffusions whose transitions are known.</summary>
internal enum ProcessFamily
{
    /// <summary>Brownian motion, or with a slope the Ornstein-Uhlenbeck process.</summary>
    Gaussian,
    Geometric,
    Cev,
    Cir,
}

/// <summary>A diffusion dX = (Constant + Slope X) dt + Sigma X^Power dB of a known family.</summary>
/// <param name="Family">Its family.</param>
/// <param name="Constant">The drift at zero.</param>
/// <param name="Slope">The drift's slope.</param>
/// <param name="Sigma">The volatility at one.</param>
/// <param name="Power">The volatility's power of X.</param>
/// <param name="NeedsPositive">Whether the formulas have this form only from zero up.</param>
internal sealed record KnownProcess(ProcessFamily Family, double Constant, double Slope, double Sigma, double Power, bool NeedsPositive)
{
    /// <summary>For a geometric motion, the drift of log X.</summary>
    public double LogDrift => Slope - (Sigma * Sigma / 2);

    /// <summary>The family of a process's drift and volatility, however they are arranged; null if there is none.</summary>
    public static KnownProcess? Recognize(Process process) =>
        process.HasWalls ? null : Recognize(process, positive: false) ?? (process.InitialValue >= 0 ? Recognize(process, positive: true) : null);

    private static KnownProcess? Recognize(Process process, bool positive)
    {
        if (PowerSum.Expand(process.Drift.Expr, Coefficient.X, positive) is not { } drift || !drift.HasOnly(0, 1)
            || PowerSum.Expand(process.Volatility.Expr, Coefficient.X, positive) is not { Terms.Count: <= 1 } volatility)
        {
            return null;
        }

        double constant = drift[0];
        double power = volatility.Single?.Power ?? 0;
        ProcessFamily? family = power switch
        {
            // A constant volatility carries paths across zero, so the form must hold on both sides.
            0 => positive ? null : ProcessFamily.Gaussian,
            1 when constant == 0 => ProcessFamily.Geometric,
            < 1 when positive && constant == 0 => ProcessFamily.Cev,
            0.5 when constant > 0 => ProcessFamily.Cir,
            _ => null,
        };
        return family is null ? null : new KnownProcess(family.Value, constant, drift[1], volatility.Single?.Coefficient ?? 0, power, positive);
    }
}
