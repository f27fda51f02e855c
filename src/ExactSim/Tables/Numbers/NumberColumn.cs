using System.Globalization;

namespace ExactSim.Tables;

/// <summary>How a column's cells become numbers.</summary>
/// <param name="WhenEmpty">The value of an empty cell. Without it, one is refused.</param>
/// <param name="Exponent">The power of ten that scales each cell that shows no scale of its own.</param>
/// <param name="AllowsFlags">Whether True and False are 1 and 0.</param>
/// <param name="AllowsInfinity">Whether infinite values are data. NaN never is.</param>
internal readonly record struct NumberRules(double? WhenEmpty = null, int Exponent = 0, bool AllowsFlags = false, bool AllowsInfinity = false);

/// <summary>
/// Reads a column of numbers. A cell such as 1,234 has two readings. The column's other cells decide between them,
/// then the other columns; where nothing does, the cell is refused.
/// </summary>
internal sealed class NumberColumn(TableColumn column, NumberRules rules)
{
    private readonly List<int> doubtful = [];

    // The first cells that showed a decimal mark, a currency, a share's sign, and a bare number too large to be a share.
    private (DecimalMark Mark, int Row)? marked;
    private (string Code, int Row)? priced;
    private int? share, bare;

    public static double[] Read(TableColumn column, NumberRules rules) => new NumberColumn(column, rules).ReadAll();

    /// <summary>The marks that a column's cells need. A column with any other text in it shows none.</summary>
    public static DecimalMark ShownMarks(TableColumn column)
    {
        DecimalMark marks = DecimalMark.None;
        for (int row = 0; row < column.Table.RowCount; row++)
        {
            ReadOnlySpan<char> text = column.Text(row);
            if (column.TrueNumber(row) is not null || ColumnCensus.IsMissing(text))
            {
                continue;
            }

            Reading reading = NumberText.Readings(text, 0);
            if (!reading.IsNumber)
            {
                return DecimalMark.None;
            }

            marks |= reading.Needs == DecimalMark.Both ? DecimalMark.None : reading.Needs;
        }

        return marks;
    }

    /// <summary>Whether a cell is a number that shows no scale of its own, so that the header's applies.</summary>
    public static bool IsBare(TableColumn column, int row) => column.TrueNumber(row) is not null
        ? column.Text(row).IsEmpty
        : NumberText.Readings(column.Text(row), 0) is { IsNumber: true, Exponent: null };

    private double[] ReadAll()
    {
        double[] numbers = new double[column.Table.RowCount];
        for (int row = 0; row < numbers.Length; row++)
        {
            numbers[row] = column.TrueNumber(row) is { } number ? Scale(number, row) : Parse(row);
        }

        foreach (int row in doubtful)
        {
            (double? point, double? comma) = NumberText.Readings(column[row], rules.Exponent).Values;
            numbers[row] = ((marked?.Mark ?? Settle(row)) == DecimalMark.Point ? point : comma)!.Value;
        }

        if (share is { } signed && bare is { } large && rules.Exponent == 0)
        {
            column.Table.Warn(
                $"{column.Locate(large)} {Quote(large)} is read as it stands, though {Quote(signed)}, on {column.Table.Place(signed)}, is read as a fraction.",
                $"If they share a unit, put it in every cell or in the header.");
        }

        return numbers;
    }

    // Through its digits, so that 1.1 under a % is the same double as 0.011.
    private double Scale(double number, int row)
    {
        ReadOnlySpan<char> shown = column.Text(row);
        Note(row, number, shown is [.., '%'], shown.IsEmpty);
        return rules.Exponent == 0 || !shown.IsEmpty ? number
            : NumberText.Readings(number.ToString(CultureInfo.InvariantCulture), rules.Exponent).Values.Point ?? throw NotANumber(row);
    }

    private double Parse(int row)
    {
        if (rules.WhenEmpty is { } fallback && column[row].IsEmpty)
        {
            return fallback;
        }

        ReadOnlySpan<char> text = column.Filled(row);
        Reading reading = NumberText.Readings(text, rules.Exponent);
        if ((reading.Values.Point ?? reading.Values.Comma) is not { } value)
        {
            return ParseWord(text) ?? throw NotANumber(row);
        }

        CheckMark(reading.Needs, row);
        CheckCurrency(reading.Currency, row);
        Note(row, value, reading.Exponent < 0, reading.Exponent is null);
        return value;
    }

    private double? ParseWord(ReadOnlySpan<char> text)
    {
        if (rules.AllowsFlags && bool.TryParse(text, out bool flag))
        {
            return flag ? 1 : 0;
        }

        return rules.AllowsInfinity ? NumberText.Infinity(text) : null;
    }

    private void Note(int row, double value, bool isShare, bool isBare)
    {
        share ??= isShare ? row : null;
        bare ??= isBare && Math.Abs(value) > 1 ? row : null;
    }

    private void CheckMark(DecimalMark needs, int row)
    {
        if (needs == DecimalMark.Both)
        {
            doubtful.Add(row);
        }
        else if (needs != DecimalMark.None && (marked ??= (needs, row)) is var (mark, witness) && mark != needs)
        {
            throw column.Error(
                row,
                $"the column mixes the decimal comma and the decimal point, in {Quote(row)} and in {Quote(witness)} on {column.Table.Place(witness)}.",
                $"Use one of them throughout.");
        }
    }

    private void CheckCurrency(string? currency, int row)
    {
        if (currency is null)
        {
            return;
        }

        if (priced is var (code, witness) && !Currency.Agree(code, currency))
        {
            throw column.Error(
                row, $"{Quote(row)} and {Quote(witness)}, on {column.Table.Place(witness)}, are in different currencies. Convert the column to one.");
        }

        // A code says more than a sign that several currencies share.
        priced = priced is { Code.Length: 3 } ? priced : (currency, row);
    }

    private DecimalMark Settle(int row)
    {
        DecimalMark shown = column.Table.ShownMarks;
        DecimalMark own = column[row].Contains(',') ? DecimalMark.Comma : DecimalMark.Point;
        if (shown is DecimalMark.Point or DecimalMark.Comma)
        {
            return shown;
        }

        if (shown == DecimalMark.None && column.Table.UsualMarks.HasFlag(own))
        {
            marked = (own, row);
            return own;
        }

        (double? point, double? comma) = NumberText.Readings(column[row], 0).Values;
        throw column.Error(
            row,
            $"{Quote(row)} is ambiguous: it is {point} with a decimal point and {comma} with a decimal comma,",
            $"and the other cells do not settle which is meant. Remove the thousands separator, or add a fourth decimal.");
    }

    private ExactSimException NotANumber(int row) => column.CellError(
        row,
        $"is {Quote(row)}, which is not a finite number. Write one such as 0.25, 25% or 1e6,",
        $"or {(column.Table.IsFile ? "remove the row" : "filter the row out with Where-Object")}.");

    private string Quote(int row) => TableColumn.Quote(column[row]);
}
