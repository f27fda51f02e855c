using System.Globalization;
using System.Runtime.CompilerServices;
using ExactSim.Inference.Envelopes;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Inference.Proposals;

/// <summary>Von Neumann's rejection method, in logarithms.</summary>
internal sealed class RejectionSampler(Weighting target, RejectionEnvelope envelope, long maxTrial)
    : Sampler<(double Value, long Trials), RejectionDraw, double>
{
    private readonly WeightedChoice parts = new([.. envelope.LogAreas]);
    private readonly BoxBound[] steps = envelope.Steps;
    private readonly double[] stepEnds = [.. envelope.Steps.Select(step => step.Box.High)];
    private long draws, proposals;

    public override string Method => "Exact";

    public override string Description =>
        string.Create(CultureInfo.InvariantCulture, $"rejection under exp({envelope.LogConstant:G10}) times {target.Law}")
        + (steps.Length > 0 ? $", with {steps.Length} flat steps at the peaks" : "")
        + (proposals > 0 ? string.Create(CultureInfo.InvariantCulture, $"; {100.0 * draws / proposals:G3}% of proposals accepted") : "");

    protected override int Grain => 64;

    protected override IReadOnlyList<string> Columns { get; } = ["Index", "Value", "Trials"];

    protected override IReadOnlyList<Statistic> Statistics { get; } = [.. target.Quantities.Select(quantity => quantity.Statistic)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected internal override void Fill(in StreamFamily streams, long first, Span<(double Value, long Trials)> rows, CancellationToken cancellation)
    {
        long total = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            RandomStream random = streams[first + i];
            long trials = 1;
            double x;
            for (; !Propose(ref random, out x); trials++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (trials == maxTrial)
                {
                    throw ExactSimException.Limit(
                        $"Draw {first + i} was rejected {maxTrial:N0} times, since {target.Source} fills almost none of its envelope.",
                        $"Move -Proposal '{target.Law}' to where the density's mass is, or raise -MaxTrial.");
                }
            }

            rows[i] = (x, trials);
            total += trials;
        }

        Interlocked.Add(ref draws, rows.Length);
        Interlocked.Add(ref proposals, total);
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
        for (int i = 0; i < rows.Length; i++)
        {
            values[i] = target.Observers[statistic](rows[i].Value);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Propose(ref RandomStream random, out double x)
    {
        if (steps.Length > 0 && parts.Pick(ref random) is > 0 and var part)
        {
            BoxBound step = steps[part - 1];
            x = step.Box.Low + (step.Box.Width * random.NextUniform());
            return random.NextExponential() > step.Bound - target.LogDensityAt(x);
        }

        // The steps alone cover their own pieces.
        x = target.Law.Draw(ref random);
        int next = WeightedChoice.FirstAbove(stepEnds, x);
        return (next == steps.Length || x < steps[next].Box.Low) && random.NextExponential() > envelope.LogConstant - target.LogWeight(x);
    }
}
