using ExactSim.Tables;

namespace ExactSim.Credit;

/// <summary>Reads contagion from a list of From, To and Jump, or from a square table in which each row is what one name's default adds.</summary>
internal static class ContagionTable
{
    public static readonly string[] Header = ["From", "To", "Jump"];

    public static Contagion Read(Table table, NameColumns names) =>
        table.Columns.Skip(1).Any(column => names.Find(column.Name) is not null) && !Header.All(name => table.Find(name) is not null) ? Square(table, names)
        : Header.Any(name => table.Find(name) is not null) ? List(table, names)
        : throw table.HeaderError($"this is not a table of contagion. Give the columns From, To and Jump, or a square table with the portfolio's names along the top and down the side.");

    private static Contagion List(Table table, NameColumns names)
    {
        (TextColumn from, TextColumn to, TextColumn jump) = (table.Require("From"), table.Require("To"), table.Require("Jump"));
        var links = new Link[Contagion.CheckCount(table.RowCount)];
        double[] jumps = jump.Numbers();
        for (int row = 0; row < links.Length; row++)
        {
            links[row] = new Link(Position(from, row, names), Position(to, row, names), jumps[row]);
        }

        return new Contagion(names.Names.Length, links, jump.Error);
    }

    private static Contagion Square(Table table, NameColumns names)
    {
        // The names run down the first column that is not a name's. Further columns of text are notes.
        TextColumn side = table.Columns.FirstOrDefault(column => names.Find(column.Name) is null) ?? table.Columns[0];
        TextColumn[] columns = [.. table.Columns.Where(column => column != side && (names.Find(column.Name) is not null || column.IsNumeric))];
        int[] sources = [.. Enumerable.Range(0, table.RowCount).Select(row => Position(side, row, names))];
        var links = new Link[Contagion.CheckCount((long)sources.Length * columns.Length)];
        foreach ((int place, TextColumn column) in columns.Index())
        {
            int target = names.Find(column.Name) ?? throw table.HeaderError($"in column {column.Index + 1}, {names.Unknown(column.Name)}");
            foreach ((int row, double jump) in column.Numbers(whenEmpty: 0).Index())
            {
                links[(place * sources.Length) + row] = new Link(sources[row], target, jump);
            }
        }

        return sources.Length == columns.Length
            ? new Contagion(names.Names.Length, links, (entry, fault) => columns[entry / sources.Length].Error(entry % sources.Length, fault))
            : throw table.HeaderError($"the table is not square: it has {columns.Length} names along the top and {sources.Length} down the side. Add what is missing, or list the jumps as From, To and Jump.");
    }

    private static int Position(TextColumn column, int row, NameColumns names) => names.Find(column.Filled(row)) ?? throw column.Error(row, $"{names.Unknown(column[row])}");
}
