using ExactSim.Copulas;
using ExactSim.Sampling;
using ExactSim.Statistics;
using static ExactSim.Copulas.CopulaFamily;

namespace ExactSim.Tests.Copulas;

public class CopulaTests
{
    private const int Count = 8000;

    public static TheoryData<CopulaFamily, int, double> Taus()
    {
        TheoryData<CopulaFamily, int, double> cases = new() { { Clayton, 4, -0.2 }, { Clayton, 3, -0.1 }, { Gaussian, 3, -1.0 / 3 } };
        (int, double)[] sizes =
            [(2, -1), (2, -0.999), (2, -0.6), (2, -1e-9), (2, 0), (2, 1e-9), (3, 0.05), (2, 0.5), (5, 0.9), (2, 0.999), (3, 1 - 1e-9), (2, 1)];
        foreach ((int dimension, double tau) in sizes)
        {
            foreach (CopulaFamily family in Enum.GetValues<CopulaFamily>().Where(family => family != Archimedean && (family != Gumbel || tau >= 0)))
            {
                cases.Add(family, dimension, tau);
            }
        }

        return cases;
    }

    [Theory, Trait("Speed", "Slow")]
    [MemberData(nameof(Taus))]
    public void HasUniformMarginsAndItsTau(CopulaFamily family, int dimension, double tau) =>
        Holds(new CopulaProblem(family) { Dimension = dimension, KendallTau = new[,] { { tau } } }, tau);

    // Frank's taus are from quadrature of Debye's function.
    [Theory]
    [InlineData(Frank, 98, 0.9598687772)]
    [InlineData(Frank, -5, -0.4567009582)]
    [InlineData(Frank, 0.19, 0.0211034947)]
    [InlineData(Frank, 1e4, 0.9996000658)]
    [InlineData(Clayton, -0.5, -1.0 / 3)]
    [InlineData(Clayton, 1e300, 1)]
    [InlineData(Clayton, 1e-300, 0)]
    [InlineData(Gumbel, 3000, 1 - (1.0 / 3000))]
    public void TakesTheta(CopulaFamily family, double theta, double tau) => Holds(new CopulaProblem(family) { Theta = theta }, tau);

    [Theory]
    [InlineData(0.1)]
    [InlineData(1e9)]
    public void StudentsCopulaTakesAnyDegreesOfFreedom(double df) =>
        Holds(new CopulaProblem(StudentT) { Correlation = new[,] { { 0.5 } }, DegreesOfFreedom = df }, 1.0 / 3);

    [Theory]
    [InlineData(Clayton, 3)]
    [InlineData(Clayton, -0.4)]
    [InlineData(Gumbel, 2.5)]
    [InlineData(Frank, 7)]
    public void HasTheJointLawOfItsFormula(CopulaFamily family, double theta)
    {
        Func<double[], double> copula = family switch
        {
            Clayton => u => Math.Pow(Math.Max(0, u.Sum(x => Math.Pow(x, -theta)) - 2), -1 / theta),
            Gumbel => u => Math.Exp(-Math.Pow(u.Sum(x => Math.Pow(-Math.Log(x), theta)), 1 / theta)),
            _ => u => -Math.Log(1 + (u.Aggregate(1.0, (product, x) => product * (Math.Exp(-theta * x) - 1)) / Math.Pow(Math.Exp(-theta) - 1, 2))) / theta,
        };
        SampleColumn[] draws = Draw(new CopulaProblem(family) { Dimension = 3, Theta = theta }, 100_000);
        Assert.All<double[]>([[0.02, 0.02, 0.02], [0.3, 0.6, 0.9], [0.8, 0.5, 0.5], [0.98, 0.98, 0.98]], corner =>
            Agree.Share(copula(corner), Below(draws, corner), 100_000));
    }

    // Both below their 2% points, at correlation 0.5: by quadrature of the conditional law.
    [Theory]
    [InlineData(Gaussian, null, 0.00338729)]
    [InlineData(StudentT, 3.0, 0.00680332)]
    public void HasTheJointTailOfItsLaw(CopulaFamily family, double? df, double chance) =>
        Agree.Share(
            chance,
            Below(Draw(new CopulaProblem(family) { Correlation = new[,] { { 1, 0.5 }, { 0.5, 1 } }, DegreesOfFreedom = df }, 150_000), [0.02, 0.02]),
            150_000);

    [Theory, Trait("Speed", "Slow")]
    [InlineData(Clayton)]
    [InlineData(Gumbel)]
    [InlineData(Frank)]
    [InlineData(Gaussian)]
    [InlineData(StudentT)]
    public void FitsItsOwnDraws(CopulaFamily family)
    {
        SampleColumn[] data = Draw(new CopulaProblem(family) { Dimension = 3, KendallTau = new[,] { { 0.4 } } }, 4000);
        CopulaDescription fitted = new CopulaProblem(family) { Data = data }.Fit().Description;
        Assert.Equal(0.4, fitted.KendallTau, 0.04);
        Assert.InRange(fitted.DegreesOfFreedom ?? 4, 3, 5.5);
    }

    [Fact]
    public void MendsCorrelationsThatDoNotFitTogether()
    {
        List<FormattableString> warnings = [];
        var problem = new CopulaProblem(Gaussian)
        {
            Data = Draw(new CopulaProblem(Gaussian) { Dimension = 30, Correlation = new[,] { { 0.3 } } }, 8),
            Warn = warnings.Add,
        };
        Assert.All(Draw(problem, 200).Zip(problem.Data), pair => Assert.Subset(pair.Second.Values.ToHashSet(), pair.First.Values.ToHashSet()));
        Assert.Single(warnings);
    }

    [Fact]
    public void DrawsDependOnTheSeedAndTheirNumberAlone()
    {
        var problem =
            new CopulaProblem(StudentT) { Correlation = new[,] { { 0.5 } }, Margins = [ExactSim.Distributions.Distribution.Parse("LogNormal(0, 1)")] };
        double[] Run(long skip, int threads) =>
            problem.Prepare(problem.Fit()).ToArray(new RunOptions { Skip = skip, Count = 3000 - skip, Seed = 1, ThrottleLimit = threads });
        Assert.Equal(Run(0, 1)[2002..], Run(1001, 8));
    }

    [Fact]
    public void RefusesParametersOutOfRange()
    {
        Agree.Refused(() => new CopulaProblem(Gumbel) { Theta = 0.5 }.Fit(), "-Theta is 0.5", "1 or more");
        Agree.Refused(() => new CopulaProblem(Clayton) { Theta = -0.6, Dimension = 3 }.Fit(), "-0.5 or more");
        Agree.Refused(() => new CopulaProblem(Frank) { Theta = -1, Dimension = 3 }.Fit(), "3 dimensions");
        Agree.Refused(() => new CopulaProblem(Gaussian) { Correlation = new[,] { { -0.6 } }, Dimension = 3 }.Fit(), "-Correlation", "-0.5");
        Agree.Refused(() => new CopulaProblem(Gaussian) { KendallTau = new[,] { { 1.2 } } }.Fit(), "-KendallTau is 1.2");
        Agree.Refused(() => new CopulaProblem(Gaussian) { Correlation = new[,] { { 2, 0.5 }, { 0.5, 1 } } }.Fit(), "row 1, column 1");
        Agree.Refused(() => new CopulaProblem(Gaussian) { Correlation = new[,] { { 1, 0.9, -0.9 }, { 0.9, 1, 0.9 }, { -0.9, 0.9, 1 } } }.Fit(), "semidefinite");
        Agree.Refused(
            () => new CopulaProblem(Gaussian) { Correlation = new[,] { { 1, 0.5 }, { 0.5, 1 } }, Dimension = 3 }.Fit(),
            "-Dimension gives 3",
            "-Correlation gives 2");
        Agree.Refused(() => new CopulaProblem(Gaussian) { Theta = 2 }.Fit(), "-Correlation");
        Agree.Refused(() => new CopulaProblem(Gumbel) { Data = [new("a", [1, 2, 3]), new("b", [3, 1, 2])] }.Fit(), "tau of -Data", "negative");
    }

    private static SampleColumn[] Draw(CopulaProblem problem, int count)
    {
        double[] values = problem.Prepare(problem.Fit()).ToArray(new RunOptions { Count = count, Seed = 1 });
        int dimension = values.Length / count;
        return [.. problem.Names().Select((name, i) => new SampleColumn(name, [.. Enumerable.Range(0, count).Select(row => values[(row * dimension) + i])]))];
    }

    private static int Below(SampleColumn[] draws, double[] corner) =>
        Enumerable.Range(0, draws[0].Values.Length).Count(row => draws.Zip(corner).All(pair => pair.First.Values[row] <= pair.Second));

    // The variance of the sample's tau is at most 2 (1 - tau²) / n (Daniels and Kendall 1947).
    private static void Holds(CopulaProblem problem, double tau)
    {
        SampleColumn[] draws = Draw(problem, Count);
        Assert.Equal(tau, problem.Fit().Description.KendallTau, 1e-8);
        Assert.All(draws, column => Agree.Law(u => u is > 0 and < 1 ? u : double.PositiveInfinity, column.Values));
        Assert.Equal(
            tau,
            Correlation.Measure([draws[0], draws[^1]], CorrelationMethod.Kendall, default).Single().Correlation,
            3.5 * Math.Sqrt(2 * (1 - (tau * tau)) / Count));
    }
}
