using ExactSim.Benchmarks;
using MathNet.Numerics.Distributions;

namespace ExactSim.Tests;

/// <summary>Exact draws of random models against the grid solver. <c>build.ps1 Accuracy</c> takes hundreds.</summary>
public class RandomModelTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 12)];

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Seeds))]
    public void AgreesWithTheGridSolver(int seed) => Agree.Scores(new RandomModel(seed).Scores(100_000, seed: 1));

    [Fact]
    public void TheGridSolverFindsAKnownChance()
    {
        // Brownian motion reaches the line 1 - t/2 by time 1 as one with drift 1/2 reaches 1.
        var problem = new GridProblem((_, _) => 0, (_, _) => 1, Start: 0, Horizon: 1) { Ends = (-8, 2), Upper = t => 1 - (t / 2) };
        (double chance, double error) = GridSolver.Solve(problem)[0];
        Assert.Equal(Normal.CDF(0, 1, -0.5) + (Math.E * Normal.CDF(0, 1, -1.5)), chance, 2e-5);
        Assert.InRange(error, 0, 1e-4);
    }
}
