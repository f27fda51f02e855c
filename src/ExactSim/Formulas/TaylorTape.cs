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

    private readonly Tape.Instruction[] steps;
    private readonly int output;
    private readonly int[] velocities;

    // For a call or a power, the steps that hold its partial derivative in each argument.
    private readonly int[][] partials;

    /// <param name="formula">The formula.</param>
    /// <param name="velocities">One for each variable, in order.</param>
    public TaylorTape(Expr formula, params Expr[] velocities)
    {
        // The derivatives of the functions are made of the same functions, so this closes.
        Dictionary<ExprKey, Expr[]> found = [];
        List<Expr> roots = [formula, .. velocities];
        for (int next = 0; next < roots.Count; next++)
        {
            foreach (Expr node in Expr.InOrder(roots[next]).Where(node => !found.ContainsKey(node.Key)))
            {
                roots.AddRange(found[node.Key] = PartialsOf(node));
            }
        }

        steps = new Tape([.. roots]).Steps.ToArray();
        Dictionary<ExprKey, int> slots = steps.Index().ToDictionary(step => step.Item.Node.Key, step => step.Index);
        output = slots[formula.Key];
        this.velocities = Array.ConvertAll(velocities, velocity => slots[velocity.Key]);
        partials = Array.ConvertAll(steps, step => Array.ConvertAll(found[step.Node.Key], partial => slots[partial.Key]));
    }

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
        for (int k = 0; k < terms; k++)
        {
            for (int i = 0; i < steps.Length; i++)
            {
                (Expr node, int a, int b, int c) = steps[i];
                all[(i * terms) + k] = (node.Op, k) switch
                {
                    (Op.Variable, 0) => point[(int)node.Value],
                    (Op.Variable, _) => unit * all[(velocities[(int)node.Value] * terms) + k - 1] / k,
                    (_, 0) => Operations.Evaluate(node, all[a * terms], all[b * terms], all[c * terms]),
                    (Op.Constant, _) => 0,
                    _ => Coefficient(all, terms, i, k),
                };
            }
        }

        all.AsSpan(output * terms, terms).CopyTo(coefficients);
        ArrayPool<double>.Shared.Return(all);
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
    private static double Convolve(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int first, int k, bool isWeighted = false)
    {
        double sum = 0;
        for (int j = first; j <= k; j++)
        {
            sum += (isWeighted ? j * a[j] : a[j]) * b[k - j];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Coefficient(double[] all, int terms, int i, int k)
    {
        (Expr node, int first, int second, int third) = steps[i];
        ReadOnlySpan<double> Series(int step) => all.AsSpan(step * terms, terms);
        ReadOnlySpan<double> a = Series(first), b = Series(second);
        return node.Op switch
        {
            Op.Add => a[k] + b[k],
            Op.Subtract => a[k] - b[k],
            Op.Multiply => node[0].IsConstant ? a[0] * b[k] : Convolve(a, b, 0, k),
            Op.Divide => (a[k] - (node[1].IsConstant ? 0 : Convolve(b, Series(i), 1, k))) / b[0],
            Op.If => a[0] == 0 ? Series(third)[k] : b[k],
            Op.Min or Op.Max => (a[0] < b[0]) == (node.Op == Op.Min) ? a[k] : b[k],
            Op.Call or Op.Power => (Convolve(a, Series(partials[i][0]), 1, k, isWeighted: true)
                + (partials[i] is [_, int other] ? Convolve(b, Series(other), 1, k, isWeighted: true) : 0)) / k,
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
}
