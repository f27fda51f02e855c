using ExactSim.Numerics;

namespace ExactSim.Distributions.Truncations;

/// <summary>The area under a hump, in Gauss-Legendre panels that grow from its anchor outwards, and are halved until their halves agree with them.</summary>
internal sealed class HumpArea
{
    /// <summary>The disagreement allowed, as a share of the area thereabouts. The halves are then good to rounding.</summary>
    private const double Tolerance = 1e-12;

    /// <summary>The logarithm may fall by this much across a panel, so that no steep part is passed over.</summary>
    private const double MostFall = 8;

    /// <summary>Rounding in a profile can keep the halves apart. After so many halvings in all, only steep panels are halved, up to twice as many.</summary>
    private const int MostHalvings = 2000;

    /// <summary>After a step of this share of a panel, Newton's method is left with rounding. It usually takes under ten.</summary>
    private const double Settled = 1e-9, MostNewtonSteps = 100;

    private readonly Hump hump;
    private readonly Panels panels;

    public HumpArea(Hump hump)
    {
        this.hump = hump;
        panels = new Panels([.. Cover(hump.Sides.Left), .. Cover(hump.Sides.Right)]);
    }

    public double Total => hump.Height * panels.Total;

    /// <summary>The areas up to x and beyond it.</summary>
    public Tails Split(double x)
    {
        double offset = hump.Axis.Offset(x);
        (double from, double to, double before, double after) = panels.Around(offset);
        offset = Math.Clamp(offset, from, to);
        return new(hump.Height * (before + Area(from, offset)), hump.Height * (after + Area(offset, to)));
    }

    /// <summary>The place with these shares of the area on its two sides.</summary>
    public double Quantile(Tails tails)
    {
        // Newton's method, from the panel's higher end. The density falls from there, so no step passes the root.
        (double from, double to, double before, double after) = panels.Holding(tails);
        (double offset, double direction) = from >= 0 ? (from, 1) : (to, -1);
        double Missing() => direction * (tails.Lower < tails.Upper
            ? (tails.Lower * panels.Total) - before - Area(from, offset)
            : after + Area(offset, to) - (tails.Upper * panels.Total));
        for (int i = 0; i < MostNewtonSteps; i++)
        {
            double step = Missing() / Math.Exp(hump.LogHeight(offset));
            offset = double.IsFinite(step) ? Math.Clamp(offset + (direction * step), from, to) : offset;
            if (!(step > Settled * (to - from)))
            {
                break;
            }
        }

        return hump.Axis.Place(offset);
    }

    private double Area(double from, double to) => from == to ? 0 : Math.Abs(TailIntegral.Panel(hump.LogHeight, from, to));

    private IEnumerable<(double From, double To, double Area)> Cover(Hump.Side side)
    {
        double start = 0, level = 0, width = Math.Min(side.Shoulder, 1);
        for (int halvings = 0; start < side.End && level > Math.Log(Panels.Negligible);)
        {
            double stop = Math.Min(start + width, side.End), middle = start + ((stop - start) / 2);
            (double near, double half, double far) = (side.Direction * start, side.Direction * middle, side.Direction * stop);
            double next = hump.LogHeight(far), inner = Area(near, half), outer = Area(half, far);
            double allowed = Tolerance * Math.Exp(level) * Math.Max(stop - start, Math.Min(side.Shoulder, side.End - start));
            bool isSteep = halvings < 2 * MostHalvings && level - next > MostFall;
            bool isRough = halvings < MostHalvings && Math.Abs(inner + outer - Area(near, far)) > allowed;
            if (middle == start || middle == stop)
            {
                yield return (Math.Min(near, far), Math.Max(near, far), inner + outer);
            }
            else if (isSteep || isRough)
            {
                (width, halvings) = (middle - start, halvings + 1);
                continue;
            }
            else
            {
                yield return (Math.Min(near, half), Math.Max(near, half), inner);
                yield return (Math.Min(half, far), Math.Max(half, far), outer);
            }

            (start, level, width) = (stop, next, 2 * width);
        }
    }
}
