using ExactSim.Numerics;

namespace ExactSim.Distributions.Truncations;

/// <summary>Stretches of a line that follow each other, with their areas added up from both ends, so that both tails keep their digits.</summary>
internal sealed class Panels
{
    /// <summary>The panels end where they hold this share of the area. It is rounding beside the least uniform variate.</summary>
    public const double Negligible = 1e-33;

    private readonly double[] edges, before, after;

    /// <param name="panels">In any order.</param>
    public Panels(IEnumerable<(double From, double To, double Area)> panels)
    {
        (double From, double To, double Area)[] sorted = [.. panels.OrderBy(panel => panel.From)];
        edges = [.. sorted.Select(panel => panel.From), sorted[^1].To];
        before = new double[edges.Length];
        after = new double[edges.Length];
        for (int i = 0, j = sorted.Length - 1; j >= 0; i++, j--)
        {
            before[i + 1] = before[i] + sorted[i].Area;
            after[j] = after[j + 1] + sorted[j].Area;
        }
    }

    public double Total => after[0];

    /// <summary>The panel that holds a point, or else the nearest.</summary>
    public Panel Around(double point)
    {
        int found = Array.BinarySearch(edges, point);
        return At(Math.Clamp(found < 0 ? ~found - 1 : found, 0, edges.Length - 2));
    }

    /// <summary>The panel that holds the point with these shares of the area on its two sides.</summary>
    public Panel Holding(Tails tails)
    {
        (int first, int last) = (0, edges.Length - 2);
        while (first < last)
        {
            int middle = (first + last) / 2;
            bool isReached = tails.Lower < tails.Upper ? before[middle + 1] >= tails.Lower * Total : after[middle + 1] <= tails.Upper * Total;
            (first, last) = isReached ? (first, middle) : (middle + 1, last);
        }

        return At(first);
    }

    private Panel At(int i) => new(edges[i], edges[i + 1], before[i], after[i + 1]);

    /// <summary>A stretch, and the areas before and after it.</summary>
    internal readonly record struct Panel(double From, double To, double Before, double After);
}
