using ExactSim.Credit.Losses;
using ExactSim.Randomness;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Credit;

/// <summary>A portfolio's loss by the horizon, from the scenarios of <see cref="ScenarioProblem"/>, in memory that does not grow with their number.</summary>
public sealed record LossProblem : CreditProblem
{
    private const int Grain = 16, ScenariosInBlock = 8192, FewestBins = 16;
    private const double LeastUnit = 1e-12, GreatestUnit = 1e24;

    /// <summary>The unit that a refusal suggests gives about this many rows.</summary>
    private const double SuggestedRows = 1e4;

    /// <summary>Takes off a quotient's rounding, so that a multiple of the unit stays where it is.</summary>
    private const double JustBelowOne = 1 - 1e-15;

    /// <summary>A problem about this portfolio, up to this time.</summary>
    public LossProblem(CreditPortfolio portfolio, double horizon)
        : base(portfolio, horizon)
    {
    }

    /// <summary>If given, each scenario's loss is rounded up to a multiple of this, and the results say so.</summary>
    public double? LossUnit { get; init; }

    /// <summary>The most different losses that are held at once.</summary>
    internal int Capacity { get; init; } = 1_000_000;

    private string Method =>
        LossUnit is null ? nameof(JamMethod.Cascade) : FormattableString.Invariant($"{JamMethod.Cascade} (approximate, loss unit {LossUnit})");

    private string Problem => Fingerprint.Of(Identity, LossUnit);

    /// <summary>A row for each loss that occurred, in order.</summary>
    /// <exception cref="ExactSimException">There are more than a million different losses.</exception>
    public IReadOnlyList<LossProbability> Distribution(RunOptions options)
    {
        var tally = new LossTally(Capacity);
        Scan(Cascades(), options, loss =>
        {
            tally.Add(loss);
            if (!tally.IsExact)
            {
                double unit = Portfolio.TotalExposure / Math.Min(SuggestedRows, Capacity / 2.0);
                FormattableString mend = $"Group them with -LossUnit, such as {unit:G1}, or leave out -Distribution: the measures have no such limit.";
                throw ExactSimException.Limit($"-Distribution would pass its limit of {Capacity:N0} rows, one for each different loss. {mend}");
            }
        });
        return LossProbability.Tabulate(tally.ToBins().Select(bin => (bin.Minimum, bin.Count)), Portfolio.TotalExposure, Method, Problem, options);
    }

    /// <summary>
    /// The measures of the sample, exactly. If it has too many different losses to hold, the scenarios are drawn again,
    /// and this time only the losses near the quantiles and the tranches' points are kept.
    /// </summary>
    /// <exception cref="ExactSimException">A measure is malformed, or the common factor is not a CIR process.</exception>
    public IReadOnlyList<Estimate> Measure(LossMeasures measures, RunOptions options)
    {
        measures.Check();
        PathPool paths = Cascades();
        var tally = new LossTally(Capacity);
        Scan(paths, options, tally.Add);
        var sample = new LossSample(tally.ToBins());
        while (!tally.IsExact && measures.Unresolved(sample, Portfolio.TotalExposure, options) is { Length: > 0 } coarse)
        {
            sample = Split(sample.Bins, coarse, paths, options);
        }

        return measures.Of(sample, Portfolio.TotalExposure, Method, Problem, options);
    }

    private LossSample Split(Moments[] bins, int[] coarse, PathPool paths, RunOptions options)
    {
        double[] tops = Array.ConvertAll(coarse, bin => bins[bin].Maximum);
        LossTally[] tallies = Array.ConvertAll(coarse, _ => new LossTally(Math.Max(FewestBins, Capacity / coarse.Length)));
        Scan(paths, options, loss =>
        {
            int found = Array.BinarySearch(tops, loss);
            int i = found < 0 ? ~found : found;
            if (i < coarse.Length && loss >= bins[coarse[i]].Minimum)
            {
                tallies[i].Add(loss);
            }
        });
        return new LossSample([.. bins.SelectMany((bin, position) => Array.BinarySearch(coarse, position) is >= 0 and int i ? tallies[i].ToBins() : [bin])]);
    }

    // The losses arrive in order on the caller's thread, so the result does not depend on the number of threads.
    private void Scan(PathPool paths, RunOptions options, Action<double> take)
    {
        options.Validate();
        if (LossUnit is not (null or (>= LeastUnit and <= GreatestUnit)))
        {
            throw ExactSimException.Invalid($"-LossUnit is {LossUnit}. Give an amount above 0, from {LeastUnit:0e0} to {GreatestUnit:0e0}.");
        }

        var streams = new StreamFamily(options.Seed);
        foreach (List<double> block in new BlockRunner<List<double>>(options, Grain, ScenariosInBlock, Fill).Run())
        {
            block.ForEach(take);
        }

        void Fill(List<double> losses, long first, int count, CancellationToken cancellation)
        {
            losses.Clear();
            DefaultPath path = paths.Rent();
            for (long scenario = first; scenario < first + count; scenario++)
            {
                path.Draw(streams[scenario], cancellation);
                losses.Add(Round(Portfolio.Losses.Of(path.Defaults)));
            }

            paths.Return(path);
        }
    }

    // Through decimal, so that the multiple comes out round.
    private double Round(double loss) => LossUnit is { } unit ? (double)(decimal)(Math.Ceiling(loss / unit * JustBelowOne) * unit) : loss;
}
