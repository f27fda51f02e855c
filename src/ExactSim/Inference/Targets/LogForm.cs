using ExactSim.Formulas;

namespace ExactSim.Inference.Targets;

/// <summary>
/// A density as a sign and the logarithm of a size, found from its structure, so that x^1000*exp(-x) neither overflows nor underflows.
/// A condition that multiplies the rest is a guard: where it fails the density is 0, whether or not the rest has a value.
/// </summary>
internal sealed record LogForm(Expr Guard, Expr Size, Expr Sign)
{
    /// <summary>The logarithm of the absolute value.</summary>
    public Expr Log => Expr.If(Guard, Size, double.NegativeInfinity);

    /// <summary>A formula that is below 0 just where the density is.</summary>
    public Expr Negativity => Sign.Is(1) ? 1 : Expr.If(Guard, Sign, 1);

    /// <summary>The form of a density that is given by its logarithm.</summary>
    public static LogForm FromLog(Expr log) => new(1, log, 1);

    public static LogForm Of(Expr density) => density.Fold<LogForm>((e, p) => e.Op switch
    {
        Op.Constant => new(e.Is(0) ? 0 : 1, e.Is(0) ? 0 : Math.Log(Math.Abs(e.Value)), e.Value < 0 ? -1 : 1),
        Op.Less or Op.LessOrEqual or Op.Equal => new(e, 0, 1),
        Op.Multiply => p[0].Times(p[1]),
        Op.Divide => new(p[0].Guard, p[0].Size - p[1].Log, p[0].Sign * p[1].Negativity),
        Op.Power when e[1].IsConstant => p[0].Raise(e[1].Value),
        Op.Power => new(1, Logarithms.Times(e[1], Function.Abs.Of(e[0])), Expr.Pow(p[0].Negativity, e[1])),
        Op.If when p[2].Guard.Is(0) => p[1] with { Guard = Expr.If(e[0], p[1].Guard, 0) },
        Op.If when p[1].Guard.Is(0) => p[2] with { Guard = Expr.If(e[0], 0, p[2].Guard) },
        Op.If => new(Expr.If(e[0], p[1].Guard, p[2].Guard), Expr.If(e[0], p[1].Size, p[2].Size), Expr.If(e[0], p[1].Sign, p[2].Sign)),
        Op.Add when HasExponential(e) => Mixture(e, p[0], p[1]),
        Op.Add when p[0].Sign.Is(1) && p[1].Sign.Is(1) => FromLog(Function.Log.Of(e)),
        Op.Call when e.Function == Function.Sqrt => p[0].Raise(0.5),
        Op.Call when e.Function == Function.Abs => p[0] with { Sign = 1 },
        Op.Call when e.Function == Function.Exp || e.Function == Function.Logistic => FromLog(Logarithms.Log(e)),
        Op.Call when e.Function == Function.Sech => FromLog(Math.Log(2) - Logarithms.Sum(e[0], -e[0])),
        _ => Plain(e),
    });

    public LogForm Times(LogForm other) => new(Expr.If(Guard, other.Guard, 0), Size + other.Size, Sign * other.Sign);

    /// <summary>A logarithm that goes with this density, made plus infinity where the density is negative, so that one comparison finds every fault.</summary>
    public Expr Checked(Expr log) => log + Expr.If(Expr.Apply(Op.Less, Negativity, 0), double.PositiveInfinity, 0);

    /// <summary>The logarithm of this density over another, with what they share cancelled.</summary>
    public Expr LogOver(Expr logDensity) => (this with { Size = LinearForm.Collect(Size - logDensity) }).Log;

    private static LogForm Plain(Expr e) => new(1, Function.Log.Of(Function.Abs.Of(e)), Function.Sign.Of(e));

    // Where neither part is negative, their logarithms are added up, since both parts may underflow.
    private static LogForm Mixture(Expr sum, LogForm a, LogForm b)
    {
        Expr isMixed = Expr.Apply(Op.Less, Expr.Apply(Op.Min, a.Negativity, b.Negativity), 0);
        LogForm plain = Plain(sum);
        return new(1, Expr.If(isMixed, plain.Size, Logarithms.Sum(a.Log, b.Log)), Expr.If(isMixed, plain.Sign, 1));
    }

    private static bool HasExponential(Expr e) => Expr.InOrder(e).Exists(node => node.Function == Function.Exp || node.Function == Function.Sech);

    // A fractional power of a negative number has no value, which its logarithm must show.
    private LogForm Raise(double power) => new(
        power > 0 ? Guard : 1,
        (power * (power > 0 ? Size : Log)) + (double.IsInteger(power) ? 0 : Expr.If(Expr.Apply(Op.Less, Sign, 0), double.NaN, 0)),
        double.IsOddInteger(power) ? Sign : 1);
}
