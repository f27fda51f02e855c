using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions;

/// <summary>One formula of a model, in the variables x, t and z, numbered in that order. Any symbols for constants are numbered after them.</summary>
internal sealed class Coefficient
{
    public static readonly string[] Variables = ["x", "t", "z"];

    public static readonly Expr X = Expr.Variable(0), T = Expr.Variable(1), Z = Expr.Variable(2);

    public static readonly MainVariable State = new("x", "The state");

    private readonly FormulaText source;
    private Tape? tape;
    private Compiled? compiled;

    public Coefficient(string parameter, string text, Scope scope)
    {
        source = new FormulaText(parameter, text);
        Expr parsed = Parser.Parse(source, scope);
        (Expr, Limits) = parsed.HasSymbols ? (parsed, []) : WithLimits(parsed);
    }

    /// <summary>A formula in x, t and z that has been parsed already, and has no symbols.</summary>
    public Coefficient(FormulaText source, Expr expr)
    {
        this.source = source;
        (Expr, Limits) = WithLimits(expr);
    }

    private Coefficient(FormulaText source, Expr expr, (Expr Variable, double Place)[] limits)
    {
        Limits = limits;
        this.source = source;
        Expr = expr;
    }

    public Expr Expr { get; }

    /// <summary>The places at which the formula as typed is 0/0, and has been given its limit.</summary>
    public (Expr Variable, double Place)[] Limits { get; }

    /// <summary>The parameter that it was given to.</summary>
    public string Name => source.Parameter;

    public Tape Tape => tape ??= new Tape(Expr);

    public FormulaText Source => source;

    public string Text => source.Text;

    /// <summary>Compiled on first use.</summary>
    public Compiled Compiled => compiled ??= Expr.Compile();

    /// <summary>An expression with these values for the constants that it holds as symbols.</summary>
    public static Expr Bind(Expr expr, IReadOnlyList<double> constants) => expr.Bind(position => constants[position - Variables.Length]);

    public Coefficient Bind(IReadOnlyList<double> constants)
    {
        if (!Expr.HasSymbols)
        {
            return this;
        }

        (Expr bound, (Expr, double)[] limits) = WithLimits(Parser.RequireFinite(source, Bind(Expr, constants)));
        return new Coefficient(source, bound, limits);
    }

    /// <summary>Another expression that stands for this formula somewhere. Messages still show it as it was typed.</summary>
    public Coefficient With(Expr expr) => new(source, expr, Limits);

    /// <summary>The formula with the branches that it takes at x, wherever x alone decides them. x/abs(x) has its limits only then.</summary>
    public Coefficient BranchAt(double x) => SwitchingFunction.BranchAt(Expr, x, T) is var branch && branch.Is(Expr) ? this : With(WithLimits(branch).Formula);

    /// <summary>The formula with time standing still at t.</summary>
    public Coefficient FrozenAt(double t) => With(Expr.Substitute(T, t));

    public double At(double x, double t) => Tape.Evaluate(x, t, 0);

    public Interval Over(Interval x, Interval t) => Tape.Enclose(x, t, 0);

    /// <summary>The parameter and its formula, as messages name them.</summary>
    public override string ToString() => source.ToString();

    private static (Expr Formula, (Expr, double)[] Limits) WithLimits(Expr formula)
    {
        (Expr inX, List<double> states) = RemovableSingularities.Fill(formula, X, T, Z);
        (Expr inBoth, List<double> times) = RemovableSingularities.Fill(inX, T, X, Z);
        return (inBoth, [.. states.Select(place => (X, place)), .. times.Select(place => (T, place))]);
    }
}
