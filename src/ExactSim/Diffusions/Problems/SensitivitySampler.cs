using System.Buffers;
using ExactSim.Diffusions.Sensitivities;
using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Diffusions;

/// <summary>Two problems with nearby values of one constant, whose draws are made from the same streams.</summary>
/// <param name="Low">The one with the smaller value.</param>
/// <param name="High">The one with the larger.</param>
/// <param name="Step">The difference of the values.</param>
/// <param name="Rows">The statistics whose derivatives it gives, and their places in a draw.</param>
internal sealed record Difference(IObservedDraws Low, IObservedDraws High, double Step, (int Statistic, int Place)[] Rows);

/// <summary>
/// Samples a problem's statistics and their derivatives. A draw has the statistics, the unbiased derivatives, and last those that are differences.
/// </summary>
/// <param name="plain">The problem itself, which gives the statistics if no derivative is unbiased.</param>
/// <param name="paths">Gives the statistics and the unbiased derivatives, if there are any.</param>
/// <param name="differences">Give the others.</param>
/// <param name="estimates">Each estimate, with its place in a draw.</param>
internal sealed class SensitivitySampler(IObservedDraws plain, DerivativePaths? paths, Difference[] differences, (Statistic Statistic, int Place)[] estimates)
    : NumberSampler
{
    /// <summary>Solvers that work in lanes need this many paths at a time, however many rows each has.</summary>
    private const int DrawsAtOnce = PathBatch.Size;

    public override string Method => nameof(PathMethod.Exact);

    protected override int Grain => DrawsAtOnce;

    protected override int RowsPerDraw => estimates.Length;

    protected override IReadOnlyList<string> Columns { get; } = [];

    protected override IReadOnlyList<Statistic> Statistics { get; } = Array.ConvertAll(estimates, estimate => estimate.Statistic);

    /// <summary>Whether the estimate with this number is a difference.</summary>
    public bool IsDifference(int estimate) => estimates[estimate].Place >= (paths?.ResultCount ?? plain.Statistics.Count);

    protected internal override void Fill(in StreamFamily streams, long first, Span<double> rows, CancellationToken cancellation)
    {
        int width = estimates.Length;
        int draws = rows.Length / width;
        int size = draws * plain.Statistics.Count;
        double[] memory = ArrayPool<double>.Shared.Rent(2 * size);
        Span<double> low = memory.AsSpan(0, size), high = memory.AsSpan(size, size);
        if (paths is not null)
        {
            paths.Fill(streams, first, rows, width, cancellation);
        }
        else
        {
            plain.Observe(streams, first, low, cancellation);
            for (int i = 0; i < size; i++)
            {
                rows[(i % draws * width) + (i / draws)] = low[i];
            }
        }

        foreach (Difference difference in differences)
        {
            difference.Low.Observe(streams, first, low, cancellation);
            difference.High.Observe(streams, first, high, cancellation);
            foreach ((int statistic, int place) in difference.Rows)
            {
                for (int draw = 0, at = statistic * draws; draw < draws; draw++, at++)
                {
                    rows[(draw * width) + place] = (high[at] - low[at]) / difference.Step;
                }
            }
        }

        ArrayPool<double>.Shared.Return(memory);
    }

    protected override void Observe(int statistic, ReadOnlySpan<double> rows, Span<double> values)
    {
        for (int draw = 0, at = estimates[statistic].Place; draw < values.Length; draw++, at += estimates.Length)
        {
            values[draw] = double.IsFinite(rows[at]) ? rows[at] : throw Undefined(statistic);
        }
    }

    private ExactSimException Undefined(int statistic) => ExactSimException.OutOfReach(
        $"'{Statistics[statistic].Name}' has no finite value on some path: a formula has no value or no derivative where it went, or a rate or the",
        $"volatility was 0 there. Dropping it would bias the estimate, so the run has ended. Mend the formula, or compare nearby values by -Sweep.");
}

/// <summary>A problem that is ready to give its estimates with their derivatives. It has no records.</summary>
internal sealed class SensitivitySimulation<TRecord>(SensitivitySampler sampler, string method, string description) : SummaryOnlySimulation<TRecord>(NoDraws)
{
    public override string Method => method;

    public override string Description => description;

    public override IReadOnlyList<Estimate> Summarize(RunOptions options) =>
    [
        .. sampler.Summarize(options)
            .Select((estimate, row) => estimate with { Method = sampler.IsDifference(row) ? Estimate.ByDifferences + method : method, Problem = Problem }),
    ];

    private static ExactSimException NoDraws() => ExactSimException.Invalid($"-Sensitivity gives estimates, and no draws. Use it with -Summary.");
}
