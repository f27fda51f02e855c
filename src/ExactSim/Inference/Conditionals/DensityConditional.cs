using System.Runtime.InteropServices;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference.Envelopes;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Conditionals;

/// <summary>
/// Draws exactly from a density of any shape by adaptive rejection. Interval arithmetic puts a segment over the range, and the segment of each
/// rejected proposal is halved. Every envelope on the way covers the density, so the accepted proposal has its law.
/// </summary>
internal sealed class DensityConditional : FormulaConditional
{
    private const int MaxSegments = 5000;

    private readonly Routine log;
    private readonly Enclosure? slope;

    public DensityConditional(Site site, LogForm form)
        : base(site, form)
    {
        log = new Routine(site.Model.Layout, form.Log, site.Variable);

        // The derivative is taken with the variable renamed, since places that are 64 apart look alike to it.
        Expr own = Expr.Variable(0), renamed = form.Log.Fold<Expr>((e, parts) => e.Op != Op.Variable ? e.With(parts) : e.Value == site.Variable ? own : Expr.Variable((2 * (int)e.Value) + 1));
        slope = !log.IsDirect ? null : new Enclosure(
            renamed.Derivative(own).Fold<Expr>((e, parts) => e.Op != Op.Variable ? e.With(parts) : Expr.Variable(e.Value == 0 ? site.Variable : (int)e.Value / 2)));
    }

    public override Update ForChain()
    {
        (Interval[] box, List<HatSegment> segments, List<double> areas) = (new Interval[Site.Model.Layout.Width], [], []);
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

            Interval range = segments[place].Box;
            double cut = Cut(range);
            if (segments.Count == MaxSegments || !(range.Low < cut && cut < range.High))
            {
                throw Site.Fault(row, $"cannot be covered between {range.Low:G6} and {range.High:G6}. It must be bounded and positive somewhere, and on an infinite range fall at least exponentially. Narrow the range, or write it as a law or an InverseCdf.");
            }

            segments[place] = Cover(new Interval(range.Low, cut), box);
            segments.Add(Cover(new Interval(cut, range.High), box));
        }
    }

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
        double rate = anchor == range.Low ? -rise.High : rise.Low;
        return !there.IsBounded ? new HatSegment(range, whole.High)
            : range.IsBounded ? new HatSegment(range, Math.Min(whole.High, (there + (rise * (range - anchor))).High))
            : rate > 1e-300 && double.IsFinite(rate) ? new HatSegment(range, there.High, anchor, rate)
            : new HatSegment(range, whole.High);
    }
}
