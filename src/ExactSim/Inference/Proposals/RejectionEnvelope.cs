using ExactSim.Inference.Envelopes;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Proposals;

/// <summary>A certified cover of a density: a multiple of the proposal, or steps in its place where that would be wasteful.</summary>
/// <param name="LogConstant">The logarithm of the multiple.</param>
/// <param name="Bulk">Where nearly all the proposal's draws fall.</param>
/// <param name="Steps">The steps, which cover the whole range if there are any.</param>
internal sealed record RejectionEnvelope(double LogConstant, Interval Bulk, EnvelopeStep[] Steps)
{
    /// <summary>The bulk leaves out so many of the pilot's draws at each end.</summary>
    private const int PilotDraws = 2 * LaneStream.Block, Outliers = PilotDraws / 100;

    /// <summary>Steps are halved in rounds, after each of which they are judged.</summary>
    private const int Rounds = 16, HalvingsInRound = 64;

    /// <summary>They are good enough once about this share of proposals would be accepted.</summary>
    private const double GoodShare = 0.85;

    /// <summary>If less than this share of the whole proposal's draws would be accepted, steps are tried.</summary>
    private const double PoorShare = 0.01;

    /// <summary>Steps are quicker to draw from than a truncated law, so they are taken even if the logarithm of their area is larger by this.</summary>
    private const double StepsAllowance = 1;

    /// <summary>
    /// Below this logarithm of its share, a truncated law that fits is kept. The ratio to it cancels the large terms that steps would have to round.
    /// </summary>
    private const double DeepTail = -1000;

    /// <summary>A refusal speaks of a tail from this many scales out.</summary>
    private const double TailScales = 1e6;

    public static RejectionEnvelope Certify(Weighting target, CancellationToken cancellation)
    {
        BoxBound top = new Supremum(target.Ratio, target.Marks, cancellation).Top;
        if (top.IsUnbounded)
        {
            throw Uncovered(target, top.Box, cancellation);
        }

        if (Enclosure.IsZero(top.Bound))
        {
            throw Vanishes(target);
        }

        // The pilot has a seed of its own, so that the envelope depends on the problem alone.
        // It only chooses between two certified envelopes, so a peak that it misses costs time and never exactness.
        double[] pilot = new double[PilotDraws], logs = new double[PilotDraws];
        LaneBlocks.Fill(new StreamFamily(0), 0, pilot, target.Proposals.Fill);
        target.LogWeights(pilot, logs);
        double accepted = logs.Sum(log => Math.Exp(log - top.Bound));
        Array.Sort(pilot);
        var plain = new RejectionEnvelope(top.Bound, new Interval(pilot[Outliers], pilot[^(Outliers + 1)]), []);
        double kept = target.Proposals.LogChance > DeepTail ? Math.Exp(target.Proposals.LogChance) : 1;
        if (!(accepted * kept < PoorShare * PilotDraws))
        {
            return plain;
        }

        EnvelopeStep[] steps = Refine(target, top.Bound, cancellation);
        double plainArea = top.Bound + target.Proposals.LogChance, stepsArea = IntegralBounds.LogSum(steps.Select(step => step.LogArea));
        if (double.IsNegativeInfinity(stepsArea))
        {
            throw Vanishes(target);
        }

        return stepsArea < plainArea + (kept < 1 ? StepsAllowance : 0) ? plain with { Steps = steps } : plain;
    }

    // The step with the most area is halved, again and again.
    private static EnvelopeStep[] Refine(Weighting target, double logConstant, CancellationToken cancellation)
    {
        Bounder ratio = new(target.Ratio, target.Marks), density = new(target.LogDensity, target.Marks);
        PriorityQueue<EnvelopeStep, double> steps = new();
        void Add(IEnumerable<EnvelopeStep> more) => steps.EnqueueRange(more.Select(step => (step, -step.LogArea)));
        EnvelopeStep[] Steps() => [.. steps.UnorderedItems.Select(item => item.Element).OrderBy(step => step.Piece.Box.Low)];
        EnvelopeStep Cover(Interval box, double flatBound) => box.IsBounded && density.Over(box, flatBound) is { IsUnbounded: false } flat
            ? new EnvelopeStep(flat)
            : new EnvelopeStep(ratio.Over(box, logConstant), target.Law.Within(box.Low, box.High));

        Add(target.Marks.Pieces().Select(box => Cover(box, double.PositiveInfinity)));
        for (int halvings = 1; halvings <= Rounds * HalvingsInRound && !ratio.IsSpent && !density.IsSpent; halvings++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (target.Marks.Halves(steps.Peek().Piece.Box) is not [_, _] halves || (halvings % HalvingsInRound == 0 && IsTight(target, Steps())))
            {
                break;
            }

            EnvelopeStep largest = steps.Dequeue();
            Add(halves.Select(half => Cover(half, largest.Shape is null ? largest.Piece.Bound : double.PositiveInfinity)));
        }

        return Steps();
    }

    // A guess from one point in each flat step, which is no round number. It only says when to stop.
    private static bool IsTight(Weighting target, EnvelopeStep[] steps)
    {
        Interval[] boxes = [.. steps.Where(step => step.Shape is null).Select(step => step.Piece.Box)];
        double[] logs = new double[boxes.Length];
        target.LogDensities(Array.ConvertAll(boxes, DensityCheck.OddPointOf), logs);
        double area = IntegralBounds.LogSum(steps.Select(step => step.LogArea));
        return boxes.Zip(logs, (box, log) => Math.Exp(log + Math.Log(box.Width) - area)).Sum() > GoodShare;
    }

    private static ExactSimException Vanishes(Weighting target) => ExactSimException.Invalid(
        $"{target.Source} is 0 wherever -Proposal '{target.Law}' goes. Check the formula, -Lower and -Upper, or move the proposal.");

    private static ExactSimException Uncovered(Weighting target, Interval box, CancellationToken cancellation)
    {
        FormattableString mend = target.BetterProposal(cancellation);
        if (!box.IsBounded || Math.Abs(box.Middle - target.Marks.Centre) > TailScales * Math.Max(1, target.Marks.Scale))
        {
            return ExactSimException.OutOfReach(
                $"The tails of -Proposal '{target.Law}' are too light: no multiple of it can be shown to cover {target.Source}",
                $"as x goes to {(box.Low > target.Marks.Centre ? "" : "minus ")}infinity.",
                mend);
        }

        return ExactSimException.OutOfReach(
            $"No multiple of -Proposal '{target.Law}' can be shown to cover {target.Source} near x = {Math.Round(box.Middle, 15):G6},",
            $"where the density has a pole or the proposal falls to 0 faster than it.",
            mend);
    }
}
