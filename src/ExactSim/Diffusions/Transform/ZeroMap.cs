using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Transform;

/// <summary>
/// The distance y from a zero of the volatility, which keeps its digits however near the zero it is. Up to a seam it is a power series
/// with a proved remainder, and from there on the Lamperti map's.
/// </summary>
internal sealed class ZeroMap
{
    private const int SeriesOrder = 16, MaxHalvings = 200, InverseIterations = 60;

    /// <summary>The series' remainder, and its change over the seam, relative to its first term.</summary>
    private const double SeriesError = 1e-16, MaxChange = 0.2;

    private readonly BesselForm form;
    private readonly LampertiMap map;
    private readonly double power, seam, seamDistance;

    // P in powers of offset/seam, and offset over y^(1/power) as a function of that. Where H is constant, P is 0 and there is no inverse.
    private readonly ShortPolynomial series;
    private readonly ChebyshevSeries? inverse;

    private ZeroMap(BesselForm form, LampertiMap map, double seam, double[] series)
    {
        this.form = form;
        this.map = map;
        this.seam = seam;
        series.CopyTo(this.series);
        power = 1 - form.Order;
        seamDistance = series.Length == 0 ? double.PositiveInfinity : Distance(seam);
        Origin = map.ToY(form.Place + (form.Side * seam)) - (form.Side * Distance(seam));
        inverse = series.Length == 0 ? null : ChebyshevSeries.Fit(SolveRatio, 0, Math.Pow(seamDistance / form.Scale, 1 / power));
    }

    /// <summary>The zero's place on the Lamperti map.</summary>
    public double Origin { get; }

    /// <summary>Whether H is constant, so that y is a plain power at any distance.</summary>
    private bool IsPlain => double.IsPositiveInfinity(seamDistance);

    /// <summary>The map for a form, with its seam no farther from the zero than a point inside; null if H has no series there.</summary>
    public static ZeroMap? For(BesselForm form, LampertiMap map, double inside)
    {
        double seam = Math.Abs(inside - form.Place);
        if (form.Inverse.IsConstant)
        {
            return new ZeroMap(form, map, seam, []);
        }

        var taylor = new TaylorTape(form.Inverse, form.Side);
        for (int halvings = 0; halvings < MaxHalvings && taylor.Expand(SeriesOrder, seam, form.Place) is { } terms; halvings++, seam /= 2)
        {
            Interval[]? bounds = taylor.Expand(SeriesOrder + 1, seam, Interval.Between(form.Place, form.Place + (form.Side * seam)));
            if (bounds?[^1].Magnitude <= SeriesError * terms[0].Low && terms[1..].Sum(term => term.Magnitude) < MaxChange * terms[0].Low)
            {
                double[] series = [.. Enumerable.Range(1, SeriesOrder).Select(k => terms[k].Middle / (k + 1 - form.Order) / seam)];
                return new ZeroMap(form, map, seam, series);
            }
        }

        return null;
    }

    /// <summary>Whether x lies between the zero and the seam.</summary>
    public bool IsNear(double x) => form.Side * (x - form.Place) is >= 0 and var offset && offset < seam;

    public double ToY(double x)
    {
        double offset = form.Side * (x - form.Place);
        return IsPlain || offset < seam ? Distance(offset) : form.Side * (map.ToY(x) - Origin);
    }

    public double ToX(double y)
    {
        if (y >= seamDistance)
        {
            return map.ToX(Origin + (form.Side * y));
        }

        double plain = power == 0.5 ? y / form.Scale * (y / form.Scale) : Math.Pow(y / form.Scale, 1 / power);
        return form.Place + (form.Side * plain * (inverse?.At(plain) ?? 1));
    }

    /// <summary>P at a point whose x and y are known.</summary>
    public double CurveAt(double x, double y)
    {
        double offset = form.Side * (x - form.Place);
        return IsPlain || offset < seam ? Series(offset) : ((y / Raised(offset)) - form.Scale) / offset;
    }

    private double Raised(double offset) => power == 0.5 ? Math.Sqrt(offset) : Math.Pow(offset, power);

    private double Distance(double offset) => Raised(offset) * (form.Scale + (offset * Series(offset)));

    private double Series(double offset) => IsPlain ? 0 : series.At(offset / seam);

    // The series changes so little that this iteration contracts.
    private double SolveRatio(double plain)
    {
        double ratio = 1;
        for (int i = 0; i < InverseIterations; i++)
        {
            ratio = Math.Pow(1 + (plain * ratio * Series(plain * ratio) / form.Scale), -1 / power);
        }

        return ratio;
    }
}
