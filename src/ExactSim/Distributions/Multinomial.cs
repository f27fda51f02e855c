using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Distributions;

/// <summary>The multinomial law: how many of a number of trials fall in each category.</summary>
public static class Multinomial
{
    /// <summary>Checks the law, and readies it for sampling.</summary>
    /// <exception cref="ExactSimException">The trials are out of range, or the probabilities do not add up to 1.</exception>
    public static Simulation<VectorVariate<long>, long> Prepare(long trials, IReadOnlyList<double> probability) =>
        trials is >= 0 and <= (long)LawCatalog.MaxCount
        ? new MultinomialSampler(trials, Categorical.Normalized(probability, "-Probability")).Named(nameof(Multinomial), trials, probability)
        : throw ExactSimException.Invalid($"-Trials is {trials}, but must be from 0 to 1e18.");

    /// <summary>Each count is binomial, given those before it.</summary>
    private sealed class MultinomialSampler : VectorSampler<long>
    {
        private readonly long trials;

        // The chance of a category among those from it on, or of the later ones if that is less. Neither is taken from the other, which would cancel.
        private readonly (double Chance, bool IsOfLater)[] splits;

        public MultinomialSampler(long trials, double[] probabilities)
            : base(probabilities.Length)
        {
            this.trials = trials;
            splits = new (double, bool)[probabilities.Length];
            double later = 0;
            for (int i = splits.Length - 1; i >= 0; later += probabilities[i--])
            {
                double p = probabilities[i];
                splits[i] = (p == 0 ? 0 : Math.Min(p, later) / (p + later), later < p);
            }
        }

        protected internal override void Fill(in StreamFamily streams, long first, Span<long> rows, CancellationToken cancellation)
        {
            for (; !rows.IsEmpty; rows = rows[splits.Length..])
            {
                RandomStream random = streams[first++];
                long left = trials;
                for (int i = 0; i < splits.Length; i++)
                {
                    long count = BinomialVariate.Draw(left, splits[i].Chance, ref random);
                    left -= rows[i] = splits[i].IsOfLater ? left - count : count;
                }
            }
        }
    }
}
