using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference.Proposals;

/// <summary>
/// A logarithm at many points. A formula gives it in vector lanes; a function that checks its value settles each point at which that is plus infinity
/// or has no value, or which lies in the range but not within the part of it where the formula serves.
/// </summary>
/// <param name="formula">The formula.</param>
/// <param name="range">Outside this the logarithm is minus infinity.</param>
/// <param name="served">The part of the range where the formula serves.</param>
/// <param name="settle">The function.</param>
internal sealed class BulkLog(Expr formula, Interval range, Interval served, Func<double, double> settle)
{
    private readonly BulkFormula lanes = new(formula);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(Span<double> points, Span<double> logs)
    {
        lanes.Evaluate(points, logs);
        if (!AreSound(points, logs) && Mark(points, logs))
        {
            for (int i = 0; i < logs.Length; i++)
            {
                logs[i] = double.IsNaN(logs[i]) ? settle(points[i]) : logs[i];
            }
        }
    }

    // Usually every point is served and has a value, which takes less to see than to mark those that do not.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool AreSound(Span<double> points, Span<double> logs)
    {
        Span<Vector<double>> x = points.Vectors(), log = logs.Vectors();
        Interval bounds = served;
        Vector<double> faults = default;
        for (int i = 0; i < x.Length; i++)
        {
            faults |= ~IsSound(x[i], log[i], bounds);
        }

        return VectorMath.Bits(faults) == 0 && points.Length % Vector<double>.Count == 0;
    }

    // Puts NaN at the points that are to be settled, and says whether there are any.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool Mark(Span<double> points, Span<double> logs)
    {
        Span<Vector<double>> x = points.Vectors(), log = logs.Vectors();
        Vector<double> marks = default;
        for (int i = 0; i < x.Length; i++)
        {
            log[i] = Marked(x[i], log[i]);
            marks |= Vector.IsNaN(log[i]);
        }

        for (int i = x.Length * Vector<double>.Count; i < points.Length; i++)
        {
            logs[i] = Marked(new(points[i]), new(logs[i]))[0];
            marks |= Vector.IsNaN(new Vector<double>(logs[i]));
        }

        return VectorMath.Bits(marks) != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Marked(Vector<double> x, Vector<double> log) =>
        Vector.ConditionalSelect(IsWithin(x, range), log | ~IsSound(x, log, served), new(double.NegativeInfinity));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> IsSound(Vector<double> x, Vector<double> log, in Interval served) =>
        IsWithin(x, served) & Vector.LessThan<double>(log, new(double.PositiveInfinity));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> IsWithin(Vector<double> x, in Interval bounds) =>
        Vector.GreaterThanOrEqual<double>(x, new(bounds.Low)) & Vector.LessThanOrEqual<double>(x, new(bounds.High));
}
