using System.Globalization;
using ExactSim.Randomness;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Tests;

/// <summary>What every sampler inherits, tried on one whose draws are known.</summary>
public sealed class SamplerTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    private string FilePath => Path.Combine(folder.FullName, "draws.csv");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory, Trait("Speed", "Slow")]
    [InlineData(0, 1, 1)]
    [InlineData(5, 16, 8)]
    [InlineData(7, 17, 3)]
    [InlineData(1_000_000_000_003, 300_001, 8)]
    public void EveryFormGivesTheDrawsInOrder(long skip, int count, int threads)
    {
        var options = new RunOptions { Skip = skip, Count = count, ThrottleLimit = threads, Seed = 3 };
        double[] expected = [.. Enumerable.Range(0, count).Select(i => new StreamFamily(3)[skip + i].NextUniform())];
        var sampler = new Uniforms();
        Assert.Equal(expected, sampler.ToArray(options));
        Assert.Equal(expected.Select((value, i) => (skip + i, value)), sampler.Stream(options));
        sampler.WriteCsv(FilePath, options);
        IEnumerable<string> lines = expected.Select((value, i) => string.Create(CultureInfo.InvariantCulture, $"{skip + i},{value:R}"));
        Assert.Equal(lines.Prepend("Index,Value"), File.ReadLines(FilePath));

        Estimate estimate = sampler.Summarize(options)[0];
        Assert.Equal(estimate, sampler.Summarize(options with { ThrottleLimit = 1 })[0]);
        Assert.Equal((expected.Min(), expected.Max(), count, skip), (estimate.Minimum, estimate.Maximum, estimate.Count, estimate.Skip));
        Assert.Equal(expected.Average(), estimate.Mean, 1e-12);
        double squares = expected.Sum(value => Math.Pow(value - estimate.Mean, 2));
        Assert.Equal(count == 1 ? double.PositiveInfinity : squares / (count - 1), estimate.Variance, 1e-12);
    }

    [Fact]
    public void LeavingTheStreamStopsTheWorkers()
    {
        var sampler = new Uniforms();
        Assert.Equal(3, sampler.Stream(new RunOptions { Count = 1_000_000_000_000, ThrottleLimit = 4 }).Take(3).Count());
        Assert.All(sampler.Threads.Keys, thread => Assert.False(thread.IsAlive));
    }

    [Fact]
    public void AFailedDrawEndsTheRunAndKeepsTheOldFile()
    {
        File.WriteAllText(FilePath, "old");
        var sampler = new Uniforms(index => _ = index < 50_000 ? 0 : throw ExactSimException.Limit($"draw {index}"));
        Agree.Refused(() => sampler.WriteCsv(FilePath, new RunOptions { Count = 1_000_000, ThrottleLimit = 8 }), "draw 50000");
        Assert.Equal("old", File.ReadAllText(Assert.Single(folder.GetFiles()).FullName));
    }

    [Fact]
    public void AFailedDrawStopsAnEarlierBlockThatWouldNeverEnd()
    {
        // On a single core there is no other block.
        long failing = Math.Min(1, Environment.ProcessorCount - 1);
        using var deadlock = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        var options = new RunOptions { Count = 1_000_000_000_000, ThrottleLimit = RunOptions.MaxThreads, Cancellation = deadlock.Token };
        int started = 0;
        var runner = new BlockRunner<object>(options, grain: 1, largest: 1, (_, first, _, cancellation) =>
        {
            Interlocked.Increment(ref started);
            if (first == failing)
            {
                throw ExactSimException.Limit($"The budget is spent.");
            }

            cancellation.WaitHandle.WaitOne();
        });
        Agree.Refused(() => Assert.Empty(runner.Run()), "budget is spent");
        Assert.InRange(started, 1, Environment.ProcessorCount);
    }

    [Fact]
    public void ThreadsDoNotOutnumberTheCores()
    {
        var sampler = new Uniforms(_ => Thread.Sleep(1));
        sampler.ToArray(new RunOptions { Count = 128 * Environment.ProcessorCount, ThrottleLimit = RunOptions.MaxThreads });
        Assert.InRange(sampler.Threads.Count, 1, Environment.ProcessorCount);
    }

    [Fact]
    public void ProgressComesOnTheCallersThreadAndCancellingLeavesNoFile()
    {
        using var stop = new CancellationTokenSource();
        (int Thread, RunProgress Progress) seen = default;
        var sampler = new Uniforms(index => Thread.Sleep(index % 64 == 0 ? 1 : 0));
        var options = new RunOptions { Count = 1_000_000_000, Cancellation = stop.Token, Progress = Report };
        Assert.ThrowsAny<OperationCanceledException>(() => sampler.WriteCsv(FilePath, options));
        Assert.Equal(Environment.CurrentManagedThreadId, seen.Thread);
        Assert.True(seen.Progress.Remaining > TimeSpan.FromMinutes(1));
        Assert.Empty(folder.GetFiles());
        Assert.All(sampler.Threads.Keys, thread => Assert.False(thread.IsAlive));

        void Report(RunProgress progress)
        {
            seen = (Environment.CurrentManagedThreadId, progress);
            stop.CancelAfter(progress.Done > 0 ? 0 : -1);
        }
    }

    [Fact]
    public void RefusesBadFilesBeforeDrawing()
    {
        var sampler = new Uniforms(_ => Assert.Fail("A draw was made."));
        File.WriteAllText(FilePath, "old");
        Agree.Refused(() => sampler.WriteCsv(FilePath, new RunOptions(), overwrite: false), "-OutFile", "exists");
        Agree.Refused(() => sampler.WriteCsv(folder.FullName, new RunOptions()), "-OutFile", "is a folder");
        Agree.Refused(() => sampler.WriteCsv(Path.Combine(folder.FullName, "none", "a.csv"), new RunOptions()), "-OutFile", "does not exist");
    }

    [Fact]
    public void RefusesAnArrayThatCannotBeHeld() =>
        Agree.Refused(() => new Uniforms().ToArray(new RunOptions { Count = 10_000_000_000 }), "-AsArray", "-Summary", "-OutFile");

    [Fact]
    public void ADeferredFingerprintIsThatOfThePartsAsTheyWere()
    {
        double[] times = [1, 2];
        List<double> chances = [0.25, 0.75];
        double[,] matrix = { { 1, 0 }, { 0, 1 } };
        object[] parts = ["a", null, 3, times, chances, matrix, new object[] { times, "b" }, chances.Select(chance => new object[] { chance })];
        string before = Fingerprint.Of(parts);
        Simulation<(long, double), double> simulation = new Uniforms().Named(parts);
        times[0] = chances[0] = matrix[0, 0] = 9;
        Assert.Equal(before, simulation.Summarize(new RunOptions())[0].Problem);
        Assert.NotEqual(before, Fingerprint.Of(parts));
    }

    // Student's quantiles are SciPy's t.ppf, and Wilson's ends are from its binomtest.
    [Theory]
    [InlineData(2, 0.9998, 3183.098757)]
    [InlineData(10, 0.95, 2.262157163)]
    [InlineData(20_001, 0.99, 2.576075153)]
    public void IntervalsForMeansAreStudents(long count, double confidence, double quantile) =>
        Assert.Equal(quantile, ConfidenceInterval.ForMean(0, 1, count, confidence).High, quantile * 1e-8);

    [Theory]
    [InlineData(0, 0, 0.036993498)]
    [InlineData(0.3, 0.218948853, 0.395848546)]
    public void IntervalsForProbabilitiesAreWilsons(double share, double low, double high)
    {
        Assert.Equal(low, ConfidenceInterval.ForProbability(share, 100, 0.95).Low, 1e-8);
        Assert.Equal(high, ConfidenceInterval.ForProbability(share, 100, 0.95).High, 1e-8);
    }
}
