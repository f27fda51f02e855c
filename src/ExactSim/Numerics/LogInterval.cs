namespace ExactSim.Numerics;

/// <summary>A closed interval of <see cref="LogNumber"/>s. Every operation rounds outward; one that may have no value gives <see cref="None"/>.</summary>
internal readonly record struct LogInterval(LogNumber Low, LogNumber High) : ILogValue<LogInterval>
{
    /// <summary>The allowance for the rounding of a logarithm, as a share of it: that of up to three calls of the C library.</summary>
    private const double Rounding = 8 * 1.12e-16;

    public static LogInterval None => new(LogNumber.None, LogNumber.None);

    public static LogInterval One => new(LogNumber.One, LogNumber.One);

    public bool IsDefined => !double.IsNaN(Low.Log) && !double.IsNaN(High.Log);

    public static LogInterval Of(Interval range) =>
        range.IsBounded ? new(Moved(LogNumber.Of(range.Low), -1), Moved(LogNumber.Of(range.High), 1)) : None;

    public static LogInterval operator -(LogInterval a) => new(-a.High, -a.Low);

    public static LogInterval operator +(LogInterval a, LogInterval b) =>
        OrNone(Moved(LogNumber.Sum(a.Low, b.Low, out double low), -1, low), Moved(LogNumber.Sum(a.High, b.High, out double high), 1, high));

    public static LogInterval operator -(LogInterval a, LogInterval b) => a + -b;

    public static LogInterval operator *(LogInterval a, LogInterval b) => Hull(a.Low * b.Low, a.Low * b.High, a.High * b.Low, a.High * b.High);

    public static LogInterval operator /(LogInterval a, LogInterval b) =>
        b.Low.IsPositive || b.High.IsNegative ? Hull(a.Low / b.Low, a.Low / b.High, a.High / b.Low, a.High / b.High) : None;

    public LogInterval Apply(Func<double, double> evaluate, Func<Interval, Interval> enclose) =>
        IsDefined ? Of(enclose(new Interval(Low.Value, High.Value).Widen(4) + new Interval(-1e-320, 1e-320))) : None;

    public LogInterval Exp() => Hull(Low.Exp(), High.Exp());

    public LogInterval Logarithm() => Low.IsPositive ? Hull(Low.Logarithm(), High.Logarithm()) : None;

    public LogInterval Log1P()
    {
        LogInterval plain = (One + this).Logarithm();
        return OrNone(Low.IsSlight ? Moved(Low, -1) : plain.Low, High.IsSlight ? Moved(High, 1) : plain.High);
    }

    public LogInterval Pow(double power) =>
        Low.IsPositive || High.IsNegative ? Hull(Low.Pow(power), High.Pow(power))
        : power > 0 ? Hull(Low.Pow(power), High.Pow(power), LogNumber.Zero)
        : None;

    private static LogInterval Hull(params ReadOnlySpan<LogNumber> values)
    {
        (LogNumber low, LogNumber high) = (values[0], values[0]);
        foreach (LogNumber value in values)
        {
            if (double.IsNaN(value.Log))
            {
                return None;
            }

            (low, high) = (value.IsBelow(low) ? value : low, high.IsBelow(value) ? value : high);
        }

        return OrNone(Moved(low, -1), Moved(high, 1));
    }

    private static LogInterval OrNone(LogNumber low, LogNumber high) => new LogInterval(low, high) is { IsDefined: true } both ? both : None;

    // Moves a number down or up by its rounding. A logarithm that has overflowed gives no bound.
    private static LogNumber Moved(LogNumber value, int direction, double errorScale = 0) =>
        double.IsNegativeInfinity(value.Log) ? value
        : double.IsPositiveInfinity(value.Log) ? LogNumber.None
        : value with { Log = value.Log + (direction * value.Sign * ((Rounding * (Math.Abs(value.Log) + errorScale)) + 1e-320)) };
}
