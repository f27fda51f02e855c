using ExactSim.Diffusions;

namespace ExactSim.Benchmarks;

/// <summary>A price from prices.json.</summary>
internal sealed record PriceCase(
    string Name, ModelDefinition Model, double[] Time, string Level, string LowerLevel, double DiscountRate, string Payoff, double Value, double Error)
{
    public static PriceCase[] All { get; } = Reference.Load<PriceCase>("prices.json");

    public PayoffProblem Problem =>
        new(new JumpDiffusionModel(Model)) { Payoff = [Payoff], Time = Time, Level = Level, LowerLevel = LowerLevel, DiscountRate = DiscountRate };
}
