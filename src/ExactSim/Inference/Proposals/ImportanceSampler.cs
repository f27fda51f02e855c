using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Inference.Proposals;

/// <summary>
/// Weighs proposals in logarithms. Estimates take constant memory; the other output forms hold the proposals, and resample them (Rubin 1987).
/// </summary>
internal sealed class ImportanceSampler(Weighting target, ImportanceProblem problem) : Simulation<Variate, double>
{
    public const string NormalizedMethod = "PlainImportance";

    /// <summary>Proposals are tallied in runs of this length, which are merged in order, so that threads do not change the rounding.</summary>
    private const int Run = LaneStream.Block;

    private const double FewDraws = 100;

    /// <summary>An estimate that lies this many standard errors, and this share, under a certified bound has missed some of the mass.</summary>
    private const double MostErrors = 6, Rounding = 1e-6;

    /// <summary>Equal weights may be worth this share of their number, through rounding alone.</summary>
    private const double EqualShare = 0.999;

    public override string Method => problem.Normalized ? NormalizedMethod : "Importance";

    public override IEnumerable<Variate> Stream(RunOptions options) => Pool(options).Stream(Resampling(options));

    public override double[] ToArray(RunOptions options) => Pool(options).ToArray(Resampling(options));

    public override void WriteCsv(string path, RunOptions options, bool overwrite = true) => Pool(options).WriteCsv(path, Resampling(options), overwrite);

    public override IReadOnlyList<Estimate> Summarize(RunOptions options)
    {
        options.Validate();
        WeightedTally[] totals = Tally(options, null);

        // A rare event is estimated well by weights that are very uneven elsewhere.
        bool isUneven = WarnIfUneven(totals[0], problem.Normalized ? 0 : Math.Min(FewDraws, options.Count / 10.0), options);
        WeightedEstimate[] estimates = [.. totals.Select((total, i) => total.ToEstimate(target.Quantities[i].Statistic, problem.Normalized, Method, options))];
        if (problem.Normalized)
        {
            foreach ((Quantity quantity, WeightedEstimate estimate) in target.Quantities.Zip(estimates))
            {
                WarnIfMissed(quantity.Formula, LogMostSize(estimate), options);
            }
        }
        else if (!isUneven)
        {
            WarnIfMissed(1, LogMostIntegral(totals[0], options.Count), options);
        }

        return [.. estimates.Select(estimate => estimate with { Problem = Problem })];
    }

    // The most that the weights allow for the density's integral.
    private static double LogMostIntegral(WeightedTally total, long count)
    {
        double relativeError = Math.Sqrt(Math.Max(0, (1 / total.EffectiveCount) - (1.0 / count)));
        return total.ByWeight.LogTotal - Math.Log(count) + (MostErrors * relativeError);
    }

    // The most that they allow for the integral of the density times a statistic's size. With both signs, Cauchy and Schwarz bound its mean size.
    private static double LogMostSize(WeightedEstimate estimate)
    {
        bool hasOneSign = estimate.Minimum >= 0 || estimate.Maximum <= 0;
        double size = hasOneSign ? Math.Abs(estimate.WeightedMean) : double.Hypot(estimate.WeightedMean, Math.Sqrt(estimate.WeightedVariance));
        double most = (Math.Exp(estimate.LogIntegral) * size) + (MostErrors * estimate.StandardError);
        return Math.Log(Math.Max(Math.Max(most, estimate.ConfidenceHigh), double.Epsilon));
    }

    private RunOptions Resampling(RunOptions options) => options with { Count = problem.Resample ?? options.Count, Skip = 0 };

    private Resampled Pool(RunOptions options)
    {
        options.Validate();
        if (options.Count > Resampled.MaxPool)
        {
            throw ExactSimException.Limit(
                $"Resampling holds all -Count {options.Count:N0} proposals in memory, and the limit is {Resampled.MaxPool:N0}.",
                $"Lower -Count; estimates alone have no limit.");
        }

        (double[] Values, double[] LogWeights) pool = (new double[options.Count], new double[options.Count]);
        WeightedTally total = Tally(options, pool)[0];
        if (!WarnIfUneven(total, EqualShare * Resampling(options).Count, options))
        {
            WarnIfMissed(1, LogMostIntegral(total, options.Count), options);
        }

        return new Resampled(pool.Values, new WeightedChoice(pool.LogWeights), options.Skip);
    }

    private bool WarnIfUneven(WeightedTally total, double wanted, RunOptions options)
    {
        bool isUneven = total.EffectiveCount < wanted;
        if (isUneven)
        {
            problem.Warn?.Invoke(ExactSimException.Join(
                $"The {options.Count:N0} weighted proposals are worth only {total.EffectiveCount:N1} independent draws.",
                $"Raise -Count, or move -Proposal '{target.Law}' nearer to the density."));
        }

        return isUneven;
    }

    // The weights cannot tell of a peak that no proposal hit: they look even, and the standard error small. Interval arithmetic can.
    private void WarnIfMissed(Expr factor, double logMost, RunOptions options)
    {
        if (problem.Warn is { } warn && target.Integral(factor, options.Cancellation) is var bounds && bounds.Low > logMost + Rounding)
        {
            warn(ExactSimException.Join(
                $"The {options.Count:N0} proposals missed part of {target.Source}: its integral is certainly larger than their weights allow,",
                $"so the results and their standard errors are wrong. It is highest near x = {bounds.Peak:G6}.",
                $"Give -Proposal '{target.Law}' more weight where the mass is, or use Invoke-RejectionSampler, which misses no peak."));
        }
    }

    private WeightedTally[] Tally(RunOptions options, (double[] Values, double[] LogWeights)? pool)
    {
        var streams = new StreamFamily(options.Seed);
        WeightedTally[] totals = [.. target.Quantities.Select(_ => WeightedTally.None)];
        var runner = new BlockRunner<List<WeightedTally>>(options, Run, 256 * Run, (tallies, first, count, cancellation) =>
        {
            Span<double> draws = stackalloc double[Run], logs = stackalloc double[Run];
            tallies.Clear();
            for (long end = first + count, length; first < end; first += length)
            {
                cancellation.ThrowIfCancellationRequested();
                length = Math.Min(end - first, options.Count <= Run ? Run : Run - (first % Run));
                Span<double> x = pool is null ? draws[..(int)length] : pool.Value.Values.AsSpan((int)(first - options.Skip), (int)length);
                Span<double> log = pool is null ? logs[..(int)length] : pool.Value.LogWeights.AsSpan((int)(first - options.Skip), (int)length);
                Weigh(streams, first, x, log, tallies);
            }
        });
        foreach (List<WeightedTally> tallies in runner.Run())
        {
            for (int i = 0; i < tallies.Count; i++)
            {
                totals[i % totals.Length] = totals[i % totals.Length].Merge(tallies[i]);
            }
        }

        return !totals[0].IsEmpty ? totals : throw ExactSimException.OutOfReach(
            $"{target.Source} is 0 at all {options.Count:N0} draws of -Proposal '{target.Law}'.",
            $"Move the proposal to where the density's mass is, keep it there with -Lower and -Upper, or raise -Count.");
    }

    // Makes and weighs one run of proposals, and adds a tally for each statistic unless every weight is 0.
    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    private void Weigh(in StreamFamily streams, long first, Span<double> draws, Span<double> logs, List<WeightedTally> tallies)
    {
        Span<double> kept = stackalloc double[Run], weights = stackalloc double[Run], values = stackalloc double[Run];
        LaneBlocks.Fill(streams, first, draws, target.Proposals.Fill);
        target.LogWeights(draws, logs);

        // The last four is filled up with draws that have no weight.
        int count = (draws.Length + 3) & ~3;
        draws.CopyTo(kept);
        logs.CopyTo(weights);
        weights[draws.Length..count].Fill(double.NegativeInfinity);
        Span<Vector256<double>> weight = weights[..count].Fours(), value = values[..count].Fours(), draw = kept.Fours();
        double top = Largest(weight);
        if (double.IsNegativeInfinity(top))
        {
            return;
        }

        // A statistic need have no value at a draw without weight, so the heaviest draw stands in for it.
        double heaviest = draws[MemoryMarshal.Cast<double, long>(logs).IndexOf(BitConverter.DoubleToInt64Bits(top))];
        Scale(weight, draw, top, heaviest);

        // A truncated proposal's density is the law's over the share that it keeps.
        top += target.Proposals.LogChance;
        for (int quantity = 0; quantity < target.Quantities.Length; quantity++)
        {
            target.Observe(quantity, kept[..count], values[..count]);
            tallies.Add(WeightedTally.Of(value, weight, top));
        }
    }

    // Turns logarithms into weights over the largest. The loop makes no call, and so keeps its constants in registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Scale(Span<Vector256<double>> weights, Span<Vector256<double>> draws, double top, double standIn)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            var hasWeight = Vector256.GreaterThan(weights[i], Vector256.Create(double.NegativeInfinity));
            draws[i] = Vector256.ConditionalSelect(hasWeight, draws[i], Vector256.Create(standIn));
            weights[i] = hasWeight & VectorMath.Exp(hasWeight & (weights[i] - Vector256.Create(top)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Largest(ReadOnlySpan<Vector256<double>> values)
    {
        Vector256<double> highs = values[0];
        foreach (Vector256<double> four in values)
        {
            highs = Vector256.MaxNative(highs, four);
        }

        return Math.Max(Math.Max(highs[0], highs[1]), Math.Max(highs[2], highs[3]));
    }
}
