using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Chains;

/// <summary>
/// The chain of Hastings (1970) with the user's own proposal q, a law for each variable. A move from x to y has the chance f(y) q(x | y) / (f(x) q(y | x)).
/// Where no law reads the state, all variables move at once, which is the independence chain (Tierney 1994). Otherwise they move in turn:
/// two that stepped by ±1 together would keep the parity of their sum for ever.
/// </summary>
internal sealed class Hastings : Kernel
{
    private readonly TargetDensity target;
    private readonly Proposer[] proposers;
    private readonly Move[] moves;

    public Hastings(TargetDensity target, Proposer[] proposers)
    {
        this.target = target;
        this.proposers = proposers;
        bool isIndependent = Array.TrueForAll(proposers, proposer => proposer.Stated.IsFixed);
        Method = isIndependent ? "Independence" : "Hastings";
        moves =
        [
            .. from moved in proposers.Chunk(isIndependent ? proposers.Length : 1)
               select new Move(moved, new Routine(target.Model.Layout, moved.Aggregate((Expr)0, (sum, proposer) => sum + proposer.LogDensity))),
        ];
    }

    public override string Method { get; }

    public override int ProposalsInStep => moves.Length;

    public override void Check(double[] start) => new ReachCheck(target, proposers, start).Run();

    public override Chain Begin(double?[] start, RandomStream random, long burnIn)
    {
        double Guess(int i) =>
            proposers[i].Stated.IsFixed ? proposers[i].Draw([], [], ref random) : target.Scatter(i, LikelyRange(proposers[i].Stated), ref random);
        string? Objection(double[] row) => proposers.Select(proposer => proposer.ObjectionToStart(row)).FirstOrDefault(fault => fault is not null);
        return new Leaper(this, target.Start(start, Guess, Objection), random);
    }

    // A factor such as the x in x*LogNormal(0, 1) is most likely meant to be positive.
    private static Interval LikelyRange(StatedLaw law) =>
        !law.Scale.IsConstant && law.Offset.Is(0) && (law with { Scale = 1 }).Range.Low >= 0 ? new Interval(0, double.PositiveInfinity) : law.Range;

    /// <summary>The variables that move at once, and the logarithm of their proposal's density.</summary>
    private sealed record Move(Proposer[] Proposers, Routine LogProposal);

    private sealed class Leaper(Hastings kernel, double[] row, RandomStream random) : MetropolisChain(kernel.target, row, random)
    {
        private readonly double[][] values = Array.ConvertAll(kernel.proposers, proposer => proposer.NewValues());
        private double logDensity = kernel.target.LogDensity(row);

        public override void Warm(long iteration) => Sweep(isKept: false);

        public override void Step() => Sweep(isKept: true);

        private void Sweep(bool isKept)
        {
            foreach (Move move in kernel.moves)
            {
                Leap(move, isKept);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Leap(Move move, bool isKept)
        {
            Row.AsSpan(0, values.Length).CopyTo(Candidate);
            foreach (Proposer proposer in move.Proposers)
            {
                Candidate[proposer.Variable] = Row[proposer.Place] = proposer.Draw(Row, values[proposer.Variable], ref Random);
                Candidate[proposer.Place] = Row[proposer.Variable];
            }

            // A move that was rounded onto a pole or an end of its law is rejected, and by the same rule so is the move back.
            double there = move.LogProposal.Evaluate(Row), back = move.LogProposal.Evaluate(Candidate);
            Level = logDensity + there;
            if (Decide(double.IsFinite(there + back) ? back : double.NegativeInfinity, isKept))
            {
                logDensity = ProposedLog;
            }
            else if (!double.IsFinite(back) && double.IsFinite(there + ProposedLog) && Doubt is null && move.Proposers[0].DeadEnd(Candidate) is { } fault)
            {
                Doubt = ExactSimException.Join(
                    $"The density is positive at {kernel.target.Model.Describe(Candidate)}, where {fault}.",
                    $"No move to such a state can be reversed, so all were rejected, and the draws leave those states out.",
                    $"Mend the proposal, or give -Lower and -Upper if the density is meant to stop short of them.");
            }
        }
    }
}
