using System.Buffers;
using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Flows;

/// <summary>
/// The Taylor polynomials of a flow at one state, and a step over which they are proved to be right to rounding. Majorants bound the whole series
/// of each formula along the polynomials on a disc eight steps wide. The terms that are left off are then below 8^-20 of that bound within a step,
/// so nothing can hide between the points that were looked at. See docs/equation-methods.md.
/// </summary>
internal readonly ref struct FlowSeries : IDisposable
{
    public const int Terms = 21;

    private const double Disc = 8;

    /// <summary>What is left off may be this many times a formula's size on the disc: 8^20 times the rounding of a double.</summary>
    private const double Allowance = 128;

    /// <summary>The share of a majorant that may be lost when terms are taken off it.</summary>
    private const double Rounding = 1e-15;

    /// <summary>A variable's error is measured against at least this share of the largest one.</summary>
    private const double LeastShare = 1e-10;

    private readonly TaylorFlow flow;
    private readonly double[] memory;
    private readonly Span<double> all, radii, sizes, uses;

    public FlowSeries(TaylorFlow flow)
    {
        this.flow = flow;
        int steps = flow.Tape.Steps.Length;
        memory = ArrayPool<double>.Shared.Rent(steps * (Terms + 3));
        all = memory.AsSpan(0, steps * Terms);
        radii = memory.AsSpan(steps * Terms, steps);
        sizes = memory.AsSpan(steps * (Terms + 1), steps);
        uses = memory.AsSpan(steps * (Terms + 2), steps);
        radii.Clear();
    }

    /// <summary>The polynomial of a step of the tape.</summary>
    public Span<double> this[int step] => all.Slice(step * Terms, Math.Min(flow.Tape.DegreeOf(step) + 1, Terms));

    /// <summary>Whether a step is on a branch that is taken.</summary>
    public bool IsUsed(int step) => uses[step] != 0;

    /// <summary>The size of the numbers from which a step's value comes, and so of its rounding error.</summary>
    public double SizeOf(int step) => sizes[step];

    /// <summary>Expands at a state, in the time over <paramref name="unit"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(double[] state, double unit)
    {
        flow.Tape.EvaluateSteps(all, Terms, unit, state);
        ReadOnlySpan<Tape.Instruction> steps = flow.Tape.Steps;
        for (int i = 0; i < steps.Length; i++)
        {
            (Expr node, int a, int b, int c) = steps[i];
            double first = Math.Abs(all[a * Terms]), second = Math.Abs(all[b * Terms]);
            double inherited = !flow.Tape.Moves(i) ? 0 : node.Op switch
            {
                Op.Add or Op.Subtract or Op.Min or Op.Max => sizes[a] + sizes[b],
                Op.Multiply => (first * sizes[b]) + (second * sizes[a]),
                Op.Divide => sizes[a] / second,
                Op.If => sizes[first == 0 ? c : b],
                Op.Call or Op.Power => Math.Abs(all[flow.Tape.SlopeOf(i) * Terms]) * sizes[a],
                _ => 0,
            };
            sizes[i] = double.IsFinite(inherited) ? Math.Max(Math.Abs(all[i * Terms]), inherited / 2) : Math.Abs(all[i * Terms]);
        }

        if (flow.Switches.Length > 0)
        {
            MarkUses();
        }
    }

    /// <summary>Whether the polynomials hold to rounding up to this share of their unit, which is <paramref name="length"/> in time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool HoldUpTo(double share, double length)
    {
        ReadOnlySpan<Tape.Instruction> steps = flow.Tape.Steps;
        foreach (int i in flow.IsPolynomial ? [] : flow.Moving)
        {
            (Expr node, int a, int b, int c) = steps[i];
            radii[i] = node.Op == Op.Variable ? Polynomial.Variation(this[i], Disc * share) : Majorant.RadiusOf(node, At(a), At(b), At(c));
        }

        double largest = 0;
        foreach ((_, int step, _) in flow.Variables)
        {
            largest = Math.Max(largest, sizes[step] + (share * Math.Abs(this[step][1])));
        }

        bool holds = true;
        foreach ((_, int step, int velocity) in flow.Variables)
        {
            holds = holds && Holds(velocity, share, Math.Max(sizes[step], LeastShare * largest) / length);
        }

        for (int output = 0; output < flow.Outputs.Length; output++)
        {
            holds = holds && Holds(flow.Outputs[output], share, output < flow.Rates ? 1 / length : LeastShare * largest);
        }

        foreach ((int step, int left, int? right, _, _) in flow.Switches)
        {
            double scale = sizes[left] + sizes[right ?? left] + (LeastShare * largest);
            holds = holds && (!IsUsed(step) || (Holds(left, share, scale) && Holds(right ?? left, share, scale)));
        }

        return holds;
    }

    /// <summary>Makes this share of the unit the new one, and keeps so many terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rescale(double share, int terms = Terms)
    {
        foreach (int step in flow.Moving)
        {
            Span<double> series = this[step];
            double power = share;
            for (int k = 1; k < series.Length; k++, power *= share)
            {
                series[k] = k < terms && (terms == Terms || double.IsFinite(series[k])) ? series[k] * power : 0;
            }
        }
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(memory);

    private Majorant At(int step) => new(all[step * Terms], radii[step]);

    // The majorant bounds the sizes of all the terms, so those that are kept come off it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Holds(int step, double share, double floor)
    {
        ReadOnlySpan<double> kept = this[step];
        bool isWhole = kept.Length < Terms;
        kept = isWhole ? kept : kept[..^1];
        double size = sizes[step] + Polynomial.Variation(kept, share) + floor;
        if (isWhole || radii[step] <= Allowance * size)
        {
            return size < double.PositiveInfinity;
        }

        double leftOff = radii[step] - Polynomial.Variation(kept, Disc * share);
        return leftOff + (Rounding * radii[step]) <= Allowance * size;
    }

    private void MarkUses()
    {
        uses.Clear();
        foreach ((_, _, int velocity) in flow.Variables)
        {
            uses[velocity] = 1;
        }

        foreach (int output in flow.Outputs)
        {
            uses[output] = 1;
        }

        ReadOnlySpan<Tape.Instruction> steps = flow.Tape.Steps;
        for (int i = steps.Length - 1; i >= 0; i--)
        {
            (Expr node, int a, int b, int c) = steps[i];
            if (IsUsed(i) && node.Arguments.Length > 0)
            {
                uses[a] = 1;
                uses[node.Arguments.Length == 1 ? a : node.Op == Op.If && all[a * Terms] == 0 ? c : b] = 1;
            }
        }
    }
}
