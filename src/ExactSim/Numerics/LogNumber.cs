namespace ExactSim.Numerics;

/// <summary>
/// A real number as its sign and the logarithm of its size. It neither overflows nor underflows, and one near 1 keeps all the digits of its distance
/// from 1. So t^-500 and 1 - exp(-40 t) can be worked out as they are written. NaN in the logarithm means no value.
/// </summary>
/// <param name="Sign">1 or -1, also for 0.</param>
/// <param name="Log">The logarithm of the size.</param>
internal readonly record struct LogNumber(double Sign, double Log) : ILogValue<LogNumber>
{
    /// <summary>Below this logarithm, log(1 + x) is x to rounding.</summary>
    private const double Slight = -40;

    public static LogNumber Zero => new(1, double.NegativeInfinity);

    public static LogNumber One => new(1, 0);

    public static LogNumber None => new(1, double.NaN);

    public double Value => Sign * Math.Exp(Log);

    public bool IsPositive => Sign > 0 && Log > double.NegativeInfinity;

    public bool IsNegative => Sign < 0 && Log > double.NegativeInfinity;

    public bool IsSlight => Log < Slight;

    public static LogNumber Of(double value) => new(value < 0 ? -1 : 1, Math.Log(Math.Abs(value)));

    public static LogNumber operator -(LogNumber a) => new(-a.Sign, a.Log);

    public static LogNumber operator +(LogNumber a, LogNumber b) => Sum(a, b, out _);

    public static LogNumber operator -(LogNumber a, LogNumber b) => a + -b;

    public static LogNumber operator *(LogNumber a, LogNumber b) => new(a.Sign * b.Sign, a.Log + b.Log);

    public static LogNumber operator /(LogNumber a, LogNumber b) => new(a.Sign * b.Sign, a.Log - b.Log);

    /// <summary>The sum, and a size whose rounding, with that of the sum's own logarithm, bounds the error in that.</summary>
    public static LogNumber Sum(LogNumber a, LogNumber b, out double errorScale)
    {
        (LogNumber large, LogNumber small) = a.Log >= b.Log ? (a, b) : (b, a);
        double gap = double.IsNegativeInfinity(small.Log) ? small.Log : small.Log - large.Log;
        double change = large.Sign == small.Sign ? Elementary.Log1P(Math.Exp(gap))
            : gap < -0.5 ? Elementary.Log1P(-Math.Exp(gap))
            : Math.Log(-Elementary.ExpM1(gap));
        errorScale = change == 0 || double.IsInfinity(change) ? 0 : (1 - gap) * Math.Abs(change);
        return new(large.Sign, large.Log + change);
    }

    public bool IsBelow(LogNumber other) => Sign != other.Sign ? IsNegative || other.IsPositive : Sign * Log < Sign * other.Log;

    public LogNumber Exp() => new(1, Value);

    public LogNumber Logarithm() => IsNegative ? None : Of(Log);

    public LogNumber Apply(Func<double, double> evaluate, Func<Interval, Interval> enclose) => Of(evaluate(Value));

    public LogNumber Log1P() => IsSlight ? this : (One + this).Logarithm();

    public LogNumber Pow(double power) =>
        IsNegative && !double.IsInteger(power) ? None : new(Sign < 0 && double.IsOddInteger(power) ? -1 : 1, power * Log);
}
