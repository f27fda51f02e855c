namespace ExactSim.Numerics;

/// <summary>
/// A quick stand-in for a slow monotone function of a positive number. Each binade gets its piece when it is first asked for, halved until one fits;
/// where none does, the function itself answers. Pieces depend on their range alone, so values do not depend on the order of the calls or on threads.
/// </summary>
internal sealed class BinadeTable
{
    /// <summary>The relative error allowed, in the value or else in the argument. The laws' own functions are no better in the far tails.</summary>
    private const double Tolerance = 1e-13;

    private const int MostHalvings = 8, MostSteps = 256, Binades = 128;

    private readonly Func<double, double> exact;
    private readonly Func<double, double, Func<double, double>?> fit;
    private readonly Func<double, double>?[] pieces = new Func<double, double>?[Binades];

    private BinadeTable(Func<double, double> exact, Func<double, double, Func<double, double>?> fit) => (this.exact, this.fit) = (exact, fit);

    /// <summary>Chebyshev pieces of a function that is smooth almost everywhere.</summary>
    public static BinadeTable OfSmooth(Func<double, double> function) => new(function, (low, high) =>
    {
        (double first, double middle, double last) = (function(low), function((low + high) / 2), function(high));
        (double least, double greatest) = (Math.Min(first, last), Math.Max(first, last));
        if (least == greatest)
        {
            return _ => least;
        }

        double size = least > 0 ? least : Math.Max(-greatest, 0), slope = 2 * Math.Min(Math.Abs(middle - first), Math.Abs(last - middle)) / (high - low);
        double allowed = Tolerance * Math.Max(size, slope * low);
        var series = ChebyshevSeries.Fit(function, low, high);

        // The ends are no nodes, so they show a kink that lies outside all of them.
        bool fits = series.Tail <= allowed / 4 && Math.Abs(series.At(low) - first) <= allowed && Math.Abs(series.At(high) - last) <= allowed;
        return fits && double.IsFinite(allowed) ? x => Math.Clamp(series.At(x), least, greatest) : null;
    });

    /// <summary>Exact pieces of a function whose values are whole numbers.</summary>
    /// <param name="function">The function.</param>
    /// <param name="threshold">The point at which its value passes from k to k + 1.</param>
    /// <param name="isRising">Whether it rises. The threshold itself belongs to k.</param>
    public static BinadeTable OfSteps(Func<double, double> function, Func<double, double> threshold, bool isRising) => new(function, (low, high) =>
    {
        double first = function(isRising ? low : high), steps = function(isRising ? high : low) - first, sign = isRising ? 1 : -1;
        double[]? edges = steps <= MostSteps ? [.. Enumerable.Range(0, (int)steps).Select(k => sign * threshold(first + k))] : null;
        return edges is null ? null : x => first + Passed(edges, sign * x);
    });

    public double At(double x)
    {
        int exponent = Math.ILogB(x);
        if (exponent is < -Binades / 2 or >= Binades / 2)
        {
            return exact(x);
        }

        return (pieces[exponent + (Binades / 2)] ??= Piece(Math.ScaleB(1, exponent), Math.ScaleB(2, exponent), 0))(x);
    }

    private static int Passed(double[] edges, double x)
    {
        int count = 0;
        while (count < edges.Length && edges[count] < x)
        {
            count++;
        }

        return count;
    }

    private Func<double, double> Piece(double low, double high, int halvings)
    {
        if (fit(low, high) is { } piece)
        {
            return piece;
        }

        if (halvings == MostHalvings)
        {
            return exact;
        }

        double middle = (low + high) / 2;
        Func<double, double>? lower = null, upper = null;
        return x => x < middle ? (lower ??= Piece(low, middle, halvings + 1))(x) : (upper ??= Piece(middle, high, halvings + 1))(x);
    }
}
