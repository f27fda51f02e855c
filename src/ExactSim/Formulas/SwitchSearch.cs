using System.Globalization;
using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>A place at which a condition changes.</summary>
/// <param name="Place">The roundest number within rounding of it.</param>
/// <param name="Beyond">A number just past it, at which every condition is decided again.</param>
/// <param name="IsIsolated">False if the conditions could not be decided from this place on.</param>
internal sealed record Switch(double Place, double Beyond, bool IsIsolated);

/// <summary>Isolates the places at which conditions on one variable change. Between two of them, interval arithmetic has proved that none does.</summary>
internal sealed class SwitchSearch
{
    /// <summary>Switches that are nearer to each other than this share of their place, or than the second, are one.</summary>
    private const double SamePlace = 1e-15, Nearest = 1e-100;

    /// <summary>A root such as that of 1 - cos(x) is blurred by rounding, but no wider than this.</summary>
    private const double WidestBlur = 1e-6;

    private readonly Tape? conditions;
    private readonly int maxBoxes;

    /// <param name="variable">The variable.</param>
    /// <param name="steps">Comparisons, signs and roundings that depend on it alone.</param>
    /// <param name="maxBoxes">The budget for one search.</param>
    public SwitchSearch(Expr variable, IEnumerable<Expr> steps, int maxBoxes)
    {
        this.maxBoxes = maxBoxes;
        Expr sum = steps.Aggregate((Expr)0, (total, step) => total + step);
        conditions = sum.IsConstant ? null : new Tape(sum.Substitute(variable, Expr.Variable(0)));
    }

    /// <summary>The first switch on the way from one number to another, if there is one.</summary>
    public Switch? Next(double from, double to)
    {
        int boxes = 0;
        return conditions is not null && Search(from, to) is { } near ? Delimit(near, Math.Sign(to - from), boxes <= maxBoxes) : null;

        double? Search(double first, double last)
        {
            if (IsDecided(Interval.Between(first, last)))
            {
                return null;
            }

            double middle = Between(first, last);
            return middle == first || middle == last || ++boxes > maxBoxes ? first : Search(first, middle) ?? Search(middle, last);
        }
    }

    /// <summary>The switch that lies within rounding of a number, as it is met in this direction, if there is one.</summary>
    public Switch? At(double place, int direction) => Next(place - (direction * Blur(place)), place + (direction * Blur(place)));

    private static double Blur(double place) => Math.Max(Nearest, SamePlace * Math.Abs(place));

    // Halfway in the order of the doubles, so that 64 halvings close in on any place.
    private static double Between(double a, double b) => Math.Sign(a) * Math.Sign(b) < 0 ? 0
        : Math.CopySign(BitConverter.Int64BitsToDouble((BitConverter.DoubleToInt64Bits(Math.Abs(a)) >> 1) + (BitConverter.DoubleToInt64Bits(Math.Abs(b)) >> 1)
            + (BitConverter.DoubleToInt64Bits(a) & BitConverter.DoubleToInt64Bits(b) & 1)), a + b);

    private static double Roundest(Interval range) => range.Contains(0) ? 0 : Enumerable.Range(1, 17)
        .Select(digits => double.Parse(range.Middle.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture))
        .First(range.Contains);

    private bool IsDecided(Interval box) => !conditions!.Enclose(box).Doubts.HasFlag(Doubts.Switch);

    private Switch Delimit(double near, int direction, bool isIsolated)
    {
        double blur = Blur(near);
        while (isIsolated && !IsDecided(near + (direction * blur)))
        {
            blur *= 2;
            isIsolated = blur < WidestBlur * (1 + Math.Abs(near));
        }

        double place = Roundest(Interval.Between(near - (direction * Blur(near)), near + (direction * blur)));
        return new Switch(place, near + (4 * direction * blur), isIsolated);
    }
}
