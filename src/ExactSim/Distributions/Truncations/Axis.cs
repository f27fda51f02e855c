using ExactSim.Numerics;

namespace ExactSim.Distributions.Truncations;

/// <summary>A coordinate in which a law is log-concave. It is the offset from an anchor, so that values near the anchor keep their digits.</summary>
internal abstract class Axis
{
    public abstract double Place(double offset);

    public abstract double Offset(double x);

    /// <summary>x = anchor + scale × offset.</summary>
    internal sealed class Linear(double anchor, double scale) : Axis
    {
        public override double Place(double offset) => Math.FusedMultiplyAdd(scale, offset, anchor);

        public override double Offset(double x) => double.IsFinite(x - anchor) ? (x - anchor) / scale : ((0.5 * x) - (0.5 * anchor)) / scale * 2;
    }

    /// <summary>x = anchor × exp(scale × offset). The anchor may have left the range of doubles; its logarithm has not.</summary>
    internal sealed class Logarithmic(double anchor, double logAnchor, double scale) : Axis
    {
        public Logarithmic(double anchor, double scale)
            : this(anchor, Math.Log(anchor), scale)
        {
        }

        public override double Place(double offset) =>
            !double.IsNormal(anchor) ? Math.Exp(logAnchor + (scale * offset))
            : Math.Abs(scale * offset) < 1e-3 ? anchor + (anchor * Elementary.ExpM1(scale * offset))
            : ScaledExp.Of(anchor, scale * offset);

        public override double Offset(double x) =>
            x == anchor && x is > 0 and <= double.MaxValue ? 0
            : (double.IsNormal(anchor) ? Saddlepoint.LogQuotient(x, anchor, x - anchor) : Math.Log(x) - logAnchor) / scale;
    }

    /// <summary>The offset is the rise in log(x / (1 - x)).</summary>
    internal sealed class LogOdds(IncompleteBeta anchor) : Axis
    {
        // The distance from the nearer end is computed first, so that places near 1 are rounded only once.
        public override double Place(double offset)
        {
            if (Math.Abs(offset) < 1)
            {
                double rise = Elementary.ExpM1(offset), step = anchor.X * anchor.Y * rise / (1 + (anchor.X * rise));
                return anchor.X < 0.5 ? anchor.X + step : 1 - (anchor.Y - step);
            }

            double logOdds = anchor.LogOdds + offset;
            return logOdds < 0 ? Elementary.Logistic(logOdds) : 1 - Elementary.Logistic(-logOdds);
        }

        public override double Offset(double x)
        {
            double step = anchor.X < 0.5 ? x - anchor.X : anchor.Y - (1 - x);
            return Saddlepoint.LogQuotient(x, anchor.X, step) - Saddlepoint.LogQuotient(1 - x, anchor.Y, -step);
        }
    }

    /// <summary>The offset is the rise in 2 asinh((x - centre) / scale). Unless the anchor is the centre, it serves only the side away from that.</summary>
    internal sealed class Hyperbolic(double anchor, double centre, double scale) : Axis
    {
        /// <summary>From here on sinh and cosh are half of exp, to rounding.</summary>
        private const double Far = 20;

        private readonly double distance = anchor - centre, radius = double.Hypot(anchor - centre, scale);

        public override double Place(double offset)
        {
            double angle = offset / 2;
            if (Math.Abs(angle) > Far)
            {
                return centre + Math.CopySign(ScaledExp.Of(Reach(distance, radius), Math.Abs(angle)), angle);
            }

            double half = Math.Sinh(angle / 2);
            return anchor + ((2 * half * half * distance) + (radius * Math.Sinh(angle)));
        }

        public override double Offset(double x)
        {
            if (double.IsInfinity(x))
            {
                return x;
            }

            double outer = double.Hypot(x - centre, scale);
            double gap = 0.5 * Math.Abs(x - anchor) * (1 + (Reach(x - centre, Math.Abs(distance)) / Reach(outer, radius)));
            return Math.CopySign(2 * Saddlepoint.LogQuotient(Reach(x - centre, outer), Reach(distance, radius), gap), x - anchor);
        }

        private static double Reach(double distance, double radius) => (0.5 * Math.Abs(distance)) + (0.5 * radius);
    }

    /// <summary>All offsets from 0 to 1 stand for one value.</summary>
    internal sealed class Point(double value) : Axis
    {
        public override double Place(double offset) => value;

        public override double Offset(double x) => x < value ? 0 : 1;
    }
}
