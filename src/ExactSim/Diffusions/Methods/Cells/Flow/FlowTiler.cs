using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Decides whether a tile gets a step along the flow, is left to ordinary cells, or is cut. That affects speed alone.</summary>
internal sealed class FlowTiler(UnitDiffusion diffusion) : ITiler<FlowCell>
{
    /// <summary>The band's half width, in standard deviations of a step.</summary>
    public const double BandDeviations = 2.4;

    /// <summary>An ordinary cell spans about this many times the inverse root of the drift's slope. A step along the flow must be longer.</summary>
    private const double OrdinaryReach = 3;

    /// <summary>A drift does not sweep a tile if their product is below this.</summary>
    private const double Sweeping = 4;

    /// <summary>The most that a step may reject, as a logarithm.</summary>
    private const double MaxRejection = 0.6;

    private const int Slices = 6, RoundingUlps = 4;

    /// <summary>The numbers of tile widths by which a stretch may run past its tile.</summary>
    private static readonly double[] Extensions = [12, 6, 3, 2];

    private readonly Expr sigma = diffusion.Process.PositiveVolatility;
    private readonly TaylorTape derivatives = new(diffusion.Drift.Alpha, diffusion.Process.PositiveVolatility);
    private readonly Tape rate = new(diffusion.Process.EventRate);

    public Tile<FlowCell> Build(double from, double to, double low, double width)
    {
        Interval tile = new Interval(low, low + width).Within(diffusion.Floor, diffusion.Ceiling);
        double[] states = Array.ConvertAll([tile.Low, tile.Middle, tile.High], diffusion.ToX);
        double alpha = states.Max(x => Math.Abs(diffusion.Drift.AlphaAt(x, 0)) is >= 0 and var size ? size : double.PositiveInfinity);
        double slope = states.Max(x => Math.Abs(diffusion.Drift.SlopeAt(x, 0)) is >= 0 and var size ? size : double.PositiveInfinity);
        double shortest = OrdinaryReach / Math.Sqrt(slope);
        int direction = diffusion.Alpha(tile.Middle) < 0 ? -1 : 1;
        FlowCell? cell = Extensions
            .Where(extension => extension * width > shortest)
            .Select(extension => TryPlan(tile, direction, extension * width))
            .FirstOrDefault(plan => plan is not null);
        bool isWeak = Extensions[^1] * width < 2 * shortest || alpha * width < Sweeping || Resolution.IsTooFine(diffusion.Map, tile.Middle, width / 16);
        return new(from, to, low, width) { Cell = cell ?? (isWeak ? FlowCell.None : null) };
    }

    public bool IsTooFineToCut(Tile<FlowCell> tile, double y) => false;

    public ExactSimException Refusal(double time, double y) => Diagnosis.At(diffusion, y);

    private FlowCell? TryPlan(Interval tile, int direction, double extension)
    {
        double back = direction > 0 ? tile.Low : tile.High;
        double level = direction > 0 ? diffusion.Ceiling : diffusion.Floor;
        double front = Math.Clamp(back + (direction * (tile.Width + extension)), diffusion.Floor, diffusion.Ceiling);
        if (Bound(back, front) is not { } core)
        {
            return null;
        }

        // The band is whatever keeps the path within the margin.
        double margin = BandDeviations * (core.Alpha.High / core.FirstAlpha) * Math.Sqrt(core.Clock);
        double behind = back - (direction * margin);
        double end = direction > 0 ? Math.Min(front, level - margin) : Math.Max(front, level + margin);
        bool isInside = margin > 0 && direction * (end - back) > 0 && behind > diffusion.Floor && behind < diffusion.Ceiling;
        if (!isInside || Bound(behind, Math.Clamp(end + (direction * margin), diffusion.Floor, diffusion.Ceiling)) is not { } all)
        {
            return null;
        }

        // Equation (30), with J at its largest.
        double endAlpha = diffusion.Alpha(end);
        double j = core.Alpha.High / Math.Abs(endAlpha);
        double bend = j * j * j * all.Curvature / 2;
        double bendTrend = Math.Pow(j, 5) * ((1.5 * all.Slope * all.Curvature) + (core.Alpha.High * all.Third / 2));
        var cell = new FlowCell(direction, end, endAlpha, margin / j, bend, bendTrend, Strip.ThinningRange(all.EventRate));
        double clock = core.Clock * Math.Pow(endAlpha / core.FirstAlpha, 2);
        if (!(BandStep.Rejection(new CurvatureResidual(diffusion, cell, clock), clock, cell.Band) < MaxRejection))
        {
            return null;
        }

        Expr speed = direction * diffusion.Drift.Alpha * sigma;
        cell = cell with
        {
            Time = PiecewiseLampertiMap.From(speed, diffusion.ToX(end)),
            Clock = PiecewiseLampertiMap.From(speed * Expr.Pow(diffusion.Drift.Alpha / endAlpha, 2), diffusion.ToX(end)),
            LeastAlphaToLevel = front == diffusion.High || front == diffusion.Low ? all.Alpha.Low : 0,
        };
        return double.IsFinite(cell.Time.TryToY(diffusion.ToX(back)) + cell.Clock.TryToY(diffusion.ToX(back))) ? cell : null;
    }

    // Null unless the drift is smooth between the two places, and keeps its sign.
    private Sizes? Bound(double from, double to)
    {
        Sizes? all = null;
        for (int slice = 0; slice < Slices; slice++)
        {
            double Edge(int k) => diffusion.ToX(from + ((to - from) * k / Slices));
            Interval x = Interval.Between(Edge(slice), Edge(slice + 1)).Widen(RoundingUlps);
            Interval events = rate.Enclose(x, 0, 0);
            if (!x.IsBounded || !events.IsBounded || derivatives.Expand(3, 1, x) is not { } terms || terms[0].Contains(0) || !IsNoisy(x))
            {
                return null;
            }

            Interval size = IntervalMath.Abs(terms[0]);
            double first = all?.FirstAlpha ?? size.Middle;
            all = new Sizes(
                first,
                all?.Alpha.Hull(size) ?? size,
                Math.Max(all?.Slope ?? 0, terms[1].Magnitude),
                Math.Max(all?.Curvature ?? 0, 2 * terms[2].Magnitude),
                Math.Max(all?.Third ?? 0, 6 * terms[3].Magnitude),
                (all?.Clock ?? 0) + (Math.Abs(to - from) / Slices / size.Low * Math.Pow(first / size.Low, 2)),
                all?.EventRate.Hull(events) ?? events);
        }

        return all;
    }

    private bool IsNoisy(Interval x) => diffusion.Process.Volatility.Over(x, 0) is { IsBounded: true, Doubts: Doubts.None } noise && !noise.Contains(0);

    /// <summary>Bounds on the sizes of alpha and of its first three derivatives, and on the clock on which J is 1 at first.</summary>
    private sealed record Sizes(double FirstAlpha, Interval Alpha, double Slope, double Curvature, double Third, double Clock, Interval EventRate);
}
