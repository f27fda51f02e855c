namespace ExactSim.Numerics;

/// <summary>Elementary functions of intervals.</summary>
internal static class IntervalMath
{
    /// <summary>The allowance for the C library's error. The common libraries stay within two units in the last place.</summary>
    private const int LibraryUlps = 4;

    public static Interval Abs(Interval x) => x.Low >= 0 ? x : x.High <= 0 ? -x : new(0, x.Magnitude, x.Doubts);

    public static Interval Min(Interval a, Interval b) => new(Math.Min(a.Low, b.Low), Math.Min(a.High, b.High), a.Doubts | b.Doubts);

    public static Interval Max(Interval a, Interval b) => -Min(-a, -b);

    public static Interval Square(Interval x) => Abs(x) * Abs(x);

    /// <summary>Bounds a function that increases on all of the interval.</summary>
    public static Interval Increasing(Interval x, Func<double, double> function) =>
        new Interval(function(x.Low), function(x.High), x.Doubts).Widen(LibraryUlps);

    /// <summary>Bounds a function that increases and is defined from <paramref name="low"/> to <paramref name="high"/> only.</summary>
    public static Interval Increasing(Interval x, Func<double, double> function, double low, double high = double.PositiveInfinity) =>
        x.High < low || x.Low > high ? Interval.Nowhere
        : Increasing(x.Within(low, high), function).With(x.Low < low || x.High > high ? Doubts.Undefined : Doubts.None);

    /// <summary>Bounds an increasing function that is computed only to a relative 1e-11, or to 1e-300.</summary>
    public static Interval Loosely(Interval x, Func<double, double> function) =>
        (Increasing(x, function) * new Interval(1 - 1e-11, 1 + 1e-11)) + new Interval(-1e-300, 1e-300);

    /// <summary>Bounds an increasing function that is positive even where its value underflows.</summary>
    public static Interval Positive(Interval x, Func<double, double> function)
    {
        Interval bounds = Increasing(x, function);
        return new(Math.Max(bounds.Low, 0), Math.Max(bounds.High, 4 * double.Epsilon), x.Doubts);
    }

    /// <summary>Bounds an increasing step function, whose values are exact.</summary>
    public static Interval Steps(Interval x, Func<double, double> function)
    {
        double low = function(x.Low), high = function(x.High);
        return new(low, high, low == high ? x.Doubts : x.Doubts | Doubts.Switch);
    }

    public static Interval Exp(Interval x) => Positive(x, Math.Exp);

    public static Interval Log(Interval x) => x.High <= 0 ? Interval.Nowhere : Increasing(x, Math.Log, 0).With(x.Low <= 0 ? Doubts.Undefined : Doubts.None);

    public static Interval Sqrt(Interval x) => Increasing(x, Math.Sqrt, 0);

    /// <summary>Only whole numbers have one. It is a product of up to 170 factors, each rounded.</summary>
    public static Interval Factorial(Interval x) => x.Width == 0
        ? ((Interval)Elementary.Factorial(x.Low)).Widen(170).With(x.Doubts)
        : new(1, double.PositiveInfinity, x.Doubts | Doubts.Undefined | Doubts.Switch);

    public static Interval Sin(Interval x) => Wave(x, Math.Sin, 0.25);

    public static Interval Cos(Interval x) => Wave(x, Math.Cos, 0);

    public static Interval Tan(Interval x) =>
        Meets(x, 0.25) || Meets(x, 0.75) ? Interval.Whole.With(x.Doubts | Doubts.Undefined) : Increasing(x, Math.Tan);

    public static Interval Pow(Interval x, Interval power)
    {
        if (power.Low == power.High)
        {
            return Pow(x, power.Low).With(power.Doubts);
        }

        if (x.Low < 0)
        {
            return Interval.Whole.With(x.Doubts | power.Doubts | Doubts.Undefined);
        }

        // For x >= 0 the power is monotone in each argument, so the extremes lie at the corners.
        return Pow(x, power.Low).Hull(Pow(x, power.High)).With(power.Doubts);
    }

    private static Interval Pow(Interval x, double power)
    {
        if (!double.IsInteger(power) && x.Low < 0)
        {
            return x.High < 0 ? Interval.Nowhere : Pow(new Interval(0, x.High, x.Doubts | Doubts.Undefined), power);
        }

        if (power < 0 && x.Contains(0))
        {
            return Interval.Whole.With(x.Doubts | Doubts.Undefined);
        }

        if (x.Low < 0 && double.IsOddInteger(power))
        {
            Interval negative = -Pow(new Interval(Math.Max(-x.High, 0), -x.Low, x.Doubts), power);
            return x.High > 0 ? negative.Hull(Pow(new Interval(0, x.High), power)) : negative;
        }

        Interval size = Abs(x);
        Interval bounds = Interval.Between(Math.Pow(size.Low, power), Math.Pow(size.High, power)).Widen(LibraryUlps);
        return new(Math.Max(bounds.Low, 0), size.High > 0 ? Math.Max(bounds.High, 4 * double.Epsilon) : bounds.High, x.Doubts);
    }

    private static Interval Wave(Interval x, Func<double, double> wave, double crest)
    {
        bool top = Meets(x, crest), bottom = Meets(x, crest + 0.5);
        Interval ends = top && bottom ? default : Interval.Between(wave(x.Low), wave(x.High)).Widen(LibraryUlps);
        return new(bottom ? -1 : Math.Max(ends.Low, -1), top ? 1 : Math.Min(ends.High, 1), x.Doubts);
    }

    // Whether x may hold a point that lies this share of a turn past a multiple of 2 pi.
    private static bool Meets(Interval x, double share)
    {
        double slack = 1e-15 * (1 + x.Magnitude);
        return !double.IsFinite(slack) || Math.Ceiling((x.Low / Math.Tau) - share - slack) <= (x.High / Math.Tau) - share + slack;
    }
}
