using System.Buffers;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>
/// Bounds the Taylor coefficients of a formula along a curve, by the recurrences of automatic differentiation in interval arithmetic.
/// The curve is the flow on which each variable moves at a velocity that is itself a formula. By Lagrange's remainder, a bound on one
/// high coefficient over a box proves what no number of samples can: that nothing hides between them.
/// </summary>
internal sealed class TaylorTape
{
    /// <summary>A whole power up to this is differentiated down to a product, so that its base may be zero.</summary>
    private const int MaxWholePower = 64;

    /// <summary>The degree of a series that is not known to end sooner.</summary>
    public const int Endless = 64;

    private readonly Tape.Instruction[] steps;
    private readonly int output;
    private readonly int[] velocities;

    // For a call or a power, the steps that hold its partial derivative in each argument.
    private readonly int[][] partials;
    private readonly Dictionary<ExprKey, int> slots;
    private readonly int[] degrees;
    private readonly bool[] moves;
    private readonly Recurrence[] recurrences;

    /// <param name="formula">The formula.</param>
    /// <param name="velocities">One for each variable, in order.</param>
    public TaylorTape(Expr formula, params Expr[] velocities)
        : this([formula], velocities)
    {
    }

    /// <param name="formulas">The formulas, of which the first is the one that is bounded.</param>
    /// <param name="velocities">One for each variable, in order.</param>
    public TaylorTape(Expr[] formulas, Expr[] velocities)
    {
        // The derivatives of the functions are made of the same functions, so this closes.
        Dictionary<ExprKey, Expr[]> found = [];
        List<Expr> roots = [.. formulas, .. velocities];
        for (int next = 0; next < roots.Count; next++)
        {
            foreach (Expr node in Expr.InOrder(roots[next]).Where(node => !found.ContainsKey(node.Key)))
            {
                roots.AddRange(found[node.Key] = PartialsOf(node));
            }
        }

        steps = new Tape([.. roots]).Steps.ToArray();
        slots = steps.Index().ToDictionary(step => step.Item.Node.Key, step => step.Index);
        output = slots[formulas[0].Key];
        this.velocities = Array.ConvertAll(velocities, velocity => slots[velocity.Key]);
        partials = Array.ConvertAll(steps, step => Array.ConvertAll(found[step.Node.Key], partial => slots[partial.Key]));
        Expr moving = Expr.AnyOf(Enumerable.Range(0, velocities.Length).Where(position => !velocities[position].Is(0)));
        moves = Array.ConvertAll(steps, step => step.Node.DependsOn(moving));
        degrees = new int[steps.Length];
        while (RaiseDegrees())
        {
        }

        recurrences = [.. Enumerable.Range(0, steps.Length).Where(i => degrees[i] > 0).Select(RecurrenceOf)];
    }

    /// <summary>How a step's next coefficient follows from those of its arguments, A and B.</summary>
    private enum Rule
    {
        Integral,
        Sum,
        Difference,
        Multiple,
        Fraction,
        Product,
        Quotient,
        Chain,
        Branch,
    }

    public ReadOnlySpan<Tape.Instruction> Steps => steps;

    /// <summary>The step that gives one of the formulas or velocities.</summary>
    public int StepOf(Expr formula) => slots[formula.Key];

    /// <summary>Whether a step depends on a variable that moves.</summary>
    public bool Moves(int step) => moves[step];

    /// <summary>A bound on the degree of a step's series between switches, up to <see cref="Endless"/>.</summary>
    public int DegreeOf(int step) => degrees[step];

    /// <summary>For a call or a power, the step that gives its slope in its first argument.</summary>
    public int SlopeOf(int step) => partials[step][0];

    /// <summary>
    /// Bounds on the coefficients up to this order, at every point of the box, in the curve's time over <paramref name="unit"/>.
    /// Null unless the formula is shown to be smooth there.
    /// </summary>
    public Interval[]? Expand(int order, double unit, params ReadOnlySpan<Interval> box)
    {
        Interval[][] series = Array.ConvertAll(steps, _ => new Interval[order + 1]);
        for (int k = 0; k <= order; k++)
        {
            for (int i = 0; i < steps.Length; i++)
            {
                (Expr node, int a, int b, int c) = steps[i];
                series[i][k] = (node.Op, k) switch
                {
                    (Op.Variable, 0) => box[(int)node.Value],
                    (Op.Variable, _) => unit * series[velocities[(int)node.Value]][k - 1] / k,
                    (_, 0) => Operations.Enclose(node, series[a][0], series[b][0], series[c][0]),
                    _ => Coefficient(series, i, k),
                };
            }

            if (series[output][k] is not { IsBounded: true, Doubts: Doubts.None })
            {
                return null;
            }
        }

        return series[output];
    }

    /// <summary>The coefficients themselves at one point, in plain arithmetic. <see cref="Expand"/> must have shown the formula to be smooth there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(Span<double> coefficients, double unit, params ReadOnlySpan<double> point)
    {
        int terms = coefficients.Length;
        double[] all = ArrayPool<double>.Shared.Rent(steps.Length * terms);
        EvaluateSteps(all.AsSpan(0, steps.Length * terms), terms, unit, point);
        all.AsSpan(output * terms, terms).CopyTo(coefficients);
        ArrayPool<double>.Shared.Return(all);
    }

    /// <summary>So many coefficients of every step, one step after another, on the branches that are taken at the point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void EvaluateSteps(Span<double> all, int terms, double unit, ReadOnlySpan<double> point)
    {
        all.Clear();
        for (int i = 0; i < steps.Length; i++)
        {
            (Expr node, int a, int b, int c) = steps[i];
            all[i * terms] = node.Op == Op.Variable ? point[(int)node.Value] : Operations.Evaluate(node, all[a * terms], all[b * terms], all[c * terms]);
        }

        for (int k = 1, last = terms; k < last; k++)
        {
            last = k;
            foreach ((Rule rule, int i, int first, int second) in recurrences)
            {
                if (k > degrees[i] && degrees[i] < Endless)
                {
                    continue;
                }

                last = terms;
                int a = first * terms, b = second * terms;
                all[(i * terms) + k] = rule switch
                {
                    Rule.Integral => unit * all[a + k - 1] / k,
                    Rule.Sum => all[a + k] + all[b + k],
                    Rule.Difference => all[a + k] - all[b + k],
                    Rule.Multiple => all[a] * all[b + k],
                    Rule.Fraction => all[a + k] / all[b],
                    Rule.Product => Convolve(all[a..], all[b..], 0, k),
                    Rule.Quotient => (all[a + k] - Convolve(all[b..], all[(i * terms)..], 1, k)) / all[b],
                    Rule.Chain => Chain(all, terms, i, k),
                    _ => Branch(all, terms, i, k),
                };
            }
        }
    }

    private static Expr[] PartialsOf(Expr e) => e.Op switch
    {
        Op.Call => [e.Function!.Slope(e)],
        Op.Power when !e[1].IsConstant => [e[1] * e / e[0], e * Function.Log.Of(e[0])],
        Op.Power when double.IsInteger(e[1].Value) && e[1].Value is > 0 and <= MaxWholePower => [e[1] * Expr.Pow(e[0], e[1] - 1)],
        Op.Power => [e[1] * e / e[0]],
        _ => [],
    };

    // The sum over j from `first` to k of a[j] b[k - j], with each term times j if it is weighted.
    private static Interval Convolve(Interval[] a, Interval[] b, int first, int k, bool isWeighted = false)
    {
        Interval sum = default;
        for (int j = first; j <= k; j++)
        {
            if (a[j] != default && b[k - j] != default)
            {
                sum += isWeighted ? j * a[j] * b[k - j] : a[j] * b[k - j];
            }
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Convolve(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int first, int k)
    {
        double sum = 0;
        for (int j = first; j <= k; j++)
        {
            sum += a[j] * b[k - j];
        }

        return sum;
    }

    // A variable's degree is one more than its velocity's, so those that feed back on themselves rise to the end. Says whether any rose.
    private bool RaiseDegrees()
    {
        bool hasRisen = false;
        for (int i = 0; i < steps.Length; i++)
        {
            (Expr node, int first, int second, int third) = steps[i];
            int a = degrees[first], b = degrees[second];
            int degree = !moves[i] || SwitchingFunction.IsStep(node) ? 0 : node.Op switch
            {
                Op.Variable => 1 + degrees[velocities[(int)node.Value]],
                Op.Add or Op.Subtract or Op.Min or Op.Max => Math.Max(a, b),
                Op.If => Math.Max(b, degrees[third]),
                Op.Multiply => a + b,
                Op.Divide when b == 0 => a,
                Op.Power when node[1] is { IsConstant: true, Value: > 0 and <= Endless } && double.IsInteger(node[1].Value) => a * (int)node[1].Value,
                Op.Call when node.Function == Function.Abs || a == 0 => a,
                Op.Power when a + b == 0 => 0,
                _ => Endless,
            };
            hasRisen |= Math.Min(degree, Endless) > degrees[i];
            degrees[i] = Math.Min(degree, Endless);
        }

        return hasRisen;
    }

    private Recurrence RecurrenceOf(int i)
    {
        (Expr node, int a, int b, _) = steps[i];
        return node.Op switch
        {
            Op.Variable => new(Rule.Integral, i, velocities[(int)node.Value], 0),
            Op.Add => new(Rule.Sum, i, a, b),
            Op.Subtract => new(Rule.Difference, i, a, b),
            Op.Multiply => degrees[a] == 0 ? new(Rule.Multiple, i, a, b) : degrees[b] == 0 ? new(Rule.Multiple, i, b, a) : new(Rule.Product, i, a, b),
            Op.Divide => new(degrees[b] > 0 ? Rule.Quotient : Rule.Fraction, i, a, b),
            Op.Call or Op.Power => new(Rule.Chain, i, a, b),
            _ => new(Rule.Branch, i, a, b),
        };
    }

    // An argument that rests leaves the function at rest, even where its slope is infinite.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Chain(ReadOnlySpan<double> all, int terms, int i, int k)
    {
        double total = 0;
        for (int argument = 0; argument < partials[i].Length; argument++)
        {
            ReadOnlySpan<double> a = all[((argument == 0 ? steps[i].A : steps[i].B) * terms)..], slope = all[(partials[i][argument] * terms)..];
            double sum = 0;
            for (int j = 1; j <= k; j++)
            {
                sum += a[j] == 0 ? 0 : j * a[j] * slope[k - j];
            }

            total += sum;
        }

        return total / k;
    }

    private double Branch(ReadOnlySpan<double> all, int terms, int i, int k)
    {
        (Expr node, int a, int b, int c) = steps[i];
        return node.Op switch
        {
            Op.If => all[((all[a * terms] == 0 ? c : b) * terms) + k],
            Op.Min or Op.Max => all[(((all[a * terms] < all[b * terms]) == (node.Op == Op.Min) ? a : b) * terms) + k],
            _ => 0,
        };
    }

    // A comparison or a step that changes within the box has already left its doubt in the coefficient of order 0.
    private Interval Coefficient(Interval[][] series, int i, int k)
    {
        Tape.Instruction step = steps[i];
        Interval[] a = series[step.A], b = series[step.B];
        switch (step.Node.Op)
        {
            case Op.Add:
                return a[k] + b[k];
            case Op.Subtract:
                return a[k] - b[k];
            case Op.Multiply:
                return Convolve(a, b, 0, k);
            case Op.Divide:
                return (a[k] - Convolve(b, series[i], 1, k)) / b[0];
            case Op.If:
                return a[0].Contains(0) ? series[step.C][k] : b[k];
            case Op.Min or Op.Max when a[0].High < b[0].Low || b[0].High < a[0].Low:
                return (a[0].High < b[0].Low) == (step.Node.Op == Op.Min) ? a[k] : b[k];
            case Op.Min or Op.Max:
                return Interval.Whole;
            case Op.Call or Op.Power:
                Interval chain = Convolve(a, series[partials[i][0]], 1, k, isWeighted: true);
                return (partials[i] is [_, int second] ? chain + Convolve(b, series[second], 1, k, isWeighted: true) : chain) / k;
            default:
                return default;
        }
    }

    private readonly record struct Recurrence(Rule Rule, int Step, int A, int B);
}
