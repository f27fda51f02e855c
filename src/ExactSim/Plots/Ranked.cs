namespace ExactSim.Plots;

/// <summary>Values in order, each with a weight of 1 or one of its own. There may be none.</summary>
internal sealed class Ranked
{
    private readonly double[]? cumulative;

    /// <summary>Sorts the arrays in place, and keeps them.</summary>
    private Ranked(double[] values, double[]? weights)
    {
        Array.Sort(values, weights);
        Values = values;
        double sum = 0;
        cumulative = weights is null ? null : [0, .. weights.Select(weight => sum += weight)];
    }

    public double[] Values { get; }

    public bool IsEmpty => Values.Length == 0;

    public bool IsWeighted => cumulative is not null;

    public double Total => Before(Values.Length);

    /// <summary>Whether the values are positive, and spread over so many decades that a linear axis would show one spike.</summary>
    public bool WantsLog => !IsEmpty && Values[0] > 0 && Quantile(0.99) > 20 * Quantile(0.5);

    /// <summary>The rows that the filter keeps, but none that weighs nothing.</summary>
    public static Ranked Of(double[] values, double[]? weights = null, Func<int, bool>? filter = null)
    {
        if (weights is null && filter is null)
        {
            return new Ranked([.. values], null);
        }

        int[] rows = [.. Enumerable.Range(0, values.Length).Where(row => weights?[row] != 0 && (filter?.Invoke(row) ?? true))];
        return new Ranked(Array.ConvertAll(rows, row => values[row]), weights is null ? null : Array.ConvertAll(rows, row => weights[row]));
    }

    public Ranked Without(double[] unwanted) => unwanted.Length == 0
        ? this
        : Of(Values, cumulative?.Zip(cumulative.Skip(1), (before, after) => after - before).ToArray(), row => !unwanted.Contains(Values[row]));

    /// <summary>The weight of the values that are less than x.</summary>
    public double Below(double x) => Before(First(i => Values[i] >= x));

    /// <summary>The weight of the values that are more than x.</summary>
    public double Above(double x) => Total - Before(First(i => Values[i] > x));

    public double At(double x) => Before(First(i => Values[i] > x)) - Below(x);

    /// <summary>The least value at or below which lies this share of the weight.</summary>
    public double Quantile(double share) => Values[Math.Min(Values.Length - 1, First(i => Before(i + 1) >= share * Total * (1 - 1e-14)))];

    /// <summary>The distinct values from this one on.</summary>
    public IEnumerable<double> Distinct(double from = double.MinValue)
    {
        for (int row = First(i => Values[i] >= from); row < Values.Length; row = First(i => Values[i] > Values[row]))
        {
            yield return Values[row];
        }
    }

    /// <summary>
    /// The scale to show the values on: their whole range, unless a tail would squeeze the middle nine tenths into a sliver.
    /// That tail is then cut, and <see cref="Outside"/> says so.
    /// </summary>
    public Scale Window(bool? isLog, string option)
    {
        bool log = isLog ?? WantsLog;
        if (log && Values[0] <= 0)
        {
            throw Scale.NotPositive(option, Values[0]);
        }

        double low = Quantile(0.05);
        double high = Quantile(0.95);
        if (low == high || (Values.Length < 20 && !IsWeighted))
        {
            return new Scale(Values[0], Values[^1], log);
        }

        var middle = new Scale(low, high, log);
        double Reach(double end, double tail, double side) => Math.Abs(middle.Position(end) - 0.5) <= 3 ? end
            : Math.Abs(middle.Position(tail) - 0.5) <= 2 ? tail
            : middle.At(0.5 + (2 * side));
        return new Scale(Reach(Values[0], Quantile(1e-4), -1), Reach(Values[^1], Quantile(1 - 1e-4), 1), log);
    }

    /// <summary>A sentence for each side of the scale beyond which there are values, with their share of this total.</summary>
    public IEnumerable<string> Outside(Scale scale, string name, double? total = null)
    {
        string Lead(double weight) => $"Off the picture: {Wording.Percent(weight / (total ?? Total))} of {name}";
        if (!IsEmpty && Values[0] < scale.Low)
        {
            yield return $"{Lead(Below(scale.Low))} below {Wording.Number(scale.Low)}, down to {Wording.Number(Values[0])}.";
        }

        if (!IsEmpty && Values[^1] > scale.High)
        {
            yield return $"{Lead(Above(scale.High))} above {Wording.Number(scale.High)}, up to {Wording.Number(Values[^1])}.";
        }
    }

    private double Before(int row) => cumulative?[row] ?? row;

    /// <summary>The first row from which on the condition holds.</summary>
    private int First(Func<int, bool> holds)
    {
        int low = 0, high = Values.Length;
        while (low < high)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = holds(middle) ? (low, middle) : (middle + 1, high);
        }

        return low;
    }
}
