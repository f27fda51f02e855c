using ExactSim.Benchmarks;
using ExactSim.Inference;
using ExactSim.Inference.Chains;
using ExactSim.Sampling;

namespace ExactSim.Tests.Inference;

public class DiagnosticsTests
{
    [Fact]
    public void EffectiveCountAndRHatAreThoseOfR() => Assert.All(Reference.Load<Known>("chains.json"), known =>
    {
        long state = 1;
        Trace[] chains = [.. Enumerable.Range(0, known.Chains).Select(_ => new Trace(known.Length, 1))];
        foreach ((int chain, Trace trace) in chains.Index())
        {
            for (double i = 0, x = 0; i < known.Length; i++)
            {
                state = 48271 * state % int.MaxValue;
                x = (known.Phi * x) + (((double)state / int.MaxValue) - 0.5);
                trace.Add(x + (known.Shift * (chain + 1)));
            }
        }

        // Long chains are batched, so they agree only as two estimates of one number do. Coda fits an autoregression to each chain alone.
        double effective = Diagnostics.EffectiveCount(chains).Value;
        Assert.Equal(known.RHat, Diagnostics.RHat(chains), 1e-9);
        Assert.Equal(1, effective / known.EffectiveCount, known.Length / 2 > Trace.MaxBatches ? 0.05 : 1e-9);
        Assert.True(known.RHat > 1.05 || known.Phi < 0 || Math.Abs((effective / known.Coda) - 1) < 0.05, $"{effective} is far from coda's {known.Coda}");
    });

    [Fact, Trait("Speed", "Slow")]
    public void IntervalsCoverAsOftenAsTheySay()
    {
        // Each variable is an autoregression with coefficient 0.81, whose draws are worth (1 - 0.81)/(1 + 0.81) each.
        Simulation<ChainDraw, double> sampler =
            new GibbsProblem { Conditional = [new("x", "Normal(0.9*y, 1)"), new("y", "Normal(0.9*x, 1)")], BurnIn = 50 }.Prepare();
        ChainEstimate[] runs = [.. Enumerable.Range(1, 200)
            .Select(seed => (ChainEstimate)sampler.Summarize(new RunOptions { Count = 4000, Seed = seed, ThrottleLimit = 1 })[0])];
        Agree.Share(0.95, runs.Count(run => run.ConfidenceLow < 0 && run.ConfidenceHigh > 0), runs.Length);
        Assert.Equal(0.19 / 1.81, runs.Average(run => run.EffectiveCount / run.Count), 0.005);
    }

    private sealed record Known(int Length, int Chains, double Phi, double Shift, double EffectiveCount, double RHat, double Coda);
}
