using System.Globalization;
using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Statistics;

namespace ExactSim.Resampling;

/// <summary>A statistic of any choice of a table's rows, which are given by their numbers and may repeat.</summary>
/// <param name="Name">What estimates call it.</param>
/// <param name="Of">Its value; not finite where it is undefined.</param>
internal sealed record RowStatistic(string Name, Func<ReadOnlySpan<int>, double> Of)
{
    private const string Quantile = "Quantile";

    private static readonly Dictionary<string, Func<double[], Func<ReadOnlySpan<int>, double>>> OfOne = new(StringComparer.OrdinalIgnoreCase)
    {
        ["Mean"] = Mean,
        ["Median"] = x => QuantileOf(Ranks.Of(x), 0.5),
        ["Variance"] = x => rows => Variance(x.Take(rows)),
        ["StandardDeviation"] = x => rows => Moments.Of(x.Take(rows)) is { Count: > 1 } moments ? moments.StandardDeviation : double.NaN,
        ["Skewness"] = x => rows => Samples.Shape(x.Take(rows))?.Skewness ?? double.NaN,
        ["Kurtosis"] = x => rows => Samples.Shape(x.Take(rows))?.Kurtosis ?? double.NaN,
    };

    private static readonly Dictionary<string, Func<double[], double[], Func<ReadOnlySpan<int>, double>>> OfTwo = new(StringComparer.OrdinalIgnoreCase)
    {
        ["Correlation"] = Pearson,
        ["Pearson"] = Pearson,
        ["Spearman"] = (x, y) => OfRanks(x, y, (first, second) => Correlation.Pearson(first.MidRanks(), second.MidRanks())),
        ["Kendall"] = (x, y) => OfRanks(x, y, (first, second) => KendallTau.Of(first, second).Value),
        ["Ratio"] = (x, y) => rows => Sum(x, rows) / Sum(y, rows),
    };

    public static IEnumerable<string> Names => [.. OfOne.Keys, Quantile, .. OfTwo.Keys];

    /// <summary>Whether it is the user's code, which runs on the caller's thread.</summary>
    public bool IsSequential { get; init; }

    /// <summary>The number of rows that it reads, if that is not all.</summary>
    public int? SampleSize { get; init; }

    /// <summary>A built-in statistic's name in its own case, or a refusal.</summary>
    public static string Find(string name)
    {
        if (Names.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase)) is { } found)
        {
            return found;
        }

        string guess = Spelling.Nearest(name, Names) is { } meant ? $"Did you mean '{meant}'? " : "";
        throw ExactSimException.Invalid($"-Statistic '{name}' is not known. {guess}Give a script block, or one of {string.Join(", ", Names)}.");
    }

    public static bool NeedsTwoColumns(string name) => OfTwo.ContainsKey(name);

    /// <summary>A built-in statistic of the two columns, or else of each column and, for quantiles, each probability.</summary>
    public static IEnumerable<RowStatistic> BuiltIn(string name, IReadOnlyList<SampleColumn> columns, double[]? probabilities)
    {
        if (OfTwo.TryGetValue(name, out var ofTwo))
        {
            return columns is [var x, var y] ? [new($"{name}({x.Name}, {y.Name})", ofTwo(x.Values, y.Values))] : throw ExactSimException.Invalid(
                $"-Statistic {name} needs two columns, but the data has {columns.Count}. Name two with -Property.");
        }

        if (name == Quantile && probabilities is null)
        {
            throw ExactSimException.Invalid($"-Statistic Quantile needs a probability. Add one, such as -Quantile 0.95.");
        }

        return columns.SelectMany(column => name != Quantile ? [new RowStatistic($"{name}({column.Name})", OfOne[name](column.Values))] : probabilities!.Select(
            p => new RowStatistic(
                string.Create(CultureInfo.InvariantCulture, $"{name}({column.Name}, {p})"), QuantileOf(Ranks.Of(column.Values), Samples.CheckProbability(p)))));
    }

    // The range holds the mean of equal values to that very value, whatever the rounding of their sum.
    private static Func<ReadOnlySpan<int>, double> Mean(double[] x)
    {
        double low = x.Min();
        double high = x.Max();
        return rows => Sum(x, rows) is var sum && double.IsFinite(sum) ? Math.Clamp(sum / rows.Length, low, high) : sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Sum(double[] x, ReadOnlySpan<int> rows)
    {
        double a = 0, b = 0, c = 0, d = 0;
        for (; rows.Length >= 4; rows = rows[4..])
        {
            a = a + x[rows[0]];
            b = b + x[rows[1]];
            c = c + x[rows[2]];
            d = d + x[rows[3]];
        }

        foreach (int row in rows)
        {
            a += x[row];
        }

        return a + b + (c + d);
    }

    private static double Variance(double[] x)
    {
        double variance = x.Length > 1 ? Moments.Of(x).Variance : double.NaN;
        return double.IsNaN(variance) || Moments.IsHeld(variance) ? variance : throw ExactSimException.Limit(
            $"The variance is too {(variance < 1 ? "small" : "large")} for a double. Ask for -Statistic StandardDeviation, or rescale the data.");
    }

    // Counting the rows on each level takes the place of a sort.
    private static Func<ReadOnlySpan<int>, double> QuantileOf(Ranks ranks, double probability) => rows =>
    {
        int[] counts = ranks.Take(rows).Counts();
        (int below, double share) = Samples.QuantilePlace(rows.Length, probability);
        int level = 0;
        int through = counts[0];
        double At(int place)
        {
            while (through <= place)
            {
                through += counts[++level];
            }

            return ranks.Distinct[level];
        }

        return Samples.Between(At(below), At(Math.Min(below + 1, rows.Length - 1)), share);
    };

    private static Func<ReadOnlySpan<int>, double> Pearson(double[] x, double[] y) => rows => Correlation.Pearson(x.Take(rows), y.Take(rows));

    private static Func<ReadOnlySpan<int>, double> OfRanks(double[] x, double[] y, Func<Ranks, Ranks, double> measure)
    {
        Ranks first = Ranks.Of(x);
        Ranks second = Ranks.Of(y);
        return rows => measure(first.Take(rows), second.Take(rows));
    }
}
