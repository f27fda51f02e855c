using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Chains;

/// <summary>
/// The chain of Hastings (1970) with the user's own proposal q, a law for each variable. All variables move at once, from x to y with the chance
/// f(y) q(x | y) / (f(x) q(y | x)). Where q does not read the state, it is the independence chain (Tierney 1994).
/// </summary>
internal sealed class Hastings(TargetDensity target, Proposer[] proposers) : Kernel
{
    private readonly Routine logProposal = new(target.Model.Layout, proposers.Aggregate((Expr)0, (sum, proposer) => sum + proposer.LogDensity));

    public override string Method => Array.TrueForAll(proposers, proposer => proposer.Stated.IsFixed) ? "Independence" : "Hastings";

    public override void Check(double[] start) => new ReachCheck(target, proposers, start).Run();

    public override Chain Begin(double?[] start, RandomStream random, long burnIn)
    {
        double[] unread = new double[target.Model.Layout.Width];
        double Guess(int i) =>
            proposers[i].Stated.IsFixed ? proposers[i].Draw(unread, [], ref random) : target.Scatter(i, LikelyRange(proposers[i].Stated), ref random);
        return new Leaper(target, proposers, logProposal, target.Start(start, Guess, Objection), random);
    }

    // A factor such as the x in x*LogNormal(0, 1) is most likely meant to be positive.
    private static Interval LikelyRange(StatedLaw law) =>
        !law.Scale.IsConstant && law.Offset.Is(0) && (law with { Scale = 1 }).Range.Low >= 0 ? new Interval(0, double.PositiveInfinity) : law.Range;

    // A chain that can never come back to its start would never leave it.
    private string? Objection(double[] row)
    {
        foreach ((int i, Proposer proposer) in proposers.Index())
        {
            string? fault = proposer.DeadEnd(row);
            if (fault is null && proposer.At(row, proposer.NewValues()) is var here)
            {
                double draw = here.Unplace(row[i]).Low;
                bool isReached = proposer.Stated.IsFixed ? double.IsFinite(here.Law.LogDensity(draw)) : proposer.Stated.Range.Contains(row[i]);
                fault = isReached ? null : "has a density that is zero or infinite";
            }

            if (fault is not null)
            {
                return $"-Proposal '{proposer.Name}' {fault}";
            }
        }

        return null;
    }

    private sealed class Leaper : MetropolisChain
    {
        private readonly ChainModel model;
        private readonly Proposer[] proposers;
        private readonly Routine logProposal;
        private readonly double[][] values;
        private double logDensity;

        public Leaper(TargetDensity target, Proposer[] proposers, Routine logProposal, double[] row, RandomStream random)
            : base(target, row, random)
        {
            model = target.Model;
            this.proposers = proposers;
            this.logProposal = logProposal;
            values = Array.ConvertAll(proposers, proposer => proposer.NewValues());
            logDensity = target.LogDensity(row);
        }

        public override void Warm(long iteration) => Leap(isKept: false);

        public override void Step() => Leap(isKept: true);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Leap(bool isKept)
        {
            for (int i = 0; i < proposers.Length; i++)
            {
                Candidate[i] = Row[proposers[i].Place] = proposers[i].Draw(Row, values[i], ref Random);
                Candidate[proposers[i].Place] = Row[i];
            }

            // A move that was rounded onto a pole or an end of its law is rejected, and by the same rule so is the move back.
            double there = logProposal.Evaluate(Row), back = logProposal.Evaluate(Candidate);
            Level = logDensity + there;
            if (Decide(double.IsFinite(there + back) ? back : double.NegativeInfinity, isKept))
            {
                logDensity = ProposedLog;
            }
            else if (!double.IsFinite(back) && double.IsFinite(there + ProposedLog))
            {
                Doubt ??= Unreached(Candidate);
            }
        }

        private string? Unreached(double[] row) => proposers
            .Select(proposer => proposer.DeadEnd(row) is not { } fault ? null : ExactSimException.Join(
                $"The density is positive at {model.Describe(row)}, but -Proposal '{proposer.Name}' {fault} there.",
                $"No move to such a state can be reversed, so all were rejected, and the draws leave those states out.",
                $"Mend the proposal, or give -Lower and -Upper if the density is meant to stop short of them."))
            .FirstOrDefault(warning => warning is not null);
    }
}
