using System.Diagnostics;
using ExactSim.Benchmarks;
using ExactSim.Distributions;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Tests.Distributions;

public class ReproducibilityTests
{
    private static readonly Lazy<string> OwnDigest = new(Digest.OfBulkDraws);

    // A processor without the instructions that a setting names runs as it does by default.
    [Theory, Trait("Speed", "Slow")]
    [InlineData("DOTNET_EnableHWIntrinsic", "0", "in software")]
    [InlineData("DOTNET_EnableAVX2", "0", "2 doubles")]
    [InlineData("DOTNET_MaxVectorTBitWidth", "128", "2 doubles")]
    [InlineData("DOTNET_EnableAVX512", "0", "doubles")]
    [InlineData("DOTNET_MaxVectorTBitWidth", "512", "doubles")]
    [InlineData("EXACTSIM_VECTOR_BITS", "512", "eights")]
    public void BulkDrawsAreTheSameAtEveryVectorWidth(string setting, string value, string hardware)
    {
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var start =
            new ProcessStartInfo(host, [typeof(Digest).Assembly.Location, "Digest"]) { RedirectStandardOutput = true, Environment = { [setting] = value } };
        using Process child = Process.Start(start);
        string output = child.StandardOutput.ReadToEnd();
        Assert.Contains(hardware, output, StringComparison.Ordinal);
        Assert.Contains(OwnDigest.Value, output, StringComparison.Ordinal);
    }

    [Fact]
    public void LanesAreTheScalarGeneratorSideBySide()
    {
        var streams = new StreamFamily(10);
        var lanes = new LaneStream(streams, 5);
        RandomStream[] scalars = [.. Enumerable.Range(0, LaneStream.Lanes).Select(lane => streams[(5 * LaneStream.Block) + lane])];
        ulong[] words = new ulong[2 * LaneStream.Block];
        lanes.FillBits(words.AsSpan(0, LaneStream.Block));
        lanes.FillBits(words.AsSpan(LaneStream.Block));
        Assert.Equal(words.Select((_, i) => scalars[i % LaneStream.Lanes].NextBits()), words);
    }

    [Fact]
    public void ADrawDependsOnTheSeedAndItsNumberAlone()
    {
        Assert.All(["Normal(0, 1)", "Beta(0.5, 3)", "Poisson(1e6)", "NoncentralChiSquared(0.5, 3)"], law =>
            Check(Distribution.Parse(law).Prepare(), draw => [draw.Value]));
        Assert.All(Enum.GetValues<ShiftedPoissonMethod>(), method =>
            Check(new ShiftedPoissonProblem(1, 10) { Method = method }.Prepare(), draw => [draw.Value]));
        Check(MultivariateNormal.Prepare([1, 2, 3], new double[,] { { 2, 1, 0 }, { 1, 2, 0 }, { 0, 0, 1 } }), draw => draw.Values);
        Check(Multinomial.Prepare(50, [0.2, 0.3, 0.5]), draw => draw.Values);
    }

    private static void Check<TRecord, TValue>(Simulation<TRecord, TValue> simulation, Func<TRecord, IEnumerable<TValue>> values)
    {
        var options = new RunOptions { Count = 20_000, Seed = 11, ThrottleLimit = 1 };
        TValue[] all = simulation.ToArray(options);
        int size = all.Length / 20_000;
        Assert.Equal(all, simulation.ToArray(options with { ThrottleLimit = 8 }));
        Assert.Equal(all, simulation.Stream(options with { ThrottleLimit = 3 }).SelectMany(values).ToArray());
        Assert.Equal(simulation.Summarize(options), simulation.Summarize(options with { ThrottleLimit = 8 }));
        foreach ((int skip, int count) in new[] { (0, 1), (1023, 2), (1500, 1), (777, 9000) })
        {
            Assert.Equal(all[(skip * size)..((skip + count) * size)], simulation.ToArray(options with { Skip = skip, Count = count }));
        }
    }
}
