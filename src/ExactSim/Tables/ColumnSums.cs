namespace ExactSim.Tables;

/// <summary>
/// A column's sums between the rows that may be totals. Stretch i is the rows before candidate i and after the one before it.
/// The decimal mark is not yet settled, so there is a sum for each.
/// </summary>
internal sealed class ColumnSums
{
    /// <summary>What adding doubles may lose, as a share of the sum.</summary>
    private const double Rounding = 1e-9;

    private static readonly DecimalMark[] Marks = [DecimalMark.Point, DecimalMark.Comma];

    private readonly double[][] stretches;
    private readonly double?[][] own;
    private readonly int[] counts;

    /// <param name="column">The column.</param>
    /// <param name="candidates">The rows that may be totals, in order.</param>
    public ColumnSums(TableColumn column, int[] candidates)
    {
        stretches = Array.ConvertAll(Marks, _ => new double[candidates.Length + 1]);
        own = Array.ConvertAll(Marks, _ => new double?[candidates.Length]);
        counts = new int[candidates.Length + 1];
        double? first = null;
        for (int row = 0, next = 0; row < column.Table.RowCount; row++)
        {
            (double? point, double? comma) = column.TrueNumber(row) is { } number ? (number, number) : NumberText.Readings(column.Text(row), 0).Values;
            if (next < candidates.Length && row == candidates[next])
            {
                own[0][next] = point ?? comma;
                own[1][next] = comma ?? point;
                next++;
            }
            else if ((point ?? comma) is { } either)
            {
                stretches[0][next] += either;
                stretches[1][next] += comma ?? either;
                counts[next]++;
                first ??= either;
                Varies |= either != first;
                PassesOne |= Math.Abs(either) > 1;
            }
        }

        IsFull = counts.Sum() == column.Table.RowCount - candidates.Length && counts.Sum() > 0;
    }

    /// <summary>Whether every row that is surely data has a number.</summary>
    public bool IsFull { get; }

    /// <summary>Whether those numbers differ. Any row of a constant column is its mean.</summary>
    public bool Varies { get; }

    /// <summary>Whether any of them is above 1 in size, as no fraction is.</summary>
    public bool PassesOne { get; }

    public bool Has(int candidate) => own[0][candidate] is not null;

    /// <summary>How many numbers these stretches hold.</summary>
    public int Count(int from, int to) => counts[from..(to + 1)].Sum();

    /// <summary>Whether a candidate is the sum, or the mean, of some stretches and of the earlier candidates between them that proved to be data.</summary>
    public bool Agrees(int candidate, int from, int to, bool[] isTotal, double tolerance, bool isMean)
    {
        for (int mark = 0; mark < Marks.Length; mark++)
        {
            double sum = 0;
            int count = 0;
            for (int i = from; i <= to; i++)
            {
                bool isData = i < Math.Min(to, candidate) && !isTotal[i] && Has(i);
                sum += stretches[mark][i] + (isData ? own[mark][i]!.Value : 0);
                count += counts[i] + (isData ? 1 : 0);
            }

            // Zeros add up to zero, and show nothing, unless they are all that one row has.
            double stated = own[mark][candidate]!.Value;
            double found = isMean ? sum / count : sum;
            if ((stated != 0 || count == 1) && Math.Abs(found - stated) <= (tolerance + Rounding) * Math.Abs(stated))
            {
                return true;
            }
        }

        return false;
    }
}
