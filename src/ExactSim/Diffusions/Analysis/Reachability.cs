using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Analysis;

/// <summary>
/// Works out from the start before any draw is made, and refuses a process whose paths can get to a fault or,
/// without a horizon, escape for good. It only makes refusals prompt: exactness rests on the cells, which refuse again.
/// </summary>
/// <remarks>
/// With h the increasing solution of h''/2 + alpha h' = k h, the chance of reaching y by time T is at most
/// exp(kT) h(start)/h(y). This follows w = h'/h for several k. For k = 0, h is the scale function.
/// </remarks>
internal sealed class Reachability(UnitDiffusion diffusion, double duration, CancellationToken cancellation)
{
    /// <summary>
    /// As logarithms of chances: a fault rarer than the first is left to the draw that meets it, and a place above the second is a usual one.
    /// </summary>
    private const double Negligible = -21, Usual = -3;

    private const int MaxSteps = 4000;

    /// <summary>Building a cell takes as long as at least this many steps. A smaller budget than the default is left to the paths.</summary>
    private const double StepsPerCell = 200, DefaultBudget = 1e7;

    private const double Farthest = 1e100;

    /// <summary>alpha counts as constant on a stretch if it varies by this share of itself, or of the stretch's inverse length.</summary>
    private const double Steady = 0.5;

    /// <summary>The scale function has stopped if it grows by this share over its distance, which is this many times that on the other side.</summary>
    private const double StoppedGrowth = 1e-9, FarBeyond = 100;

    /// <summary>A margin lies this share of x from its edge, which is as close as x can be told from it.</summary>
    private const double MarginShare = 1e-11;

    /// <summary>A drift sweeps paths across a stretch if their product is above this. Rounding in gamma then limits a cell to this share of 1/alpha.</summary>
    private const double Sweeping = 100, GammaRounding = 1e-16;

    private readonly double[] discounts = double.IsFinite(duration) ? [.. Enumerable.Range(-1, 8).Select(i => Math.ScaleB(1 / duration, i))] : [0];

    private enum End
    {
        Level,
        Unreachable,
        Fault,
        Unknown,
    }

    /// <summary>About how many ordinary cells a usual path would cross only because the drift sweeps it along. It is known after <see cref="Check"/>.</summary>
    public double SweptCells { get; private set; }

    /// <summary>The refusal that a process would get from x, if time stood still at this moment.</summary>
    public static ExactSimException? FrozenFault(StoppedProcess stopped, double elapsed, double x, double duration, CancellationToken cancellation)
    {
        double t = stopped.Process.InitialTime + elapsed;
        Levels levels = new(Math.Max(stopped.Levels.LowerAt(t), stopped.Surveyed.Low), Math.Min(stopped.Levels.UpperAt(t), stopped.Surveyed.High));
        try
        {
            if (!(levels.Lower < x && x < levels.Upper))
            {
                return null;
            }

            var survey = new Reachability(new UnitDiffusion(stopped.Process.FrozenAt(t, x), levels), duration, cancellation);
            survey.Check();
            bool isOverwhelmed = survey.SweptCells * StepsPerCell > Math.Max(stopped.MaxStep, DefaultBudget);
            return isOverwhelmed && !stopped.Process.HasProductVolatility ? Overwhelmed(stopped, survey.SweptCells) : null;
        }
        catch (ExactSimException refusal)
        {
            return refusal;
        }
    }

    /// <summary>Whether a path from x is shown to be unlikely to reach a level within this time. That needs a process without time, events or walls.</summary>
    public static bool IsUnlikelyToEnd(StoppedProcess stopped, double x, double duration, CancellationToken cancellation)
    {
        Process process = stopped.Process;
        if (process.TimeDependent is not null || stopped.Levels.IsMoving || process.HasEvents || process.HasWalls
            || !(Math.Abs(process.Volatility.At(x, 0)) > 0))
        {
            return false;
        }

        var survey = new Reachability(new UnitDiffusion(process with { InitialValue = x }, stopped.Levels), duration, cancellation);
        return Array.TrueForAll([survey.Follow(1, null), survey.Follow(-1, null)], leg => leg.End is End.Unreachable or End.Level && leg.LogReach < Usual);
    }

    /// <summary>Throws a refusal, or says whether every path is known to end.</summary>
    public bool Check()
    {
        // The chance of going one way depends on what lies the other way, so a side with a level goes first.
        int first = double.IsFinite(diffusion.High) || (double.IsInfinity(diffusion.Low) && double.IsFinite(diffusion.Levels.Upper)) ? 1 : -1;
        Leg one = Follow(first, null);
        Leg other = Follow(-first, one);
        bool mustDiffuseToLevel = double.IsInfinity(duration) && !diffusion.Process.HasEvents;
        if (mustDiffuseToLevel && double.IsInfinity(diffusion.High) && double.IsInfinity(diffusion.Low))
        {
            string cause = one.End == End.Fault
                ? Diagnosis.Obstacle(diffusion, one.Y)
                : $"{diffusion.Process.Volatility} vanishes or is undefined at or before the level.";
            throw ExactSimException.OutOfReach($"{cause} As it stands no path can be taken as far as a level, so without a -Horizon passage is not certain.");
        }

        one = one.End == End.Fault ? Follow(first, other) : one;
        foreach (Leg leg in (Leg[])[one, other])
        {
            if (mustDiffuseToLevel && Escapes(leg))
            {
                throw Escape(leg);
            }

            if (leg.End == End.Fault)
            {
                throw Diagnosis.At(diffusion, leg.Y);
            }
        }

        bool areEndsKnown = one.End != End.Unknown && other.End != End.Unknown;
        return double.IsFinite(duration) || double.IsFinite(diffusion.High - diffusion.Low) || (mustDiffuseToLevel && areEndsKnown);
    }

    private static ExactSimException Overwhelmed(StoppedProcess stopped, double cells) => ExactSimException.Limit(
        $"{stopped.Process.Drift} so overwhelms {stopped.Process.Volatility} that one path would need over {cells:G2} cells, more than its budget.",
        $"The fault is in x and t together: steps follow a strong drift only where the volatility is a product s(t) g(x).",
        $"Write it as one, put a level before that stretch, or raise -MaxStep.");

    private static ExactSimException Escape(Leg leg) => leg.LogReach == 0
        ? ExactSimException.OutOfReach($"Passage is not certain: the path reaches the level practically never, if at all. Give a -Horizon, or a nearer level.")
        : ExactSimException.OutOfReach(
            $"Passage is not certain: with probability about {Math.Exp(leg.LogReach):G2} the path {(leg.Direction > 0 ? "rises" : "falls")} away",
            $"and never reaches the level. Give a -Horizon, or a level on that side too.");

    // Only a drift that sweeps paths across the strip counts: they then cross each of its cells.
    private static double CellsAcross(in Strip strip, double length) =>
        IntervalMath.Abs(strip.Alpha).Low * length > Sweeping && strip.EventRate.High * length < strip.Alpha.Magnitude
            ? length * Math.Max(Math.Sqrt(IntervalMath.Abs(strip.Slope).Low), GammaRounding * strip.Alpha.Magnitude) / 2
            : 0;

    private static bool IsSteady(Interval alpha, double length) => alpha.Width * length <= Steady || alpha.Width <= Steady * IntervalMath.Abs(alpha).Low;

    // Either the scale function has stopped growing, or the path gets as far as numbers go.
    private bool Escapes(Leg leg)
    {
        double distance = Math.Abs(leg.Y - diffusion.Start);
        bool isOpen = leg.End is End.Fault or End.Unknown && double.IsInfinity(leg.Direction > 0 ? diffusion.High : diffusion.Low);
        bool hasStopped = leg.Growth * distance < StoppedGrowth && (leg.End == End.Unknown || distance > FarBeyond * leg.Behind);
        return isOpen && (distance > Farthest || hasStopped);
    }

    private Leg Follow(int direction, Leg? behind)
    {
        double[] growth = Array.ConvertAll(discounts, _ => behind?.End == End.Level ? double.PositiveInfinity : 0);
        for (int i = (behind?.Stretches.Count ?? 0) - 1; i >= 0; i--)
        {
            Cross(behind!.Stretches[i], direction, growth, null);
        }

        double[] logs = new double[discounts.Length];
        double level = direction > 0 ? diffusion.Ceiling : diffusion.Floor;
        double length = FirstLength();
        double logReach = 0, cells = 0;
        List<Stretch> stretches = [];
        Knot at = diffusion.KnotAt(diffusion.Start);
        End end = End.Unknown;
        for (int step = 0; step < MaxSteps && end == End.Unknown; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            Knot to = diffusion.KnotAt(length >= Math.Abs(level - at.Y) ? level : at.Y + (direction * length));
            length = Math.Abs(to.Y - at.Y);
            if ((direction > 0 ? diffusion.StripBetween(at, to) : diffusion.StripBetween(to, at)) is not { } strip || !IsSteady(strip.Alpha, length))
            {
                length /= 3;
                end = Resolution.IsTooFine(diffusion.Map, at.Y, length) ? End.Fault : End.Unknown;
                continue;
            }

            double simpson = (at.Alpha.Middle + (4 * diffusion.KnotAt((at.Y + to.Y) / 2).Alpha.Middle) + to.Alpha.Middle) / 6;
            stretches.Add(new Stretch(length, simpson, strip.EventRate.Low));
            Cross(stretches[^1], direction, growth, logs);
            logReach = Math.Min(0, logs.Select((log, i) => (discounts[i] > 0 ? discounts[i] * duration : 0) - log).Min());
            bool isBounded = double.IsFinite(level) || double.IsFinite(duration);
            cells += logReach > Usual && direction * strip.Alpha.Middle > 0 && isBounded ? CellsAcross(strip, length) : 0;
            SweptCells = Math.Max(SweptCells, cells);

            at = to;
            length *= 2;
            end = at.Y == diffusion.High || at.Y == diffusion.Low ? End.Level
                : at.Y == level || logReach < Negligible ? End.Unreachable
                : Math.Abs(at.Y - diffusion.Start) > Farthest ? End.Fault
                : End.Unknown;
        }

        // A fault may be an edge that paths only come near.
        if (end == End.Fault && diffusion.ToX(at.Y) is var edge && diffusion.TryMargin(diffusion.Map.ToY(edge - (direction * MarginShare * Math.Abs(edge)))))
        {
            end = End.Unreachable;
        }

        return new Leg(direction, end, at.Y, logReach, growth[0], Math.Abs((behind?.Y ?? diffusion.Start) - diffusion.Start), stretches);
    }

    private double FirstLength() =>
        double.IsFinite(duration) ? Math.Sqrt(duration) : Math.Min(1, Math.Max(diffusion.High - diffusion.Start, diffusion.Start - diffusion.Low));

    // Solves w' = 2k - 2 alpha w - w² over a stretch of constant drift, and adds the integral of w to the logs.
    // Events count as killing, since this follows the paths that have had none.
    private void Cross(Stretch stretch, int direction, double[] growth, double[]? logs)
    {
        double a = direction * stretch.Alpha;
        for (int i = 0; i < growth.Length; i++)
        {
            double k = 2 * (discounts[i] + stretch.EventRate);
            double root = Math.Sqrt((a * a) + k);
            double limit = a > 0 ? k / (root + a) : root - a;
            double decay = Math.Exp(-2 * root * stretch.Length);
            double span = root > 0 ? -Elementary.ExpM1(-2 * root * stretch.Length) / (2 * root) : stretch.Length;

            // Every term is positive, so a tiny w keeps its digits.
            double factor = decay + ((growth[i] + (a > 0 ? root + a : root > 0 ? k / (root - a) : 0)) * span);
            if (growth[i] > 0 || k > 0)
            {
                growth[i] = double.IsInfinity(factor) ? limit + (decay / span)
                    : factor > 0 ? ((growth[i] * (decay + (limit * span))) + (k * span)) / factor
                    : 0;
                logs?[i] += factor > 0 ? Math.Max(0, (limit * stretch.Length) + Math.Log(factor)) : 0;
            }
        }
    }

    private sealed record Stretch(double Length, double Alpha, double EventRate);

    private sealed record Leg(int Direction, End End, double Y, double LogReach, double Growth, double Behind, List<Stretch> Stretches);
}
