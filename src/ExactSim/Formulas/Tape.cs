using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>What each operation means on intervals.</summary>
internal interface IIntervalArithmetic
{
    static abstract Interval Enclose(Expr node, in Interval a, in Interval b, in Interval c);
}

/// <summary>Expressions laid out as straight-line steps, with what they share computed once. Safe on any number of threads.</summary>
internal sealed class Tape
{
    [ThreadStatic]
    private static Interval[]? intervalScratch;

    [ThreadStatic]
    private static double[]? valueScratch;

    private readonly Instruction[] steps;
    private readonly int[] outputs;

    public Tape(params Expr[] roots)
    {
        Dictionary<ExprKey, int> slots = [];
        List<Expr> order = Expr.InOrder(roots);
        steps = new Instruction[order.Count];
        foreach (Expr node in order)
        {
            int Slot(int argument) => argument < node.Arguments.Length ? slots[node[argument].Key] : 0;
            steps[slots.Count] = new Instruction(node, Slot(0), Slot(1), Slot(2));
            slots.Add(node.Key, slots.Count);
        }

        outputs = Array.ConvertAll(roots, root => slots[root.Key]);
    }

    public ReadOnlySpan<Instruction> Steps => steps;

    /// <summary>The step that gives each expression.</summary>
    public IReadOnlyList<int> Outputs => outputs;

    /// <summary>Bounds the first expression over a box.</summary>
    public Interval Enclose(params ReadOnlySpan<Interval> box) => Enclose<RealArithmetic>(box);

    /// <summary>Bounds the first expression over a box, in an arithmetic of the caller's.</summary>
    public Interval Enclose<TArithmetic>(ReadOnlySpan<Interval> box)
        where TArithmetic : struct, IIntervalArithmetic => Run<TArithmetic>(box)[outputs[0]];

    /// <summary>Bounds every expression over a box.</summary>
    public void EncloseAll(ReadOnlySpan<Interval> box, Span<Interval> results)
    {
        Interval[] slots = Run<RealArithmetic>(box);
        for (int i = 0; i < outputs.Length; i++)
        {
            results[i] = slots[outputs[i]];
        }
    }

    /// <summary>The first expression's value, without the cost of compiling it.</summary>
    public double Evaluate(params ReadOnlySpan<double> point)
    {
        double[] slots = valueScratch?.Length >= steps.Length ? valueScratch : valueScratch = new double[steps.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            (Expr node, int a, int b, int c) = steps[i];
            slots[i] = node.Op == Op.Variable ? point[(int)node.Value] : Operations.Evaluate(node, slots[a], slots[b], slots[c]);
        }

        return slots[outputs[0]];
    }

    private Interval[] Run<TArithmetic>(ReadOnlySpan<Interval> box)
        where TArithmetic : struct, IIntervalArithmetic
    {
        Interval[] slots = intervalScratch?.Length >= steps.Length ? intervalScratch : intervalScratch = new Interval[steps.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            (Expr node, int a, int b, int c) = steps[i];

            // The commonest steps are taken here, since a call to Operations.Enclose costs more than they do.
            bool isReal = typeof(TArithmetic) == typeof(RealArithmetic);
            Interval value = node.Op switch
            {
                Op.Variable => box[(int)node.Value],
                Op.Constant when isReal => node.Value,
                Op.Add when isReal => slots[a] + slots[b],
                Op.Subtract when isReal => slots[a] - slots[b],
                Op.Multiply when isReal => slots[a] * slots[b],
                _ => TArithmetic.Enclose(node, slots[a], slots[b], slots[c]),
            };

            // Field by field: a block copy would stall on the narrower stores that have just made the value.
            slots[i] = new(value.Low, value.High, value.Doubts);
        }

        return slots;
    }

    /// <summary>A node, and the steps that computed its arguments.</summary>
    internal readonly record struct Instruction(Expr Node, int A, int B, int C);

    private readonly struct RealArithmetic : IIntervalArithmetic
    {
        public static Interval Enclose(Expr node, in Interval a, in Interval b, in Interval c) => Operations.Enclose(node, a, b, c);
    }
}
