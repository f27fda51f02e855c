using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// The law of a <see cref="LayeredMotion"/> over a fixed time from one node. One uniform variate picks the outcome: an arrival at each node in turn,
/// death, or a strip in which to land. Strips are built as they are first needed. Two threads build them alike, and either's may be kept.
/// </summary>
internal sealed class Leap
{
    /// <summary>Across so many roots of the duration, and each of so many parts of its second half, the Taylor series' remainder is rounding.</summary>
    private const double StripWidth = 0.6;
    private const int TimeStrips = 4;

    /// <summary>And across a strip the drift changes the density's logarithm by at most twice this.</summary>
    private const double MostTilt = 1;

    /// <summary>No path gets this many roots of the duration farther than the drift takes it, but for a chance that is rounding.</summary>
    private const double Tail = 12;

    /// <summary>The search for a strip starts from one of so many, by the variate's leading digits.</summary>
    private const int Guides = 32;

    private readonly LayeredMotion motion;
    private readonly Landing?[] guides = new Landing?[Guides];
    private readonly LayerResolvent[] resolvents = new LayerResolvent[LaplaceContour.Count];
    private readonly DensityStrip[]?[] arrivalStrips;
    private readonly double origin, reach;
    private Landing? nearest;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public Leap(LayeredMotion motion, int start, double duration)
    {
        this.motion = motion;
        Duration = duration;
        origin = motion.Nodes[start].Place;
        reach = (Tail * Math.Sqrt(duration)) + (motion.Drifts.Max(Math.Abs) * duration);
        Arrivals = new double[motion.Nodes.Length];
        arrivalStrips = new DensityStrip[]?[Arrivals.Length];
        for (int j = 0; j < resolvents.Length; j++)
        {
            Complex rate = LaplaceContour.Node(j, duration);
            Complex weight = LaplaceContour.Weight(j, duration) / rate;
            resolvents[j] = new LayerResolvent(motion, start, rate);
            for (int node = 0; node < Arrivals.Length; node++)
            {
                Arrivals[node] += (weight * resolvents[j].Visits[node]).Real;
            }
        }

        for (int node = 0; node < Arrivals.Length; node++)
        {
            double visits = Math.Max(Arrivals[node], 0);
            Arrivals[node] = ArrivalRate(node) * visits;
            Halting += Arrivals[node] + (motion.Nodes[node].Killing * visits);
        }
    }

    public double Duration { get; }

    /// <summary>For each node, the chance of halting there alive.</summary>
    public double[] Arrivals { get; }

    /// <summary>Their sum, with the chance of death.</summary>
    public double Halting { get; }

    /// <summary>Where a variate from <see cref="Halting"/> up lands; null if it is beyond the last strip, by rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Landing? LandingAt(double chance)
    {
        int guide = Math.Min(double.ConvertToIntegerNative<int>(chance * Guides), Guides - 1);
        return Search(guides[guide] ??= Search(nearest ??= Beside(origin, Halting), (double)guide / Guides), chance);
    }

    /// <summary>The times of the arrivals at a node in the second half of the duration that come after so much of their chance; null likewise.</summary>
    public DensityStrip? ArrivalAt(int node, double chance)
    {
        foreach (DensityStrip strip in arrivalStrips[node] ??= ArrivalStrips(node))
        {
            if ((chance -= strip.Mass) < 0)
            {
                return strip;
            }
        }

        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Landing? Search(Landing? landing, double chance)
    {
        while (landing is not null && chance >= landing.Total)
        {
            landing = landing.Next ??= Beside(landing.Covered, landing.Total);
        }

        return landing;
    }

    private double ArrivalRate(int node) => motion.Nodes[node].IsEdge ? 1 : motion.Nodes[node].Candidates;

    // The next strip, on whichever side of those so far is nearer to the start.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private Landing? Beside(Interval covered, double total)
    {
        Node[] nodes = motion.Nodes;
        double below = covered.Low > nodes[0].Place ? origin - covered.Low : reach;
        double above = covered.High < nodes[^1].Place ? covered.High - origin : reach;
        if (Math.Min(below, above) >= reach)
        {
            return null;
        }

        bool isAbove = above <= below;
        double near = isAbove ? covered.High : covered.Low;
        int layer = motion.LayerAt(isAbove ? near : Math.BitDecrement(near));
        double width = Math.Min(StripWidth * Math.Sqrt(Duration), MostTilt / Math.Abs(motion.Drifts[layer]));
        Interval range = isAbove ? new(near, Math.Min(near + width, nodes[layer + 1].Place)) : new(Math.Max(near - width, nodes[layer].Place), near);
        Span<double> coefficients = stackalloc double[ShortPolynomial.MaxTerms];
        for (int j = 0; j < resolvents.Length; j++)
        {
            resolvents[j].AddDensity(layer, range, LaplaceContour.Weight(j, Duration), coefficients);
        }

        var strip = new DensityStrip(range, coefficients);
        return new Landing(strip, layer, covered.Hull(range), total + strip.Mass);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private DensityStrip[] ArrivalStrips(int node)
    {
        var strips = new DensityStrip[TimeStrips];
        double width = Duration / (2 * TimeStrips);
        Span<double> coefficients = stackalloc double[ShortPolynomial.MaxTerms];
        for (int i = 0; i < TimeStrips; i++)
        {
            Interval times = new((TimeStrips + i) * width, (TimeStrips + i + 1) * width);
            coefficients.Clear();
            for (int j = 0; j < resolvents.Length; j++)
            {
                Complex term = ArrivalRate(node) * LaplaceContour.Weight(j, Duration, times.Middle) * resolvents[j].Visits[node];
                Complex growth = LaplaceContour.Node(j, Duration) * (width / 2);
                for (int n = 0; n < coefficients.Length; n++)
                {
                    coefficients[n] += term.Real;
                    term *= growth * (1.0 / (n + 1));
                }
            }

            strips[i] = new DensityStrip(times, coefficients);
        }

        return strips;
    }

    /// <summary>A strip of one layer, with the range of all strips so far and the chance of all outcomes so far.</summary>
    internal sealed record Landing(DensityStrip Strip, int Layer, Interval Covered, double Total)
    {
        public Landing? Next { get; set; }
    }
}
