using ExactSim.Formulas;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;

namespace ExactSim.Inference.Envelopes;

/// <summary>
/// Encloses a function on all of t ≥ 1 as a sum of terms c t^p (log t)^q, where each c is an interval: at every t, some choice
/// of coefficients gives the function's value. Terms that grow alike cancel here, where plain intervals would give ∞ - ∞.
/// </summary>
internal sealed class AsymptoticSeries
{
    /// <summary>The power of t that stands in for a logarithm, which it outgrows.</summary>
    public const double Gentle = 1.0 / 64;

    private const int MaxTerms = 10;

    private static readonly Dictionary<Function, (Tape Slope, Tape Bend)> Derivatives = Function.All.ToDictionary(function => function, DerivativesOf);

    /// <summary>The fastest growing comes first.</summary>
    private readonly LogPowerTerm[] terms;

    private AsymptoticSeries(IEnumerable<LogPowerTerm> parts)
    {
        terms = new TermSum<LogPowerTerm>(parts.Select(part => Math.Abs(part.Power) < LinearForm.Rounding ? part with { Power = 0 } : part)).Terms;
        if (terms.Length > MaxTerms)
        {
            // The least terms are bounded as a multiple of one power, a little higher if it must outgrow a logarithm.
            LogPowerTerm[] least = terms[(MaxTerms - 1)..];
            double power = least[0].Power + (least[0].Logs > 0 ? Gentle : 0);
            Interval multiple = least.Aggregate((Interval)0, (sum, term) => sum + (term with { Power = term.Power - power }).Range);
            terms = [.. terms[..(MaxTerms - 1)], new LogPowerTerm(multiple, power, 0)];
        }
    }

    public static AsymptoticSeries Zero { get; } = new([]);

    public bool IsZero => terms.Length == 0;

    /// <summary>The power of t in the leading term.</summary>
    public double Order => IsZero ? 0 : terms[0].Power;

    /// <summary>Bounds for all t. A series that grows is also bounded as a multiple of its leading power, which shows where that power wins.</summary>
    public Interval Range
    {
        get
        {
            Interval plain = terms.Aggregate((Interval)0, (sum, term) => sum + term.Range);
            if (Order <= 0)
            {
                return plain;
            }

            Interval factored = Shift(-Order).Range * new Interval(1, double.PositiveInfinity);
            return plain.Within(factored.Low, factored.High);
        }
    }

    /// <summary>1 or -1 if the function has that sign for all t, and otherwise 0.</summary>
    public int Sign => Shift(-Order).Range switch { { Low: > 0 } => 1, { High: < 0 } => -1, _ => 0 };

    /// <summary>The coefficient of (log t)^logs.</summary>
    public Interval this[int logs] => terms.Where(term => term.Power == 0 && term.Logs == logs).Aggregate((Interval)0, (sum, term) => sum + term.Factor);

    public static implicit operator AsymptoticSeries(Interval constant) => Of(constant, 0);

    public static AsymptoticSeries operator +(AsymptoticSeries a, AsymptoticSeries b) => new([.. a.terms, .. b.terms]);

    public static AsymptoticSeries operator -(AsymptoticSeries a) => new(a.terms.Select(term => term with { Factor = -term.Factor }));

    public static AsymptoticSeries operator -(AsymptoticSeries a, AsymptoticSeries b) => a + -b;

    public static AsymptoticSeries operator *(AsymptoticSeries a, AsymptoticSeries b) =>
        new(a.terms.SelectMany(x => b.terms.Select(y => new LogPowerTerm(x.Factor * y.Factor, x.Power + y.Power, x.Logs + y.Logs))));

    public static AsymptoticSeries Of(Interval factor, double power, int logs = 0) => new([new LogPowerTerm(factor, power, logs)]);

    /// <summary>Whether an interval is one number but for rounding.</summary>
    public static bool IsSharp(Interval value) => double.IsFinite(value.Width) && value.Width <= LinearForm.Rounding * value.Magnitude;

    /// <summary>This times t^power.</summary>
    public AsymptoticSeries Shift(double power) => new(terms.Select(term => term with { Power = term.Power + power }));

    /// <summary>This as one term: a range times its leading power.</summary>
    public AsymptoticSeries Leading() => Of(Shift(-Order).Range, Order);

    /// <summary>This without its term in (log t)^logs.</summary>
    public AsymptoticSeries Without(int logs) => new(terms.Where(term => term.Power != 0 || term.Logs != logs));

    /// <summary>A function of this: by Taylor's theorem about the limit, to second order, and otherwise by its range.</summary>
    public AsymptoticSeries Through(Function function)
    {
        Interval range = Range, limit = this[0];
        AsymptoticSeries rest = Without(0);
        if (range.IsBounded && !rest.IsZero && function.Enclose(range).Doubts == Doubts.None)
        {
            Interval bend = Derivatives[function].Bend.Enclose(range.Hull(limit));
            if (bend.IsBounded)
            {
                AsymptoticSeries taylor = function.Enclose(limit) + (Derivatives[function].Slope.Enclose(limit) * rest) + (0.5 * bend * (rest * rest));
                if (IsSharp(limit) || taylor.Range.Width < function.Enclose(range).Width)
                {
                    return taylor;
                }
            }
        }

        return function == Function.Log ? Enclosure.Log(range) : function.Enclose(range);
    }

    private static (Tape Slope, Tape Bend) DerivativesOf(Function function)
    {
        Expr u = Expr.Variable(0), slope = function.Of(u).Derivative(u);
        return (new Tape(slope), new Tape(slope.Derivative(u)));
    }

    private sealed record LogPowerTerm(Interval Factor, double Power, int Logs) : ITerm<LogPowerTerm>
    {
        /// <summary>Covers the rounding in the height of a term's peak.</summary>
        private const double PeakMargin = 1.000001;

        public bool IsZero => Factor.Magnitude == 0;

        // For p below 0, t^p (log t)^q is largest at log t = -q/p.
        public Interval Range => Factor * (Power < 0
            ? new Interval(0, Logs == 0 ? 1 : PeakMargin * Math.Pow(-Logs / (Power * Math.E), Logs))
            : new Interval(Logs == 0 ? 1 : 0, Power == 0 && Logs == 0 ? 1 : double.PositiveInfinity));

        public static IEnumerable<LogPowerTerm> Arrange(IEnumerable<LogPowerTerm> terms) =>
            terms.OrderByDescending(term => term.Power).ThenByDescending(term => term.Logs);

        public bool IsLike(LogPowerTerm other) => Logs == other.Logs && Math.Abs(Power - other.Power) < LinearForm.Rounding;

        public LogPowerTerm Plus(LogPowerTerm later)
        {
            Interval sum = Factor + later.Factor;
            return this with { Factor = sum.Magnitude < LinearForm.Rounding * Factor.Magnitude ? 0 : sum };
        }

        public LogPowerTerm Times(double factor) => this with { Factor = Factor * factor };
    }
}
