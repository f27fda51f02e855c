using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Frames;

/// <summary>
/// Proves that passage is not certain for a model with one level, by comparison with a process of constant speed.
/// If the mean velocity, jumps included, points away from the level everywhere on the open side, and the noise is bounded there,
/// the law of large numbers carries some paths off for good.
/// </summary>
internal static class JumpComparison
{
    public static void RefuseIfTransient(Frame frame)
    {
        JumpDiffusionModel model = frame.Model;
        int away = double.IsInfinity(frame.Corridor.Upper) ? 1 : double.IsInfinity(frame.Corridor.Lower) ? -1 : 0;
        if (away == 0 || model.Jumps is not { } jumps)
        {
            return;
        }

        // Only a size that is linear in the mark has a mean that can be read off.
        Expr perMark = jumps.Size.Expr.Derivative(Coefficient.Z), meanSize = jumps.Size.Expr.Substitute(Coefficient.Z, jumps.Mark?.Mean ?? 0);
        if (perMark.DependsOn(Coefficient.Z) || Expr.InOrder(jumps.Size.Expr).Exists(node => node.Op is not (Op.Variable or Op.Add or Op.Subtract or Op.Multiply or Op.Divide) && node.DependsOn(Coefficient.Z)))
        {
            return;
        }

        Span<Interval> bounds = stackalloc Interval[5];
        var tape = new Tape(away * (model.Mu.Expr + (jumps.Rate.Expr * meanSize)), model.Sigma.Expr, jumps.Rate.Expr, meanSize, perMark);
        tape.EncloseAll([Interval.Between(model.InitialValue, away * double.MaxValue), 0, 0], bounds);
        foreach (Interval noise in bounds[1..])
        {
            if (!noise.IsBounded || noise.Magnitude > 1e100)
            {
                return;
            }
        }

        if (bounds[0].Low > 0 && !bounds[0].Doubts.HasFlag(Doubts.Undefined))
        {
            throw ExactSimException.OutOfReach(
                $"Passage is not certain: drift and jumps together carry the path away from the level, at a mean speed of {bounds[0].Low:G3} or more. Give a -Horizon, or a level on that side too.");
        }
    }
}
