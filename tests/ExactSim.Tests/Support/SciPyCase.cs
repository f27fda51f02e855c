using ExactSim.Benchmarks;
using ExactSim.Statistics;

namespace ExactSim.Tests;

/// <summary>Fixed data and SciPy's results for it, from reference/statistics.json.</summary>
internal sealed record SciPyCase(string Kind, string Name, double[] X, double[] Y, double[] Values, double[] PValues)
{
    private static readonly SciPyCase[] All = Reference.Load<SciPyCase>("statistics.json");

    public SampleColumn[] Columns => Y is null ? [new("x", X)] : [new("x", X), new("y", Y)];

    public static void Each(string kind, Action<SciPyCase> check)
    {
        SciPyCase[] cases = Array.FindAll(All, known => known.Kind == kind);
        Assert.NotEmpty(cases);
        Assert.All(cases, check);
    }

    public static void Near(double expected, double actual, double relative) => Assert.Equal(expected, actual, relative * Math.Abs(expected));

    public override string ToString() => $"{Kind}: {Name}";
}
