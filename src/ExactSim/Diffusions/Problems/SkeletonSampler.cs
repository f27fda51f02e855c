using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>Samples paths with every point that the algorithm visited on the way to the given times. Their number differs from path to path.</summary>
internal sealed class SkeletonSampler(TimeGrid grid, Solver solver) : Sampler<SkeletonSampler.Row, PathPoint, double>
{
    public override string Method => solver.Method;

    public override string Description => solver.Description;

    protected override int Grain => 1;

    protected override IReadOnlyList<string> Columns { get; } = ["Path", "Time", "Value"];

    protected override IReadOnlyList<Statistic> Statistics => throw Ragged();

    protected internal override void Fill(in StreamFamily streams, long first, Span<Row> rows, CancellationToken cancellation)
    {
        for (int draw = 0; draw < rows.Length; draw++)
        {
            RandomStream random = streams[first + draw];
            List<(double Time, double Value)> points = [(solver.Stopped.Process.InitialTime, solver.Start.X)];
            PathState path = solver.Start with { Skeleton = points };
            for (int i = 0; i < grid.Count; i++)
            {
                solver.Advance(ref path, grid.Elapsed[i], ref random, cancellation);
                points[^1] = (grid.Times[i], path.X);
            }

            rows[draw] = new Row(points);
        }
    }

    protected override int RecordsIn(in Row row) => row.Points.Count;

    protected override PathPoint ToRecord(long index, int part, in Row row) => new(index, row.Points[part].Time, row.Points[part].Value);

    protected override void ToCsv(long index, int part, in Row row, CsvBuffer csv)
    {
        csv.Add(index);
        csv.Add(row.Points[part].Time);
        csv.Add(row.Points[part].Value);
    }

    protected override void ToValues(ReadOnlySpan<Row> rows, Span<double> values) => throw Ragged();

    protected override void Observe(int statistic, ReadOnlySpan<Row> rows, Span<double> values) => throw Ragged();

    private static ExactSimException Ragged() => ExactSimException.Invalid(
        $"Each -Skeleton has times of its own, so -AsArray and -Summary cannot hold them. Take the records or -OutFile, or leave out -Skeleton.");

    internal readonly record struct Row(List<(double Time, double Value)> Points);
}
