using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference.Envelopes;
using ExactSim.Numerics;

namespace ExactSim.Inference.Proposals;

/// <summary>
/// A certified lower bound on the logarithm of an integral, by Darboux's lower sum. The piece on which the upper sum differs most from it is halved
/// first, so a peak is found by its area, however narrow it is.
/// </summary>
/// <param name="Low">The lower bound.</param>
/// <param name="Peak">The middle of the piece on which the function is certainly highest.</param>
internal sealed record IntegralBounds(double Low, double Peak)
{
    /// <summary>The budget: so many halvings, or fewer if they would take more steps of interval arithmetic than the second number.</summary>
    private const int MaxHalvings = 1000, MaxSteps = 200_000;

    /// <summary>A law's tail probability is trusted down to this.</summary>
    private const double LeastTail = 1e-290;

    /// <summary>Bounds the integral over the landmarks' range.</summary>
    /// <param name="log">The logarithm of the function.</param>
    /// <param name="ratio">At least the logarithm of the function over the law's density, by which a tail is bounded.</param>
    /// <param name="law">The law.</param>
    /// <param name="marks">The range, and where to cut it.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static IntegralBounds Of(Expr log, Expr ratio, Distribution law, Landmarks marks, CancellationToken cancellation)
    {
        var height = new Enclosure(log);
        var tails = new Bounder(ratio, marks);
        PriorityQueue<DarbouxPiece, double> open = new();
        List<DarbouxPiece> strips = [];
        void Add(IEnumerable<Interval> boxes) => open.EnqueueRange(boxes.Select(Measure).Select(strip => (strip, -strip.LogGap)));

        Add(marks.Pieces());
        int halvings = Math.Min(MaxHalvings, MaxSteps / Expr.InOrder(log).Count);
        for (int i = 0; i < halvings && open.TryDequeue(out DarbouxPiece? widest, out _); i++)
        {
            cancellation.ThrowIfCancellationRequested();
            Interval[] halves = marks.Halves(widest.Box);
            Add(halves);
            if (halves.Length == 0)
            {
                strips.Add(widest);
            }
        }

        strips.AddRange(open.UnorderedItems.Select(item => item.Element));
        DarbouxPiece? highest = strips.Where(strip => strip.Box.IsBounded).MaxBy(strip => strip.LogLower - Math.Log(strip.Box.Width));
        return new(LogSum(strips.Select(strip => strip.LogLower)), highest?.Box.Middle ?? marks.Centre);

        DarbouxPiece Measure(Interval box)
        {
            if (!box.IsBounded)
            {
                double chance = double.IsFinite(box.Low) ? law.Survival(box.Low) : law.Cdf(box.High);
                return new DarbouxPiece(box, double.NegativeInfinity, tails.Over(box).Bound + Math.Log(Math.Max(chance, LeastTail)));
            }

            Interval bounds = height.Over(box);
            double least = bounds.Doubts.HasFlag(Doubts.Undefined) ? double.NegativeInfinity : bounds.Low;
            return new DarbouxPiece(box, least + Math.Log(box.Width), bounds.High + Math.Log(box.Width));
        }
    }

    /// <summary>The logarithm of the sum of some numbers, from their logarithms.</summary>
    public static double LogSum(IEnumerable<double> logs)
    {
        double[] all = [.. logs];
        double top = all.Max();
        return double.IsFinite(top) ? top + Math.Log(all.Sum(log => Math.Exp(log - top))) : top;
    }

    /// <summary>A piece of the range, and the logarithms of two areas between which its own lies.</summary>
    private sealed record DarbouxPiece(Interval Box, double LogLower, double LogUpper)
    {
        public double LogGap => LogLower < LogUpper ? LogUpper + Math.Log(-Elementary.ExpM1(LogLower - LogUpper)) : double.NegativeInfinity;
    }
}
