using ExactSim.Benchmarks;

namespace ExactSim.Tests.Inference;

/// <summary>A density with its proposal, and what quadrature says of it.</summary>
internal sealed record TargetCase(string Density, string Proposal, double Integral, double MeanOfAtan, double[] Points, double[] Cdf)
{
    /// <summary>The first is the lecture notes' rippled t density.</summary>
    public static TargetCase[] All { get; } = Reference.Load<TargetCase>("targets.json");

    public static TheoryData<int> Numbers => [.. Enumerable.Range(0, All.Length)];
}
