using ExactSim.Sampling;

namespace ExactSim.Distributions;

/// <summary>How shifted Poisson variates are drawn. Every method is exact.</summary>
public enum ShiftedPoissonMethod
{
    /// <summary>A table with rejection in the tails, equally fast for all parameters.</summary>
    Auto,

    /// <summary>Kang's algorithm 1: a search of the distribution function from 0 upwards.</summary>
    Inversion,

    /// <summary>Kang's algorithm 2: rejection from Poisson's law.</summary>
    Rejection,

    /// <summary>Kang's algorithm 3: a gamma variate below the rate, then a Poisson count over what is left of it.</summary>
    GammaPoisson,
}

/// <summary>Draws of the shifted Poisson law of Kang (2014), in which P(n) is proportional to rate^n / Γ(shift + n + 1).</summary>
/// <param name="Shift">0, which gives Poisson's law, or from 1e-100 to 1e100.</param>
/// <param name="Rate">From 0 to 1e18.</param>
public sealed record ShiftedPoissonProblem(double Shift, double Rate)
{
    /// <summary>A named method is refused if one draw is expected to take more iterations than this.</summary>
    public const double MaxIterations = 1e7;

    /// <summary>The method.</summary>
    public ShiftedPoissonMethod Method { get; init; }

    /// <summary>Checks the problem, and readies it for sampling.</summary>
    /// <exception cref="ExactSimException">A parameter is out of range, or the method would practically never finish.</exception>
    public Simulation<WholeVariate, long> Prepare()
    {
        if (Shift is not (0 or (>= LawCatalog.MinShape and <= LawCatalog.MaxShape)))
        {
            throw ExactSimException.Invalid($"-Shift is {Shift}, but must be 0, or from 1e-100 to 1e100.");
        }

        if (Rate is not (>= 0 and <= LawCatalog.MaxCount))
        {
            throw ExactSimException.Invalid($"-Rate is {Rate}, but must be from 0 to 1e18.");
        }

        if (!Enum.IsDefined(Method))
        {
            throw ExactSimException.Invalid($"-Method is {Method}, but must be one of {string.Join(", ", Enum.GetNames<ShiftedPoissonMethod>())}.");
        }

        var law = new ShiftedPoisson(Shift, Rate);
        if (Method == ShiftedPoissonMethod.Auto)
        {
            return law.PrepareWhole();
        }

        double digits = KangSampler.LogIterations(law, Method) / Math.Log(10);
        if (digits <= Math.Log10(MaxIterations))
        {
            return new KangSampler(law, Method).Named(law.Expression, Method);
        }

        FormattableString cost = digits < 300 ? (FormattableString)$"{Math.Pow(10, digits):0.0#e0}" : $"10^{digits:G6}";
        throw ExactSimException.Limit(
            $"-Method {Method} is expected to take {cost} iterations for each draw at -Shift {Shift} and -Rate {Rate}, and the limit is {MaxIterations:0e0}.",
            $"Use -Method Auto, which is exact too, and fast for all parameters.");
    }
}
