namespace ExactSim.Plots;

/// <summary>The stretch of numbers that an axis shows. Pictures are drawn in positions from 0 to 1, so that no size of number troubles the layout.</summary>
internal sealed class Scale
{
    /// <summary>Sizes beyond these would overflow or underflow in the arithmetic of an axis.</summary>
    private const double Largest = 1e300, Smallest = 1e-290;

    /// <summary>A tick may lie this share of a step, or of the axis, beyond an end.</summary>
    private const double TickRounding = 1e-9;

    private readonly double start, span;

    /// <summary>A stretch that is too short to divide is widened.</summary>
    public Scale(double low, double high, bool isLog = false)
    {
        if (!isLog && Math.Max(-low, high) > Largest)
        {
            throw ExactSimException.Limit($"The values reach {(high > -low ? high : low):G3}, and a linear axis ends at 1e300. Rescale them.");
        }

        double size = Math.Max(Math.Abs(low), Math.Abs(high)), least = Math.Max(1e-13 * size, isLog ? 0 : 1e-300);
        double room = high - low > least ? 0 : low != high ? least : size > Smallest ? size / 10 : 1;
        Low = isLog && room >= low ? low : low - room;
        High = Math.Min(high + room, double.MaxValue);
        IsLog = isLog;
        start = Straighten(Low);
        span = Math.Max(Straighten(High) - start, double.Epsilon);
    }

    public double Low { get; }

    public double High { get; }

    public bool IsLog { get; }

    /// <summary>The scale of these values, all of which it holds.</summary>
    public static Scale Holding(IEnumerable<double> values, bool isLog, string option)
    {
        (double low, double high) = values.Aggregate((Low: double.MaxValue, High: double.MinValue), (range, value) =>
            (Math.Min(range.Low, value), Math.Max(range.High, value)));
        return isLog && low <= 0 ? throw NotPositive(option, low) : new Scale(low, high, isLog);
    }

    public static ExactSimException NotPositive(string option, double value) =>
        ExactSimException.Invalid($"-{option} needs values above 0, but one is {value}. Leave it out, or filter the rows with Where-Object.");

    /// <summary>The nearest of 1, 2 and 5 times a power of ten.</summary>
    public static double Round(double step)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(step)));
        return power * (step / power) switch { < 1.5 => 1, < 3.2 => 2, < 7.1 => 5, _ => 10 };
    }

    /// <summary>A multiple of a round step, as its decimal would be read: 3 times 0.1 is 0.3.</summary>
    public static double Multiple(double times, double step) => step is < 1 and > 1e-22 ? times / Math.Round(1 / step) : times * step;

    /// <summary>Values far off the scale, and those that a logarithmic one lacks, are put well outside it.</summary>
    public double Position(double value) => IsLog && value <= 0 ? -100 : Math.Clamp((Straighten(value) - start) / span, -100, 100);

    public double At(double position) =>
        IsLog ? Math.Clamp(Math.Pow(10, start + (position * span)), double.Epsilon, double.MaxValue) : start + (position * span);

    /// <summary>The distance between two values: in decades, on a logarithmic scale.</summary>
    public double Length(double from, double to) => Straighten(to) - Straighten(from);

    public bool Holds(double value) => value >= Low && value <= High;

    public Scale Padded(double below = 0.03, double above = 0.03) => new(Math.Min(Low, At(-below)), Math.Max(High, At(1 + above)), IsLog);

    /// <summary>Round values, about this many.</summary>
    public double[] Ticks(int count)
    {
        if (!IsLog || span < 1)
        {
            double step = Round((High - Low) / count), first = Math.Ceiling((Low / step) - 1e-9);
            return [.. Enumerable.Range(0, 3 * count).Select(i => Multiple(first + i, step)).Where(tick => tick - High <= TickRounding * step).Distinct()];
        }

        int stride = (int)Math.Max(1, Round(span / count));
        double[] leads = 3 * span <= count + 2 || span < 2 ? [1, 2, 5] : [1];
        IEnumerable<int> powers = Enumerable.Range((int)Math.Floor(start), (int)span + 2).Where(power => power % stride == 0);
        return [.. powers.SelectMany(power => leads.Select(lead => lead * Math.Pow(10, power)))
            .Where(tick => Position(tick) is > -TickRounding and < 1 + TickRounding)];
    }

    private double Straighten(double value) => IsLog ? Math.Log10(value) : value;
}
