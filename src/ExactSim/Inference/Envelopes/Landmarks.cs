using ExactSim.Numerics;

namespace ExactSim.Inference.Envelopes;

/// <summary>
/// Says where to cut a range, which may be infinite, given a centre and a scale. The pieces always cover it, so a poor guess costs only time.
/// </summary>
internal sealed record Landmarks(Interval Range, double Centre, double Scale)
{
    /// <summary>No box is cut beyond this many scales out, nor below this share of a scale.</summary>
    private const double Farthest = 1e40, Finest = 1e-60;

    /// <summary>The first pieces. The tails lie clear of the centre, and 0, where most poles are, is an end.</summary>
    public IEnumerable<Interval> Pieces()
    {
        double[] cuts = [.. new[] { Range.Low, Centre - Scale, 0, Centre + Scale, Range.High }.Where(Range.Contains).Distinct().Order()];
        return cuts.Zip(cuts.Skip(1), (low, high) => new Interval(low, high));
    }

    /// <summary>The two halves of a box; none if it is too small, or too far out, to cut.</summary>
    public Interval[] Halves(Interval box) =>
        Cut(box) is var cut && box.Low < cut && cut < box.High && box.Width > Finest * Scale && (box.IsBounded || Math.Abs(cut - Centre) < Farthest * Scale)
            ? [new(box.Low, cut), new(cut, box.High)]
            : [];

    /// <summary>A point within a box: ever farther out in a tail, and otherwise the roundest near the middle, since poles lie at round numbers.</summary>
    public double Cut(Interval box)
    {
        if (!box.IsBounded)
        {
            double reach = (double.IsFinite(box.Low) ? box.Low : box.High) - Centre, distance = Math.Abs(reach) / Scale;
            return Math.Clamp(Centre + (reach * (distance < 1e6 ? 2 : distance)), double.MinValue, double.MaxValue);
        }

        double digits = -Math.Floor(Math.Log10(box.Width / 2)), unit = Math.Pow(10, Math.Abs(digits));
        foreach (double coarseness in (ReadOnlySpan<double>)[10, 1])
        {
            double round = digits >= 0
                ? Math.Round(box.Middle * unit / coarseness) * coarseness / unit
                : Math.Round(box.Middle / unit / coarseness) * coarseness * unit;
            if (Math.Abs(round - box.Middle) <= 0.3 * box.Width && box.Low < round && round < box.High)
            {
                return round;
            }
        }

        return box.Middle;
    }
}
