using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Published;

/// <summary>
/// The exact algorithms for a path without levels: BR1 and BR2 of Beskos, Papaspiliopoulos and Roberts, as Herrmann and Massin
/// give them, and the alternating-series one of Łatuszyński, Kosmidis, Papaspiliopoulos and Roberts. gamma is measured from its lower bound.
/// A long time is cut into pieces over which its range integrates to at most 1, which the series needs and keeps the others' acceptance up.
/// </summary>
internal sealed class SkeletonSolver : PublishedSolver
{
    /// <summary>The series' 32nd term is below the smallest uniform variate, so it has always decided by then.</summary>
    private const int MaxTerms = 32;

    private readonly PathMethod method;
    private readonly Compiled? beta;
    private readonly double betaPeak, floor, range, longest;

    private SkeletonSolver(StoppedProcess stopped, GlobalBounds global, PathMethod method, double betaPeak)
        : base(stopped, global)
    {
        this.method = method;
        this.betaPeak = betaPeak;
        beta = method == PathMethod.BeskosRoberts1 ? global.Beta!.Compile() : null;
        floor = global.Gamma.Bounds.Low;
        range = global.Gamma.Bounds.Width;
        longest = 1 / Math.Max(range, beta is null ? Math.Pow(global.Alpha.Bounds.Width / 2, 2) : 0);
    }

    public override string Method => method.ToString();

    protected override string Algorithm => method switch
    {
        PathMethod.BeskosRoberts1 => "algorithm BR1",
        PathMethod.BernoulliFactory => "the alternating series of exp, on coins from a Brownian bridge",
        _ => "algorithm BR2",
    };

    /// <summary>The solver, if the checks pass.</summary>
    public static SkeletonSolver? TryCreate(StoppedProcess stopped, PathMethod method, Checklist checks)
    {
        if (!checks.Add("there is no level", stopped.Levels.IsOpen, $"one is given")
            || GlobalBounds.TryCreate(stopped, checks) is not { } global
            || !checks.AddBounds("gamma = dbeta/dt + (alpha^2 + dalpha/dy)/2 is bounded on the whole line (assumption 1.3)", global.Gamma, null))
        {
            return null;
        }

        if (method != PathMethod.BeskosRoberts1)
        {
            return checks.AddBounds("the drift alpha is bounded, so that the end point's density is integrable (assumption 1.5)", global.Alpha, null)
                ? new SkeletonSolver(stopped, global, method, 0)
                : null;
        }

        double peak = global.Beta is null ? double.PositiveInfinity : RangeFinder.Over(global.Beta, global.States, global.Times).Bounds.High;
        Answer isBounded = peak < Checklist.Unbounded ? Answer.Yes : Answer.Unknown;
        return checks.Add("beta, the integral of the drift, is bounded above (assumption 1.4)", isBounded, $"no bound was found; BeskosRoberts2 needs none")
            ? new SkeletonSolver(stopped, global, method, peak)
            : null;
    }

    protected override Boundary Move(ref PathState path, double stop, ref RandomStream random, in CancellationToken cancellation)
    {
        for (double y = Global.ToY(path.X); path.Elapsed < stop;)
        {
            double end = Math.Min(stop, path.Elapsed + longest);
            double next;
            int kept = path.Skeleton?.Count ?? 0;
            long proposals = 0;
            do
            {
                Tick(ref path, cancellation);
                path.Skeleton?.RemoveRange(kept, path.Skeleton.Count - kept);
                proposals++;
                next = Propose(new Piece(Process.InitialTime + path.Elapsed, end - path.Elapsed, y, path.Skeleton), ref random);
            }
            while (double.IsNaN(next));
            Accept(proposals);
            y = next;
            path.X = Global.ToX(next);
            path.Elapsed = end;
            path.Skeleton?.Add((Process.InitialTime + end, path.X));
        }

        return Boundary.None;
    }

    // The end of the piece, or NaN if the proposal is rejected.
    private double Propose(in Piece piece, ref RandomStream random)
    {
        if (beta is not null)
        {
            double free = Thin(piece, null, ref random);
            bool isAccepted = !double.IsNaN(free) && random.NextExponential() > betaPeak - beta(Global.ToX(free), piece.Start + piece.Length, 0);
            return isAccepted ? free : double.NaN;
        }

        double end = BiasedEnd(piece, ref random);
        return method != PathMethod.BernoulliFactory ? Thin(piece, end, ref random) : SeriesCoin(piece, end, ref random) ? end : double.NaN;
    }

    // Runs Brownian motion, or its bridge to a given end, through a Poisson process, and gives NaN if a point falls under gamma.
    // The bridge moves toward its end by a share of what is left to go, which corrects the printed step.
    private double Thin(in Piece piece, double? end, ref RandomStream random)
    {
        for (double y = piece.Y, used = 0; ;)
        {
            double left = piece.Length - used;
            double gap = random.NextExponential() / range;
            if (gap >= left)
            {
                return end ?? y + (Math.Sqrt(left) * random.NextNormal());
            }

            y += ((end - y) * gap / left ?? 0) + (Math.Sqrt(end is null ? gap : gap * (left - gap) / left) * random.NextNormal());
            used += gap;
            if (IsUnderGamma(y, piece.Start + used, ref random))
            {
                return double.NaN;
            }

            piece.Skeleton?.Add((piece.Start + used, Global.ToX(y)));
        }
    }

    // The density exp(beta(end) - (end - y)²/(2 length)), by rejection from two half-normals that are tilted by alpha's two bounds.
    private double BiasedEnd(in Piece piece, ref RandomStream random)
    {
        double low = Global.Alpha.Bounds.Low, high = Global.Alpha.Bounds.High;
        double upward = 1 / (1 + Math.Exp((low - high) * (low + high) * piece.Length / 2));
        while (true)
        {
            bool isUp = random.NextUniform() < upward;
            double tilt = isUp ? high : low;
            double end = piece.Y + (tilt * piece.Length) + (Math.Sqrt(piece.Length) * random.NextNormal());
            if (end > piece.Y == isUp && Global.Clears(piece.Y, end, piece.Start + piece.Length, tilt, ref random))
            {
                return end;
            }
        }
    }

    // A coin of probability exp(-a J), where J is the chance that a uniform point of the piece falls under gamma. The partial sums
    // of the series, with a product of J-coins for each power of J, close in on it from either side until they settle one uniform.
    private bool SeriesCoin(in Piece piece, double end, ref RandomStream random)
    {
        Span<(double Time, double Y)> known = stackalloc (double, double)[MaxTerms + 2];
        known[0] = (0, piece.Y);
        known[1] = (piece.Length, end);
        double uniform = random.NextUniform(), sum = 1, term = 1;
        for (int n = 1; ; n++)
        {
            double time = piece.Length * random.NextUniform();
            int after = 1;
            while (known[after].Time < time)
            {
                after++;
            }

            (double from, double fromY) = known[after - 1];
            (double to, double toY) = known[after];
            double share = (time - from) / (to - from);
            double y = fromY + (share * (toY - fromY)) + (Math.Sqrt(share * (to - time)) * random.NextNormal());
            known[after..(n + 1)].CopyTo(known[(after + 1)..]);
            known[after] = (time, y);
            term *= IsUnderGamma(y, piece.Start + time, ref random) ? -range * piece.Length / n : 0;
            sum += term;
            if (term == 0 || n == MaxTerms || term < 0 == uniform <= sum)
            {
                return uniform <= sum;
            }
        }
    }

    private bool IsUnderGamma(double y, double t, ref RandomStream random) => floor + (range * random.NextUniform()) < Global.GammaAt(y, t);

    /// <summary>From the model's time Start, for this Length, from Y.</summary>
    private readonly record struct Piece(double Start, double Length, double Y, List<(double Time, double Value)>? Skeleton);
}
