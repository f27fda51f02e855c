using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Walking;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>A <see cref="FirstPassage"/> as the workers hold it.</summary>
internal readonly record struct Passage(double Time, double Value, long Jumps, Boundary Boundary, bool ByJump);

/// <summary>Samples first passages, and presents them.</summary>
internal sealed class FirstPassageSampler(PathWalker walker, double horizon) : Sampler<Passage, FirstPassage, double>
{
    private static readonly string[] BoundaryNames = [nameof(Boundary.None), nameof(Boundary.Upper), nameof(Boundary.Lower)];

    public override string Method => walker.Method;

    public override string Description => walker.Description;

    protected override IReadOnlyList<string> Columns { get; } = ["Index", "Time", "Value", "Hit", "Boundary", "ByJump", "Jumps"];

    protected override IReadOnlyList<Statistic> Statistics { get; } = [new("Time"), new("Hit", true), new("Upper", true), new("Lower", true)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected internal override void Fill(in StreamFamily streams, long first, Span<Passage> rows, CancellationToken cancellation)
    {
        (double initialTime, double duration) = (walker.Course.Model.InitialTime, walker.Course.Duration);
        using var batch = new TripBatch();
        for (int done = 0; done < rows.Length; done += TripBatch.Size)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<Trip> trips = batch.Start(walker.Start, duration, streams, first + done, rows.Length - done);
            walker.Advance(trips, cancellation);
            for (int i = 0; i < trips.Length; i++)
            {
                ref Trip trip = ref trips[i];
                double time = trip.Reached == Boundary.None ? horizon : double.MinNative(initialTime + trip.Path.Elapsed, horizon);
                rows[done + i] = new Passage(time, trip.Path.X, trip.Path.Jumps, trip.Reached, trip.Path.ByJump);
            }
        }
    }

    protected override FirstPassage ToRecord(long index, int part, in Passage row) => new(index, row);

    protected override void ToCsv(long index, int part, in Passage row, CsvBuffer csv)
    {
        csv.Add(index);
        csv.Add(row.Time);
        csv.Add(row.Value);
        csv.Add(row.Boundary != Boundary.None);
        csv.Add(BoundaryNames[(int)row.Boundary]);
        csv.Add(row.ByJump);
        csv.Add(row.Jumps);
    }

    protected override void ToValues(ReadOnlySpan<Passage> rows, Span<double> values) => Observe(0, rows, values);

    protected override void Observe(int statistic, ReadOnlySpan<Passage> rows, Span<double> values)
    {
        // Indexed by Boundary.
        ReadOnlySpan<double> indicator = [0, statistic == 3 ? 0 : 1, statistic == 2 ? 0 : 1];
        for (int i = 0; i < rows.Length; i++)
        {
            values[i] = statistic == 0 ? rows[i].Time : indicator[(int)rows[i].Boundary];
        }
    }
}
