using ExactSim.Formulas;

namespace ExactSim.Inference.Targets;

/// <summary>The places in a chain's row of numbers. Each depends on earlier ones only. Places are added while formulas are read, and never after.</summary>
internal sealed class StateLayout(int rowCount)
{
    private readonly List<StateEntry> entries = [];
    private readonly Dictionary<(Type, ExprKey), Expr> known = [];

    /// <summary>The number of rows of data.</summary>
    public int RowCount => rowCount;

    public int Width => entries.Count;

    public StateEntry this[int place] => entries[place];

    /// <summary>The places that a formula reads directly.</summary>
    public static IEnumerable<int> Places(Expr formula) => Expr.InOrder(formula).Where(node => node.Op == Op.Variable).Select(node => (int)node.Value);

    public Expr Add(StateEntry entry)
    {
        entries.Add(entry);
        return Expr.Variable(entries.Count - 1);
    }

    /// <summary>The place of this kind for this formula, which is added if it is new.</summary>
    public Expr Keep<TEntry>(Expr formula, Func<TEntry> create)
        where TEntry : StateEntry =>
        known.TryGetValue((typeof(TEntry), formula.Key), out Expr? place) ? place : known[(typeof(TEntry), formula.Key)] = Add(create());

    public bool UsesCells(Expr formula) => Places(formula).Any(place => entries[place] is StateEntry.Datum);

    /// <summary>Every place that a formula needs, directly or through others, in rising order.</summary>
    public SortedSet<int> Needs(Expr formula)
    {
        SortedSet<int> needed = [];
        Stack<int> pending = new(Places(formula));
        while (pending.TryPop(out int place))
        {
            Expr[] inner = entries[place] switch
            {
                StateEntry.Shared shared => [shared.Formula],
                StateEntry.Total total => [total.Term],
                StateEntry.Series series => [series.Order, series.Argument],
                _ => [],
            };
            if (needed.Add(place))
            {
                inner.SelectMany(Places).ToList().ForEach(pending.Push);
            }
        }

        return needed;
    }

    /// <summary>The places and columns of the cells that a formula reads directly.</summary>
    public (int Place, double[] Column)[] Cells(Expr formula) =>
        [.. Places(formula).Where(place => entries[place] is StateEntry.Datum).Select(place => (place, ((StateEntry.Datum)entries[place]).Column.Value))];

    /// <summary>The value in each row of data of a formula that reads nothing else.</summary>
    public double[] Column(Expr formula) => Column(formula.CompileRow(), Cells(formula), new double[Width]);

    /// <summary>A compiled formula's value in each row of data, with the other places as they are in <paramref name="state"/>.</summary>
    public double[] Column(CompiledRow compiled, (int Place, double[] Column)[] cells, double[] state)
    {
        double[] values = new double[rowCount];
        for (int row = 0; row < rowCount; row++)
        {
            foreach ((int place, double[] column) in cells)
            {
                state[place] = column[row];
            }

            values[row] = compiled(ref state[0]);
        }

        return values;
    }
}
