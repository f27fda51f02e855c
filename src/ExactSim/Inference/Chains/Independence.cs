using ExactSim.Distributions;
using ExactSim.Inference.Proposals;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Chains;

/// <summary>The independence chain (Tierney 1994): every proposal comes from the same laws, one for each variable.</summary>
internal sealed class Independence(TargetDensity target, Distribution[] laws, Action<string>? warn) : Kernel
{
    public override string Method => "Independence";

    public override void Check(double[] start)
    {
        foreach ((int i, Distribution law) in laws.Index())
        {
            Interval range = target.Ranges[i];
            double? lower = double.IsFinite(range.Low) ? range.Low : null;
            double? upper = double.IsFinite(range.High) ? range.High : null;
            ProposalLaw.Range(law, lower, upper, target.Model.Variables[i]);
            if ((lower is null && double.IsFinite(law.Range.Low)) || (upper is null && double.IsFinite(law.Range.High)))
            {
                target.SupportAlong(i, start, Array.ConvertAll(laws, other => other.Range)).Run(law, (lower, upper), warn);
            }
        }
    }

    public override Chain Begin(double?[] start, RandomStream random, long burnIn)
    {
        for (int i = 0; i < laws.Length; i++)
        {
            if (start[i] is { } value && !double.IsFinite(laws[i].LogDensity(value)))
            {
                throw ExactSimException.Invalid(
                    $"The density of -Proposal '{laws[i]}' is zero or infinite at -Start {target.Model.Variables[i]} = {value}.",
                    $"Start within its range, or leave -Start out.");
            }
        }

        return new Leaper(target, laws, target.Start(start, i => laws[i].Draw(ref random)), random);
    }

    private sealed class Leaper : MetropolisChain
    {
        private readonly Distribution[] laws;

        public Leaper(TargetDensity target, Distribution[] laws, double[] row, RandomStream random)
            : base(target, row, random)
        {
            this.laws = laws;
            Level = target.LogDensity(row) + Correction(row);
        }

        public override void Warm(long iteration) => Leap(isKept: false);

        public override void Step() => Leap(isKept: true);

        private void Leap(bool isKept)
        {
            for (int i = 0; i < laws.Length; i++)
            {
                Candidate[i] = laws[i].Draw(ref Random);
            }

            Decide(Correction(Candidate), isKept);
        }

        private double Correction(double[] row)
        {
            double sum = 0;
            for (int i = 0; i < laws.Length; i++)
            {
                sum -= laws[i].LogDensity(row[i]);
            }

            return sum;
        }
    }
}
