using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace ExactSim.Formulas;

/// <summary>
/// A formula in variable 0, worked out for a whole span in vector lanes. A value does not depend on its place or on the vector width,
/// and agrees with the compiled formula to rounding. Threads may share it.
/// </summary>
internal sealed class BulkFormula
{
    private const int Argument = 0, Result = 1;

    /// <summary>Below this size, three terms of the series of tanh are good to rounding.</summary>
    private const double SmallAngle = 4e-3;

    private readonly LaneLayout layout = new(reserved: 2);
    private readonly LaneTape tape;
    private readonly ConcurrentQueue<LaneTable> idle = new();

    public BulkFormula(Expr formula) => tape = new LaneTape(layout, [(Result, formula.Fold<Expr>(ForLanes))]);

    /// <summary>The two spans have one length, and may be the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(ReadOnlySpan<double> arguments, Span<double> results)
    {
        LaneTable table = idle.TryDequeue(out LaneTable? used) ? used : layout.NewTable();
        Span<double> from = table.Row(Argument), to = table.Row(Result);
        for (int start = 0; start < arguments.Length; start += LaneTable.Width)
        {
            int length = Math.Min(LaneTable.Width, arguments.Length - start);
            arguments.Slice(start, length).CopyTo(from);
            tape.Run(table);
            to[..length].CopyTo(results[start..]);
        }

        idle.Enqueue(table);
    }

    private static Expr ForLanes(Expr node, Expr[] parts) => node.Function?.Name switch
    {
        "tanh" => Tanh(parts[0]),
        "softplus" => Softplus(parts[0]),
        _ => node.With(parts),
    };

    // In lanes tanh has a small error but not a small relative one, which its logarithm would need.
    private static Expr Tanh(Expr u) =>
        Expr.If(Expr.Apply(Op.Less, Function.Abs.Of(u), SmallAngle), u * (1 - (u * u * ((1.0 / 3) - (2.0 / 15 * (u * u))))), Function.Tanh.Of(u));

    // Every mixture has one, and lanes have none. The last term puts back what the sum rounds off, and the minimum keeps the logarithm as written.
    private static Expr Softplus(Expr u)
    {
        Expr small = Expr.Apply(Op.Min, Function.Exp.Of(-Function.Abs.Of(u)), 1), sum = 1 + small;
        return Expr.Apply(Op.Max, u, 0) + Function.Log.Of(sum) + ((small - (sum - 1)) / sum);
    }
}
