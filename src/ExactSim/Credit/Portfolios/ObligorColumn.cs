using ExactSim.Tables;

namespace ExactSim.Credit;

/// <summary>The column that names each row's obligor. Loans to one obligor default together, so their rows become one name.</summary>
internal sealed class ObligorColumn
{
    private const string Name = "NAME";

    private static readonly string[] Obligors = KeysOf(
        "Obligor", "Counterparty", "Borrower", "Debtor", "Issuer", "Customer", "Client", "Reference entity", "Entity", "Company", "Cpty", "Ticker");

    /// <summary>These name a row and not who owes it, so they serve only where nothing else does.</summary>
    private static readonly string[] Loans = KeysOf("ID", "Loan", "Facility", "Account", "Contract", "Deal", "Position", "ISIN", "CUSIP");

    private readonly TableColumn column;

    private ObligorColumn(TableColumn column) => this.column = column;

    /// <summary>A name that comes twice under Name, or under a loan's number, is more likely a slip than a second loan.</summary>
    private bool MayRepeat => Table.Key(column.Name) is var key && key != Name && !Loans.Contains(key);

    public static bool IsKnown(string name) => Table.Key(name) is var key && (key == Name || Obligors.Contains(key) || Loans.Contains(key));

    /// <summary>The column that the user gave, or else the best of those whose names are known; null if there is none.</summary>
    public static ObligorColumn? Find(Table table, TableColumn? given)
    {
        // Two firms may share a name, but not a number.
        TableColumn? Best(string[] keys) => table.Columns.Where(column => keys.Contains(Table.Key(column.Name)))
            .OrderBy(column => Array.IndexOf(keys, Table.Key(column.Name)))
            .MaxBy(column => Enumerable.Range(0, table.RowCount).Select(row => column.Shown(row).ToString().ToUpperInvariant()).Distinct().Count());
        return (given ?? table.Find(Name) ?? Best(Obligors) ?? Best(Loans)) is { } found ? new ObligorColumn(found) : null;
    }

    /// <summary>The portfolio's names, given each row's numbers.</summary>
    public NameColumns Gather(Dictionary<NameField, double[]> numbers)
    {
        Table table = column.Table;
        string[] names = [.. Enumerable.Range(0, table.RowCount).Select(row => column.Filled(row).ToString())];
        int[][] obligors = [.. Enumerable.Range(0, names.Length).GroupBy(row => names[row], StringComparer.OrdinalIgnoreCase).Select(rows => rows.ToArray())];
        int[][] shared = Array.FindAll(obligors, rows => rows.Length > 1);
        foreach (int[] rows in shared)
        {
            Merge(rows, numbers);
        }

        if (shared is [var first, ..])
        {
            table.Warn(
                $"In {table.Source}, rows of one obligor default together, so they are added up: {names.Length} rows give {obligors.Length} names.",
                $"The first is {TableColumn.Quote(names[first[0]])}, on {table.Place(first[0])} and {table.Place(first[1])}.");
        }

        return new NameColumns(
            Array.ConvertAll(obligors, rows => names[rows[0]]),
            field => Array.ConvertAll(obligors, rows => numbers[field][rows[0]]),
            (name, fault) => column.Error(obligors[name][0], fault));
    }

    private static string[] KeysOf(params string[] words) =>
        [.. from suffix in (string[])["", "Name", "ID", "No", "Number", "Code", "Ref"] from word in words select Table.Key(word + suffix)];

    // The first row takes the sum of the exposures, and the recovery that keeps the sum of the losses.
    private void Merge(int[] rows, Dictionary<NameField, double[]> numbers)
    {
        string twice = $"{TableColumn.Quote(column[rows[1]])} is a duplicate of the name on {column.Table.Place(rows[0])}";
        if (!MayRepeat)
        {
            throw column.Error(rows[1], $"{twice}. Give each name once; case is ignored. To add up loans to one obligor, call this column Obligor.");
        }

        foreach (double[] values in NameField.Held.Except([NameField.Exposure, NameField.Recovery]).Select(field => numbers[field]))
        {
            if (Array.FindIndex(rows, row => values[row] != values[rows[0]]) is > 0 and int odd)
            {
                throw column.Error(
                    rows[odd],
                    $"{TableColumn.Quote(column[rows[odd]])} is on {column.Table.Place(rows[0])} too, with another risk of default.",
                    $"Give the rows of one obligor the same PD or intensities, or name a column that tells them apart with -Column @{{ Name = '...' }}.");
            }
        }

        double[] exposures = numbers[NameField.Exposure], recoveries = numbers[NameField.Recovery];
        decimal exposure = rows.Sum(row => (decimal)exposures[row]);
        decimal recovered = rows.Sum(row => (decimal)exposures[row] * (decimal)recoveries[row]);
        exposures[rows[0]] = (double)exposure;
        recoveries[rows[0]] = exposure > 0 ? (double)(recovered / exposure) : recoveries[rows[0]];
    }
}
