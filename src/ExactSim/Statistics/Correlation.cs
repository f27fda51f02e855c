using ExactSim.Numerics;

namespace ExactSim.Statistics;

/// <summary>A measure of dependence.</summary>
public enum CorrelationMethod
{
    /// <summary>The correlation of the values.</summary>
    Pearson,

    /// <summary>The correlation of their ranks, where ties share a mean rank.</summary>
    Spearman,

    /// <summary>Kendall's tau-b.</summary>
    Kendall,
}

/// <summary>The correlation of two columns.</summary>
/// <param name="First">One column's name.</param>
/// <param name="Second">The other's.</param>
/// <param name="Correlation">The coefficient, from -1 to 1.</param>
/// <param name="PValue">The two-sided p-value of the test of independence.</param>
/// <param name="Count">The number of rows.</param>
/// <param name="Method">The measure.</param>
public sealed record PairCorrelation(string First, string Second, double Correlation, double PValue, long Count, CorrelationMethod Method);

/// <summary>Measures the correlation of every pair of columns.</summary>
internal static class Correlation
{
    /// <summary>The pairs in the order (1, 2), (1, 3), ..., (2, 3), .... Each column is ranked or standardized once.</summary>
    public static IEnumerable<PairCorrelation> Measure(IReadOnlyList<SampleColumn> columns, CorrelationMethod method, CancellationToken cancellation)
    {
        Check(columns);
        int count = columns[0].Values.Length;
        Ranks[] ranks = method == CorrelationMethod.Pearson ? [] : Each(column => Ranks.Of(columns[column].Values));
        double[][] scores = method == CorrelationMethod.Kendall
            ? []
            : Each(column => Samples.Standardized(method == CorrelationMethod.Pearson ? columns[column].Values : ranks[column].MidRanks())!);
        return from i in Enumerable.Range(0, columns.Count) from j in Enumerable.Range(i + 1, columns.Count - i - 1) select Pair(i, j);

        T[] Each<T>(Func<int, T> prepare) => [.. Enumerable.Range(0, columns.Count).Select(column =>
        {
            cancellation.ThrowIfCancellationRequested();
            return prepare(column);
        })];

        PairCorrelation Pair(int i, int j)
        {
            cancellation.ThrowIfCancellationRequested();
            KendallTau? tau = method == CorrelationMethod.Kendall ? KendallTau.Of(ranks[i], ranks[j]) : null;
            double value = tau?.Value ?? Cosine(scores[i], scores[j]);
            return new PairCorrelation(columns[i].Name, columns[j].Name, value, tau?.PValue ?? StudentPValue(value, count), count, method);
        }
    }

    /// <summary>NaN if a column is constant.</summary>
    public static double Pearson(double[] x, double[] y) =>
        (Samples.Standardized(x), Samples.Standardized(y)) is ({ } first, { } second) ? Cosine(first, second) : double.NaN;

    private static void Check(IReadOnlyList<SampleColumn> columns)
    {
        if (columns.Count < 2)
        {
            throw ExactSimException.Invalid(
                $"Dependence needs two or more columns of numbers, but the data has {(columns.Count == 0 ? "none" : $"only '{columns[0].Name}'")}.",
                $"Give objects with two properties, or two lists as @{{ x = $x; y = $y }}.");
        }

        if (columns[0].Values.Length < 2)
        {
            throw ExactSimException.Invalid($"Dependence needs two or more rows, but the data has one. Give more.");
        }

        if (columns.FirstOrDefault(column => !column.Values.AsSpan().ContainsAnyExcept(column.Values[0])) is { } flat)
        {
            throw ExactSimException.Invalid(
                $"'{flat.Name}' is constant: it is {flat.Values[0]} in every row, so it has no correlation. Choose other columns with -Property.");
        }
    }

    private static double Cosine(double[] x, double[] y)
    {
        double cross = 0, first = 0, second = 0;
        for (int i = 0; i < x.Length; i++)
        {
            cross = cross + (x[i] * y[i]);
            first = first + (x[i] * x[i]);
            second = second + (y[i] * y[i]);
        }

        return Math.Clamp(cross / Math.Sqrt(first * second), -1, 1);
    }

    /// <summary>For independent normal columns, r² follows Beta(1/2, n/2 - 1). That is Student's test.</summary>
    private static double StudentPValue(double r, int count) =>
        count == 2 || r * r == 0 ? 1 : Math.Abs(r) == 1 ? 0 : IncompleteBeta.At(0.5, (count / 2.0) - 1, r * r).Tails.Upper;
}
