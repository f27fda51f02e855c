using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Inference.Proposals;

/// <summary>
/// Von Neumann's rejection method, in logarithms. Each run of draws has one stream of proposals, which are made and judged a block at a time,
/// and its draws are the accepted ones in turn. So a draw depends on the seed and its number alone.
/// </summary>
internal sealed class RejectionSampler(Weighting target, RejectionEnvelope envelope, long maxTrial)
    : Sampler<(double Value, long Trials), RejectionDraw, double>
{
    /// <summary>A run has this many draws, so that what is left of its last block of proposals is little to waste.</summary>
    private const int Run = 8 * LaneStream.Block;

    private readonly EnvelopeProposals source = envelope.Steps.Length > 0
        ? new EnvelopeProposals.Stepped(target, envelope.Steps)
        : new EnvelopeProposals.Multiple(target, envelope.LogConstant, new Squeeze(target, envelope.LogConstant, envelope.Bulk));
    private long draws, proposals;

    public override string Method => "Exact";

    public override string Description =>
        (envelope.Steps.Length > 0
            ? $"rejection under {envelope.Steps.Length} steps, in place of {target.Law}"
            : string.Create(CultureInfo.InvariantCulture, $"rejection under exp({envelope.LogConstant:G10}) times {target.Proposals}"))
        + (proposals > 0 ? string.Create(CultureInfo.InvariantCulture, $"; {100.0 * draws / proposals:G3}% of proposals accepted") : "");

    protected override int Grain => Run;

    protected override IReadOnlyList<string> Columns { get; } = ["Index", "Value", "Trials"];

    protected override IReadOnlyList<Statistic> Statistics { get; } = [.. target.Quantities.Select(quantity => quantity.Statistic)];

    protected internal override void Fill(in StreamFamily streams, long first, Span<(double Value, long Trials)> rows, CancellationToken cancellation)
    {
        for (int start = 0, length; start < rows.Length; start += length)
        {
            length = (int)Math.Min(rows.Length - start, Run - ((first + start) % Run));
            FillFromRun(streams, first + start, rows.Slice(start, length), cancellation);
        }
    }

    protected override RejectionDraw ToRecord(long index, int part, in (double Value, long Trials) row) => new(index, row.Value, row.Trials);

    protected override void ToCsv(long index, int part, in (double Value, long Trials) row, CsvBuffer csv)
    {
        csv.Add(index);
        csv.Add(row.Value);
        csv.Add(row.Trials);
    }

    protected override void ToValues(ReadOnlySpan<(double Value, long Trials)> rows, Span<double> values)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            values[i] = rows[i].Value;
        }
    }

    protected override void Observe(int statistic, ReadOnlySpan<(double Value, long Trials)> rows, Span<double> values)
    {
        double[] memory = ArrayPool<double>.Shared.Rent(rows.Length);
        ToValues(rows, memory);
        target.Observe(statistic, memory.AsSpan(0, rows.Length), values);
        ArrayPool<double>.Shared.Return(memory);
    }

    // A low -MaxTrial is for the draws that were asked for. Those that are passed over need a limit only so that a hopeless run ends.
    private long BudgetOf(int row) => row < 0 ? Math.Max(maxTrial, RejectionProblem.DefaultMaxTrial) : maxTrial;

    // The draws of the run that come before the first one wanted are made too, and passed over.
    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    private void FillFromRun(in StreamFamily streams, long first, Span<(double Value, long Trials)> rows, CancellationToken cancellation)
    {
        Span<double> points = stackalloc double[LaneStream.Block];
        Span<short> room = stackalloc short[LaneStream.Block];
        var lanes = new LaneStream(streams, first / Run);
        int row = (int)-(first % Run);

        // The place of the last accepted proposal, counted from the start of the current block.
        long last = -1, total = 0;
        for (; row < rows.Length; last -= LaneStream.Block)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (int place in source.Accepted(ref lanes, points, room))
            {
                long trials = place - last;
                if (row == rows.Length || trials > BudgetOf(row))
                {
                    break;
                }

                if (row >= 0)
                {
                    rows[row] = (points[place], trials);
                    total += trials;
                }

                last = place;
                row++;
            }

            if (row < rows.Length && LaneStream.Block - 1 - last >= BudgetOf(row))
            {
                throw ExactSimException.Limit(
                    $"Draw {first + row} was rejected {BudgetOf(row):N0} times, since {target.Source} fills almost none of its envelope.",
                    $"Move -Proposal '{target.Law}' to where the density's mass is, or raise -MaxTrial.");
            }
        }

        Interlocked.Add(ref draws, rows.Length);
        Interlocked.Add(ref proposals, total);
    }
}
