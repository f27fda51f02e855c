using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Credit.Scenarios;

/// <summary>A scenario's defaults and their total loss.</summary>
internal readonly record struct Scenario(DefaultEvent[] Defaults, double Loss);

/// <summary>Samples scenarios by the cascade.</summary>
internal sealed class ScenarioSampler(CreditPortfolio portfolio, PathPool paths) : Sampler<Scenario, ScenarioDefault, double>
{
    public override string Method => nameof(JamMethod.Cascade);

    protected override IReadOnlyList<string> Columns { get; } = ["Scenario", "Time", "Name", "Loss"];

    protected override IReadOnlyList<Statistic> Statistics { get; } = [new("Defaults"), new("Loss")];

    protected internal override void Fill(in StreamFamily streams, long first, Span<Scenario> rows, CancellationToken cancellation)
    {
        DefaultPath path = paths.Rent();
        for (int i = 0; i < rows.Length; i++)
        {
            path.Draw(streams[first + i], cancellation);
            rows[i] = new Scenario(path.Defaults.ToArray(), portfolio.Losses.Of(path.Defaults));
        }

        paths.Return(path);
    }

    protected override int RecordsIn(in Scenario row) => row.Defaults.Length;

    protected override ScenarioDefault ToRecord(long index, int part, in Scenario row) =>
        new(index, row.Defaults[part].Time, portfolio.Name[row.Defaults[part].Name], portfolio.Losses.Of(row.Defaults.AsSpan(part, 1)));

    protected override void ToCsv(long index, int part, in Scenario row, CsvBuffer csv)
    {
        csv.Add(index);
        csv.Add(row.Defaults[part].Time);
        csv.AddText(portfolio.Name[row.Defaults[part].Name]);
        csv.Add(portfolio.Losses.Of(row.Defaults.AsSpan(part, 1)));
    }

    protected override void ToValues(ReadOnlySpan<Scenario> rows, Span<double> values) => Observe(1, rows, values);

    protected override void Observe(int statistic, ReadOnlySpan<Scenario> rows, Span<double> values)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            values[i] = statistic == 0 ? rows[i].Defaults.Length : rows[i].Loss;
        }
    }
}
