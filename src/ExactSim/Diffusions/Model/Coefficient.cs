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
        Expr = Parser.Parse(source, scope);
    }

    private Coefficient(FormulaText source, Expr expr)
    {
        this.source = source;
        Expr = expr;
    }

    public Expr Expr { get; }

    public Tape Tape => tape ??= new Tape(Expr);

    public string Text => source.Text;

    /// <summary>Compiled on first use.</summary>
    public Compiled Compiled => compiled ??= Expr.Compile();

    /// <summary>An expression with these values for the constants that it holds as symbols.</summary>
    public static Expr Bind(Expr expr, IReadOnlyList<double> constants) => expr.Bind(position => constants[position - Variables.Length]);

    public Coefficient Bind(IReadOnlyList<double> constants) => new(source, Parser.RequireFinite(source, Bind(Expr, constants)));

    /// <summary>The formula with time standing still at t. Messages still show it as it was typed.</summary>
    public Coefficient FrozenAt(double t) => new(source, Expr.Substitute(T, t));

    public double At(double x, double t) => Tape.Evaluate(x, t, 0);

    public Interval Over(Interval x, Interval t) => Tape.Enclose(x, t, 0);

    /// <summary>The parameter and its formula, as messages name them.</summary>
    public override string ToString() => source.ToString();
}
