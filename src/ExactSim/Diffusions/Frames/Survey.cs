using ExactSim.Numerics;

namespace ExactSim.Diffusions.Frames;

/// <summary>
/// Walks out from the start before any draw is made, and refuses a model whose paths can get to a fault or,
/// without a horizon, escape for good. It only makes refusals prompt: exactness rests on the cells, which refuse again.
/// </summary>
/// <remarks>
/// With h the increasing solution of h''/2 + alpha h' = k h, the chance of reaching y by time T is at most
/// exp(kT) h(start)/h(y). The survey follows w = h'/h for several k. For k = 0, h is the scale function.
/// </remarks>
internal sealed class Survey(Frame frame, double duration, long maxStep, CancellationToken cancellation)
{
    /// <summary>A fault that a path reaches with less than this probability, as a logarithm, is left to the draw that meets it.</summary>
    private const double Negligible = -21;

    private const int MaxSteps = 4000;

    /// <summary>Building a cell takes as long as at least this many steps. A smaller budget than the default is left to the paths.</summary>
    private const double StepsPerCell = 200, DefaultBudget = 1e7;

    private const double Farthest = 1e100;

    private readonly double[] discounts = double.IsFinite(duration) ? [.. Enumerable.Range(-1, 8).Select(i => Math.ScaleB(1 / duration, i))] : [0];

    private enum End
    {
        Level,
        Unreachable,
        Fault,
        Unknown,
    }

    /// <summary>Throws a refusal, or says whether every path is known to end.</summary>
    public bool Run()
    {
        // The chance of going one way depends on what lies the other way, so a side with a level goes first.
        int first = double.IsFinite(frame.High) || (double.IsInfinity(frame.Low) && double.IsFinite(frame.Corridor.Upper)) ? 1 : -1;
        Leg one = Walk(first, null), other = Walk(-first, one);
        if (double.IsInfinity(duration) && frame.Model.Jumps is null && double.IsInfinity(frame.High) && double.IsInfinity(frame.Low))
        {
            string cause = one.End == End.Fault ? Diagnosis.Obstacle(frame, one.Y) : $"{frame.Model.Sigma} vanishes or is undefined at or before the level.";
            throw ExactSimException.OutOfReach($"{cause} As it stands no path can be taken as far as a level, so without a -Horizon passage is not certain.");
        }

        one = one.End == End.Fault ? Walk(first, other) : one;
        foreach (Leg leg in (Leg[])[one, other])
        {
            if (double.IsInfinity(duration) && frame.Model.Jumps is null && Escapes(leg))
            {
                throw leg.LogReach == 0
                    ? ExactSimException.OutOfReach($"Passage is not certain: the path reaches the level practically never, if at all. Give a -Horizon, or a nearer level.")
                    : ExactSimException.OutOfReach(
                        $"Passage is not certain: with probability about {Math.Exp(leg.LogReach):G2} the path {(leg.Direction > 0 ? "rises" : "falls")} away and never reaches the level. Give a -Horizon, or a level on that side too.");
            }

            if (leg.End == End.Fault)
            {
                throw Diagnosis.At(frame, leg.Y);
            }
        }

        return double.IsFinite(duration) || double.IsFinite(frame.High - frame.Low) || (frame.Model.Jumps is null && one.End != End.Unknown && other.End != End.Unknown);
    }

    // Either the scale function has stopped growing, or the path gets as far as numbers go.
    private bool Escapes(Leg leg) => leg.End is End.Fault or End.Unknown
        && double.IsInfinity(leg.Direction > 0 ? frame.High : frame.Low)
        && Math.Abs(leg.Y - frame.Start) is var distance
        && (distance > Farthest || (leg.Growth * distance < 1e-9 && (leg.End == End.Unknown || distance > 100 * leg.Behind)));

    private Leg Walk(int direction, Leg? behind)
    {
        double[] growth = Array.ConvertAll(discounts, _ => behind?.End == End.Level ? double.PositiveInfinity : 0), logs = new double[discounts.Length];
        for (int i = (behind?.Stretches.Count ?? 0) - 1; i >= 0; i--)
        {
            Cross(behind!.Stretches[i], direction, growth, null);
        }

        double level = direction > 0 ? frame.Ceiling : frame.Floor, length = FirstLength(), logReach = 0, cells = 0;
        List<Stretch> stretches = [];
        Knot at = frame.KnotAt(frame.Start);
        End end = End.Unknown;
        for (int step = 0; step < MaxSteps && end == End.Unknown; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            Knot to = frame.KnotAt(length >= Math.Abs(level - at.Y) ? level : at.Y + (direction * length));
            length = Math.Abs(to.Y - at.Y);
            Strip? strip = direction > 0 ? frame.StripBetween(at, to) : frame.StripBetween(to, at);
            if (strip is { Alpha: var alpha } && (alpha.Width * length <= 0.5 || alpha.Width <= 0.5 * IntervalMath.Abs(alpha).Low))
            {
                double simpson = (at.Alpha.Middle + (4 * frame.KnotAt((at.Y + to.Y) / 2).Alpha.Middle) + to.Alpha.Middle) / 6;
                stretches.Add(new Stretch(length, simpson, strip.Value.JumpRate.Low));
                Cross(stretches[^1], direction, growth, logs);
                logReach = Math.Min(0, logs.Select((log, i) => (discounts[i] > 0 ? discounts[i] * duration : 0) - log).Min());
                cells += logReach > -3 && direction * alpha.Middle > 0 && double.IsFinite(level) ? CellsAcross(strip.Value, length) : 0;
                if (cells * StepsPerCell > Math.Max(maxStep, DefaultBudget))
                {
                    throw ExactSimException.Limit(
                        $"{frame.Model.Mu} so overwhelms {frame.Model.Sigma} on the way to x = {frame.ToX(to.Y):G4} that one path would need over {cells:G2} cells, more than its budget. Put a level before that place, add noise, or raise -MaxStep.");
                }

                (at, length) = (to, 2 * length);
                end = at.Y == frame.High || at.Y == frame.Low ? End.Level
                    : at.Y == level || logReach < Negligible ? End.Unreachable
                    : Math.Abs(at.Y - frame.Start) > Farthest ? End.Fault
                    : End.Unknown;
            }
            else
            {
                length /= 3;
                end = Resolution.IsTooFine(frame.Map, at.Y, length) ? End.Fault : End.Unknown;
            }
        }

        // A fault may be an edge that paths only come near. The cushion lies as close to it as x can be told from it.
        if (end == End.Fault && frame.ToX(at.Y) is var edge && frame.TryCushion(frame.Map.ToY(edge - (direction * 1e-11 * Math.Abs(edge)))))
        {
            end = End.Unreachable;
        }

        return new Leg(direction, end, at.Y, logReach, growth[0], Math.Abs((behind?.Y ?? frame.Start) - frame.Start), stretches);
    }

    // Only a drift that sweeps paths across the strip counts: they then cross each of its cells, which rounding in gamma also keeps small.
    private static double CellsAcross(in Strip strip, double length) => IntervalMath.Abs(strip.Alpha).Low * length > 100 && strip.JumpRate.High * length < strip.Alpha.Magnitude
        ? length * Math.Max(Math.Sqrt(IntervalMath.Abs(strip.Slope).Low), 1e-16 * strip.Alpha.Magnitude) / 2
        : 0;

    private double FirstLength() => double.IsFinite(duration) ? Math.Sqrt(duration) : Math.Min(1, Math.Max(frame.High - frame.Start, frame.Start - frame.Low));

    // Solves w' = 2k - 2 alpha w - w² over a stretch of constant drift, and adds the integral of w to the logs.
    // Jumps count as killing, since the survey follows the paths that have had none.
    private void Cross(Stretch stretch, int direction, double[] growth, double[]? logs)
    {
        for (int i = 0; i < growth.Length; i++)
        {
            double a = direction * stretch.Alpha, k = 2 * (discounts[i] + stretch.JumpRate), root = Math.Sqrt((a * a) + k);
            double limit = a > 0 ? k / (root + a) : root - a, decay = Math.Exp(-2 * root * stretch.Length);
            double span = root > 0 ? -Elementary.ExpM1(-2 * root * stretch.Length) / (2 * root) : stretch.Length;

            // Every term is positive, so a tiny w keeps its digits.
            double factor = decay + ((growth[i] + (a > 0 ? root + a : root > 0 ? k / (root - a) : 0)) * span);
            if (growth[i] > 0 || k > 0)
            {
                growth[i] = double.IsInfinity(factor) ? limit + (decay / span) : factor > 0 ? ((growth[i] * (decay + (limit * span))) + (k * span)) / factor : 0;
                logs?[i] += factor > 0 ? Math.Max(0, (limit * stretch.Length) + Math.Log(factor)) : 0;
            }
        }
    }

    private sealed record Stretch(double Length, double Alpha, double JumpRate);

    private sealed record Leg(int Direction, End End, double Y, double LogReach, double Growth, double Behind, List<Stretch> Stretches);
}
