using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference.Targets;

/// <summary>
/// A compiled formula, with the shared parts and the sums over the data that it needs. It works in the caller's row, so threads may share it.
/// </summary>
internal sealed class Routine
{
    private readonly Assignment[] steps;
    private readonly CompiledRow last;
    private readonly Enclosure bounds;
    private readonly StateLayout layout;

    /// <summary>Compiles a formula.</summary>
    /// <param name="layout">The row's places.</param>
    /// <param name="formula">The formula.</param>
    /// <param name="moving">If given, only what depends on this variable is computed; the rest must be in the row already.</param>
    public Routine(StateLayout layout, Expr formula, int? moving = null)
    {
        this.layout = layout;
        last = formula.CompileRow();
        bounds = new Enclosure(formula);
        steps =
        [
            .. layout.Needs(formula)
                .Where(place => moving is null || layout.Needs(Expr.Variable(place)).Contains(moving.Value))
                .Select(AssignmentOf)
                .OfType<Assignment>(),
        ];
    }

    /// <summary>Whether the formula is computed directly, with no loop over the data.</summary>
    public bool IsDirect => steps.Length == 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Evaluate(double[] row)
    {
        foreach (Assignment step in steps)
        {
            row[step.Place] = step.Cells is null ? step.Compiled(ref row[0]) : Add(step.Compiled, step.Cells, row);
        }

        return last(ref row[0]);
    }

    public Interval Enclose(Interval[] row)
    {
        foreach (Assignment step in steps)
        {
            Interval sum = 0;
            for (int i = 0; i < (step.Cells is null ? 1 : layout.RowCount); i++)
            {
                foreach ((int place, double[] column) in step.Cells ?? [])
                {
                    row[place] = column[i];
                }

                sum += step.Bounds(row);
            }

            row[step.Place] = sum;
        }

        return bounds.Over(row);
    }

    /// <summary>The first row of data whose term in a sum is not finite, if there is one.</summary>
    public int? FaultyRow(double[] row)
    {
        Evaluate(row);
        return steps.Where(step => step.Cells is not null)
            .Select(step => (int?)Array.FindIndex(layout.Column(step.Compiled, step.Cells!, row), term => !double.IsFinite(term)))
            .FirstOrDefault(found => found >= 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Add(CompiledRow term, (int Place, double[] Column)[] cells, double[] row)
    {
        double sum = 0;
        for (int i = 0, count = layout.RowCount; i < count; i++)
        {
            foreach ((int place, double[] column) in cells)
            {
                row[place] = column[i];
            }

            sum += term(ref row[0]);
        }

        return sum;
    }

    private Assignment? AssignmentOf(int place) => layout[place] switch
    {
        StateEntry.Shared shared => Assign(place, shared.Formula, null),
        StateEntry.Total total => Assign(place, total.Term, layout.Cells(total.Term)),
        StateEntry.Series series => Assign(place, series),
        _ => null,
    };

    private static Assignment Assign(int place, Expr formula, (int, double[])[]? cells)
    {
        var bounds = new Enclosure(formula);
        return new(place, formula.CompileRow(), box => bounds.Over(box), cells);
    }

    private Assignment Assign(int place, StateEntry.Series series)
    {
        CompiledRow order = series.Order.CompileRow(), argument = series.Argument.CompileRow();
        Enclosure orders = new(series.Order), arguments = new(series.Argument);
        (int, double[])[] cells = layout.Cells(series.Order + series.Argument);
        return new(
            place,
            (ref row) => series.Function.Log(order(ref row), argument(ref row)),
            box => series.Function.Log(orders.Over(box), arguments.Over(box)),
            cells.Length > 0 ? cells : null);
    }

    /// <summary>How a place gets its value and its bounds: once, or as a sum over the rows of the columns in <paramref name="Cells"/>.</summary>
    private sealed record Assignment(int Place, CompiledRow Compiled, Func<Interval[], Interval> Bounds, (int Place, double[] Column)[]? Cells);
}
