using System.Globalization;
using ExactSim.Credit;
using ExactSim.Sampling;
using ExactSim.Statistics;
using ExactSim.Tables;
using ExactSim.Tests.Tables;

namespace ExactSim.Tests.Credit;

/// <summary>Small portfolios for tests, and their estimates.</summary>
internal static class Portfolios
{
    public const string Header = "Name,Exposure,Recovery,MeanReversion,LongRunIntensity,Volatility,Intensity,FactorLoading\n";

    public static CreditPortfolio Read(string names, string contagion = null, CommonFactor factor = null, double uniform = 0, Action<string> warn = null)
    {
        var terms = new PortfolioTerms { Factor = factor, Warn = warn };
        NameColumns columns = Columns(names, terms);
        Contagion links = contagion is null
            ? new Contagion(columns.Names.Length, uniform)
            : ContagionTable.Read(TableTests.Read(contagion, ContagionTable.Expecting(new ReadOptions())), columns);
        return new CreditPortfolio(columns, links, factor);
    }

    public static NameColumns Columns(string text, PortfolioTerms terms) =>
        PortfolioTable.Read(TableTests.Read(text, PortfolioTable.Expecting(new ReadOptions { Warn = terms.Warn }, terms)), terms);

    /// <summary>The names N0, N1 and so on, each with the numbers of <see cref="Header"/>.</summary>
    public static string Text(params IEnumerable<double[]> rows) =>
        Header + string.Concat(rows.Select((row, i) => $"N{i},{string.Join(',', row.Select(value => value.ToString(CultureInfo.InvariantCulture)))}\n"));

    public static RunOptions Run(long count, long seed = 1) => new() { Count = count, Seed = seed };

    public static IReadOnlyList<Estimate> Estimate(
        this CreditPortfolio portfolio, JamMethod method, double horizon, RunOptions run, string[] statistics, double step = 0.05, Action<string> warn = null)
    {
        double? stepSize = method is JamMethod.Plain or JamMethod.TimeScaling ? step : null;
        return new JamProblem(portfolio, horizon) { Method = method, Statistic = statistics, StepSize = stepSize }.Estimate(run, warn);
    }

    /// <summary>The distance from a value that has its own error, in standard errors.</summary>
    public static double Score(this Estimate estimate, double value, double error = 0) =>
        (estimate.Mean - value) / Math.Max(double.Hypot(estimate.StandardError, error), 1e-13);
}
