using ExactSim.Inference.Envelopes;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Proposals;

/// <summary>
/// A certified cover of a density: a multiple of the proposal, with flat steps in its place under any peak that would make the multiple wasteful.
/// </summary>
/// <param name="LogConstant">The logarithm of the multiple.</param>
/// <param name="Steps">Pieces in rising order, each with a bound on the logarithm of the density itself.</param>
internal sealed record RejectionEnvelope(double LogConstant, BoxBound[] Steps)
{
    private const int PilotDraws = 2000, Refinements = 1000;

    /// <summary>Below this share of accepted proposals, steps are added.</summary>
    private const double PoorShare = 0.01;

    /// <summary>A refusal speaks of a tail from this many scales out.</summary>
    private const double TailScales = 1e6;

    /// <summary>The logarithm of the area under the proposal's multiple, and then under each step.</summary>
    public IEnumerable<double> LogAreas => Steps.Select(LogArea).Prepend(LogConstant);

    /// <summary>Bounds on the density's own area. They are found only if the pilot had few of its proposals accepted.</summary>
    public IntegralBounds? Integral { get; private init; }

    /// <summary>At least the chance that a proposal is accepted.</summary>
    public double MostAccepted => Integral is null ? 1 : Math.Exp(Integral.High - IntegralBounds.LogSum(LogAreas));

    public static RejectionEnvelope Certify(Weighting target, CancellationToken cancellation)
    {
        var search = new Supremum(target.Ratio, target.Marks, cancellation);
        BoxBound top = search.Top;
        if (top.IsUnbounded)
        {
            throw Uncovered(target, top.Box, cancellation);
        }

        if (Enclosure.IsZero(top.Bound))
        {
            throw ExactSimException.Invalid(
                $"{target.Source} is 0 wherever -Proposal '{target.Law}' goes. Check the formula, -Lower and -Upper, or move the proposal.");
        }

        // The pilot has a seed of its own, so that the envelope depends on the problem alone.
        // It only chooses between two certified envelopes, so a peak that it misses costs time and never exactness.
        RandomStream random = new StreamFamily(0)[-1];
        double accepted = 0;
        for (int i = 0; i < PilotDraws; i++)
        {
            accepted += Math.Exp(target.LogWeight(target.Law.Draw(ref random)) - top.Bound);
        }

        var plain = new RejectionEnvelope(top.Bound, []);
        if (!(accepted < PoorShare * PilotDraws))
        {
            return plain;
        }

        RejectionEnvelope refined = Refine(target, search, cancellation);
        RejectionEnvelope best = refined.LogAreas.Sum(area => Math.Exp(area - top.Bound)) < 1 ? refined : plain;
        return best with { Integral = target.Integral(1, cancellation) };
    }

    private static double LogArea(BoxBound step) => step.Bound + Math.Log(step.Box.Width);

    // Works on whichever has more area: the proposal's multiple, whose highest piece becomes a step, or the steps, whose largest is halved.
    private static RejectionEnvelope Refine(Weighting target, Supremum search, CancellationToken cancellation)
    {
        Bounder ratio = new(target.Ratio, target.Marks), density = new(target.LogDensity, target.Marks);
        PriorityQueue<BoxBound, double> rest = new(search.Pieces.Select(piece => (piece, -piece.Bound))), steps = new();
        double LogConstant() => rest.Count > 0 ? rest.Peek().Bound : double.NegativeInfinity;
        for (int round = 0; round < Refinements && !ratio.IsSpent && !density.IsSpent; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            bool isStep = steps.Count > 0 && LogArea(steps.Peek()) + Math.Log(steps.Count) > LogConstant();
            BoxBound worst = (isStep ? steps : rest).Peek();
            BoxBound[] newSteps = isStep ? density.Split(worst) : worst.Box.IsBounded && density.Over(worst.Box) is { IsUnbounded: false } step ? [step] : [];
            BoxBound[] halves = isStep || newSteps.Length > 0 ? [] : ratio.Split(worst);
            if (newSteps.Length + halves.Length == 0)
            {
                break;
            }

            (isStep ? steps : rest).Dequeue();
            steps.EnqueueRange(newSteps.Select(piece => (piece, -LogArea(piece))));
            rest.EnqueueRange(halves.Select(piece => (piece, -piece.Bound)));
        }

        return new RejectionEnvelope(LogConstant(), [.. steps.UnorderedItems.Select(item => item.Element).OrderBy(step => step.Box.Low)]);
    }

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
