using ExactSim.Tables;

namespace ExactSim.Credit;

/// <summary>Reads contagion from a list of From, To and Jump, or from a square table in which each row is what one name's default adds.</summary>
internal static class ContagionTable
{
    private const string From = "From", To = "To", Jump = "Jump";

    private static readonly string[] Header = [From, To, Jump];

    /// <summary>The options with which contagion is read. Its header may be numbers, and a row called Total is a name's.</summary>
    public static ReadOptions Expecting(ReadOptions options) => options.Expecting(Header) with { HasHeader = true, MayHaveTotals = false };

    public static Contagion Read(Table table, NameColumns names)
    {
        int listed = Header.Count(name => table.Find(name) is not null);
        if (listed < Header.Length && table.Columns.Skip(1).Any(column => names.Find(column.Name) is not null))
        {
            return Square(table, names);
        }

        return listed > 0 ? List(table, names) : throw table.HeaderError(
            $"this is not a table of contagion. Give the columns From, To and Jump,",
            $"or a square table with the portfolio's names along the top and down the side.");
    }

    private static Contagion List(Table table, NameColumns names)
    {
        TableColumn from = table.Require(From), to = table.Require(To), jump = table.Require(Jump);
        var links = new Link[Contagion.CheckCount(table.RowCount)];
        double[] jumps = jump.Numbers(new NumberRules(Exponent: jump.Unit.Exponent));
        for (int row = 0; row < links.Length; row++)
        {
            links[row] = new Link(Position(from, row, names), Position(to, row, names), jumps[row]);
        }

        return new Contagion(names.Names.Length, links, (row, fault) => jump.Error(row, fault));
    }

    private static Contagion Square(Table table, NameColumns names)
    {
        // The names run down the first column that is not a name's, and its header may state the unit. Further columns of text are notes.
        TableColumn[] others = [.. table.Columns.Where(column => names.Find(column.Name) is null)];
        TableColumn side = others.FirstOrDefault(column => table.RowCount > 0 && !column.IsEmpty(0)) ?? table.Columns[0];
        TableColumn[] columns = [.. table.Columns.Where(column => column != side && (!others.Contains(column) || column.Census.IsNumeric))];
        var rules = new NumberRules(WhenEmpty: 0, Exponent: Math.Min(0, HeaderUnit.Of($"Jump {side.Name}").Exponent));
        int[] sources = [.. Enumerable.Range(0, table.RowCount).Select(row => Position(side, row, names))];
        var links = new Link[Contagion.CheckCount((long)sources.Length * columns.Length)];
        foreach ((int place, TableColumn column) in columns.Index())
        {
            int target = names.Find(column.Name) ?? throw table.HeaderError($"in column {column.Index + 1}, {names.Unknown(column.Name)}");
            foreach ((int row, double jump) in column.Numbers(rules).Index())
            {
                links[(place * sources.Length) + row] = new Link(sources[row], target, jump);
            }
        }

        return sources.Length == columns.Length
            ? new Contagion(names.Names.Length, links, (entry, fault) => columns[entry / sources.Length].Error(entry % sources.Length, fault))
            : throw table.HeaderError(
                $"the table is not square: it has {columns.Length} names along the top and {sources.Length} down the side.",
                $"Add what is missing, or list the jumps as From, To and Jump.");
    }

    private static int Position(TableColumn column, int row, NameColumns names) =>
        names.Find(column.Filled(row)) ?? throw column.Error(row, $"{names.Unknown(column[row])}");
}
