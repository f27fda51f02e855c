using System.Text.Json.Serialization;

namespace ExactSim.Benchmarks;

/// <summary>A law's values at one point.</summary>
internal sealed record LawPoint(double X, double LogDensity, double Cdf, double Survival);

/// <summary>A law with values from mpmath, as reference/make-laws.py writes them. The points are in order.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
internal sealed record LawCase(string Law, double Mean, double Variance, LawPoint[] Points)
{
    public static LawCase[] All { get; } = Reference.Load<LawCase>("laws.json");

    public static LawCase Named(string law) => All.Single(known => known.Law == law);
}
