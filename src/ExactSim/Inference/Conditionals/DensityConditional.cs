using System.Runtime.InteropServices;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Conditionals;

/// <summary>
/// Draws exactly from a density of any shape by adaptive rejection. Interval arithmetic puts a hat over the range, and the segment of each
/// rejected proposal is halved. Every envelope on the way covers the density, so the accepted proposal has its law.
/// </summary>
internal sealed class DensityConditional : FormulaConditional
{
    private const int MaxSegments = 5000;

    /// <summary>A draw that has this many segments, and still no finite envelope, looks whether the ends of its range allow one.</summary>
    private const int PatientSegments = 8;

    /// <summary>A tail that falls more slowly than this has an area that overflows.</summary>
    private const double LeastRate = 1e-300;

    private readonly Routine log;
    private readonly Enclosure? slope;

    public DensityConditional(Site site, LogForm form)
        : base(site, form)
    {
        log = new Routine(site.Model.Layout, form.Log, site.Variable);
        slope = log.IsDirect ? new Enclosure(form.Log.Derivative(Expr.Variable(site.Variable))) : null;
    }

    public override Update ForChain()
    {
        Interval[] box = new Interval[Site.Model.Layout.Width];
        List<HatSegment> segments = [];
        List<double> areas = [];
        return (double[] row, ref RandomStream random) => Draw(row, box, segments, areas, ref random);
    }

    // The middle, or ever farther out in a tail.
    private static double Cut(Interval range) =>
        range.IsBounded ? range.Middle
        : double.IsFinite(range.Low) ? range.Low + Math.Max(1, Math.Abs(range.Low))
        : double.IsFinite(range.High) ? -Cut(-range)
        : 0;

    private double Draw(double[] row, Interval[] box, List<HatSegment> segments, List<double> areas, ref RandomStream random)
    {
        Settle(row);
        for (int i = 0; i < row.Length; i++)
        {
            box[i] = row[i];
        }

        segments.Clear();
        segments.Add(Cover(Bounds(row), box));
        while (true)
        {
            int place = Largest(segments);
            double top = segments[place].LogArea;
            if (Enclosure.IsZero(top))
            {
                throw Zero(row);
            }

            if (top < Enclosure.Endless)
            {
                place = Pick(segments, top, areas, ref random);
                double x = segments[place].Draw(ref random);
                if (random.NextExponential() > segments[place].LogHeight(x) - LogAt(x, row))
                {
                    return x;
                }
            }
            else if (segments.Count == PatientSegments && slope is null)
            {
                CheckEnds(row, box);
            }

            Interval range = segments[place].Box;
            double cut = Cut(range);
            if (segments.Count == MaxSegments || !(range.Low < cut && cut < range.High))
            {
                throw Uncovered(row, range);
            }

            segments[place] = Cover(new Interval(range.Low, cut), box);
            segments.Add(Cover(new Interval(cut, range.High), box));
        }
    }

    // Halving would get to the last box at an end only after a thousand passes over the data. If that has no finite area, none before it has.
    private void CheckEnds(double[] row, Interval[] box)
    {
        Interval whole = Bounds(row);
        foreach (Interval last in (ReadOnlySpan<Interval>)[new(whole.Low, Math.BitIncrement(whole.Low)), new(Math.BitDecrement(whole.High), whole.High)])
        {
            if (!(Cover(last, box).LogArea < Enclosure.Endless))
            {
                throw Uncovered(row, last);
            }
        }
    }

    private ExactSimException Uncovered(double[] row, Interval range) => Site.Fault(
        row,
        $"cannot be covered between {range.Low:G6} and {range.High:G6}.",
        $"It must be bounded and positive somewhere, and on an infinite range fall at least exponentially.",
        $"Narrow the range, or write it as a law or an InverseCdf.");

    private static int Largest(List<HatSegment> segments)
    {
        int largest = 0;
        for (int i = 1; i < segments.Count; i++)
        {
            largest = segments[i].LogArea > segments[largest].LogArea ? i : largest;
        }

        return largest;
    }

    private static int Pick(List<HatSegment> segments, double top, List<double> areas, ref RandomStream random)
    {
        areas.Clear();
        double total = 0;
        foreach (HatSegment segment in segments)
        {
            areas.Add(Math.Exp(segment.LogArea - top));
            total += areas[^1];
        }

        return Categorical.Pick(CollectionsMarshal.AsSpan(areas), total, ref random);
    }

    // Where the density is smooth, the mean value theorem tightens a flat segment, and gives a tail its rate of fall.
    private HatSegment Cover(Interval range, Interval[] box)
    {
        box[Site.Variable] = range;
        Interval whole = log.Enclose(box);
        double anchor = range.IsBounded ? range.Middle : double.IsFinite(range.Low) ? range.Low : range.High;
        if (slope is null || whole.Doubts != Doubts.None || double.IsInfinity(anchor) || (range.IsBounded && whole.Width < 1))
        {
            return new HatSegment(range, whole.High);
        }

        Interval rise = slope.Over(box);
        box[Site.Variable] = anchor;
        Interval there = log.Enclose(box);
        if (!there.IsBounded)
        {
            return new HatSegment(range, whole.High);
        }

        if (range.IsBounded)
        {
            return new HatSegment(range, Math.Min(whole.High, (there + (rise * (range - anchor))).High));
        }

        double rate = anchor == range.Low ? -rise.High : rise.Low;
        return rate > LeastRate && double.IsFinite(rate) ? new HatSegment(range, there.High, anchor, rate) : new HatSegment(range, whole.High);
    }
}
