using ExactSim.Credit;

namespace ExactSim.Benchmarks;

/// <summary>A portfolio of tests/reference/credit.json, with its known values.</summary>
internal sealed record CreditCase(
    string Name,
    double Horizon,
    Dictionary<string, double> CommonFactor,
    double NoDefault,
    double MeanDefaults,
    double MeanDefaultsError,
    CreditCase.Tail[] AtLeast)
{
    public static CreditCase Named(string name) => Reference.Load<CreditCase>("credit.json").Single(known => known.Name == name);

    public CreditPortfolio Import(CommonFactor factor = null) =>
        CreditPortfolio.Import(PathOf(Name), PathOf($"{Name}-contagion"), factor ?? Credit.CommonFactor.FromNumbers(CommonFactor));

    private static string PathOf(string name) => Path.Combine(AppContext.BaseDirectory, "reference", $"{name}.csv");

    internal sealed record Tail(int Defaults, double Probability, double Error);
}
