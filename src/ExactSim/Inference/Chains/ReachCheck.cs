using ExactSim.Formulas;
using ExactSim.Inference.Envelopes;
using ExactSim.Inference.Proposals;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;

namespace ExactSim.Inference.Chains;

/// <summary>Bounds where a chain's proposals can take it in any number of moves from its start, and objects if the target goes on beyond that.</summary>
internal sealed class ReachCheck(TargetDensity target, Proposer[] proposers, double[] start)
{
    /// <summary>A box that holds every move is drawn in this many times.</summary>
    private const int Narrowings = 60;

    /// <summary>This many whole numbers are tried beyond an end.</summary>
    private const int WholeProbes = 100;

    public void Run()
    {
        Interval[] box = ClosedBox(), reaches = Array.ConvertAll(proposers, proposer => proposer.Reach(box));
        foreach ((int i, Proposer proposer) in proposers.Index())
        {
            Interval range = target.Ranges[i], reach = reaches[i];
            double? lower = double.IsFinite(range.Low) ? range.Low : null;
            double? upper = double.IsFinite(range.High) ? range.High : null;
            ProposalLaw.Range(proposer.Name, reach, lower, upper, target.Model.Variables[i]);
            if (proposer.IsDiscrete)
            {
                CheckStride(i);
                CheckWholeEnd(i, lower is null ? Math.Ceiling(reach.Low) : double.NaN, -1);
                CheckWholeEnd(i, upper is null ? Math.Floor(reach.High) : double.NaN, 1);
            }
            else if ((lower is null && double.IsFinite(reach.Low)) || (upper is null && double.IsFinite(reach.High)))
            {
                PlacedLaw first = proposer.At(start, proposer.NewValues());
                Landmarks own = ProposalLaw.Landmarks(first.Law, reach);
                own = own with { Centre = first.Place(own.Centre), Scale = Math.Abs(first.Scale) * own.Scale };
                target.SupportAlong(i, start, reaches).Run(proposer.Name, own, (lower, upper), target.Model.Warn);
            }
        }
    }

    // An end that must move goes to 0 if that is on its way, and otherwise ever farther out.
    private static double Widened(double high, double needed, int round) => needed <= high ? high : needed <= 0 ? 0 : Math.ScaleB(needed, round);

    // A box that holds the start and every move from within it. It is widened until it does, and each narrowing keeps that true.
    private Interval[] ClosedBox()
    {
        Interval[] box = Array.ConvertAll(start, value => (Interval)value);
        Interval Within(Interval values, int i) => values.Hull(start[i]).Within(target.Ranges[i].Low, target.Ranges[i].High);
        for ((int round, bool hasGrown) = (1, true); hasGrown; round++)
        {
            hasGrown = false;
            for (int i = 0; i < proposers.Length; i++)
            {
                Interval old = box[i], needed = Within(proposers[i].Reach(box), i);
                box[i] = Within(new Interval(-Widened(-old.Low, -needed.Low, round), Widened(old.High, needed.High, round)), i);
                hasGrown |= box[i] != old;
            }
        }

        for (int step = 0; step < Narrowings * proposers.Length; step++)
        {
            int i = step % proposers.Length;
            box[i] = Within(proposers[i].Reach(box), i) with { Doubts = Doubts.None };
        }

        return box;
    }

    // With a stride s, k + c + s*Law keeps k's remainder by the greatest common divisor of c and s, and c + s*Law that by s.
    private void CheckStride(int i)
    {
        StatedLaw law = proposers[i].Stated;
        if (law.Scale.IsConstant && law.Offset.AffineIn(Expr.Variable(i)) is ({ IsConstant: true } shift, { IsConstant: true, Value: 0 or 1 } slope)
            && double.IsInteger(law.Scale.Value) && double.IsInteger(shift.Value)
            && MathNet.Numerics.Euclid.GreatestCommonDivisor((long)law.Scale.Value, (long)(slope.Value * shift.Value)) is > 1 and var stride)
        {
            target.Model.Warn?.Invoke(ExactSimException.Join(
                $"-Proposal '{proposers[i].Name}' moves {target.Model.Variables[i]} by multiples of {stride}, so the draws leave out the numbers between.",
                $"Let it make steps of 1 too."));
        }
    }

    private void CheckWholeEnd(int i, double end, int way)
    {
        if (double.IsFinite(end) && Enumerable.Range(1, WholeProbes).Any(step => double.IsFinite(target.LogAlong(i, start, end + (way * step)))))
        {
            target.Model.Warn?.Invoke(SupportCheck.CutOff(target.Model.Variables[i], proposers[i].Name, end, way));
        }
    }
}
