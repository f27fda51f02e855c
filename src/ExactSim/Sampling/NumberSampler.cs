namespace ExactSim.Sampling;

/// <summary>
/// A sampler for an estimator, whose draws are each a few plain numbers. In CSV a row is the draw, the number's place from 1, and the number.
/// </summary>
internal abstract class NumberSampler : Sampler<double, double, double>
{
    protected sealed override double ToRecord(long index, int part, in double row) => row;

    protected sealed override void ToCsv(long index, int part, in double row, CsvBuffer csv)
    {
        csv.Add(index);
        csv.Add(part + 1);
        csv.Add(row);
    }

    protected sealed override void ToValues(ReadOnlySpan<double> rows, Span<double> values) => rows.CopyTo(values);
}
