using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>
/// A system's formulas as machine code. It is implemented by an empty struct that is emitted for the model, so a loop that is generic over it is
/// compiled with the formulas in line, as if it had been written for that model. Each method runs the routine of its name in a
/// <see cref="SystemProgram"/> on a path's state and on a row of work, with h for a length of time.
/// </summary>
internal interface ISystemCode
{
    /// <summary>The number of routines that <see cref="Fire"/> has.</summary>
    int Sources { get; }

    /// <summary>Whether <see cref="Flow"/> does anything.</summary>
    bool HasFlow { get; }

    /// <summary>Whether <see cref="Bound"/> does anything.</summary>
    bool HasBound { get; }

    /// <summary><see cref="SystemProgram.Draws"/>.</summary>
    bool Draws { get; }

    void Start(ref double state, ref double work, double h, object[] laws, ref RandomStream random);

    void Fire(ref double state, ref double work, double h, object[] laws, ref RandomStream random, int source);

    void Refresh(ref double state, ref double work, double h);

    void Flow(ref double state, ref double work, double h);

    void Bound(ref double state, ref double work, double h);

    void Ceiling(ref double state, ref double work, double h);
}

/// <summary>A statement of a routine. Positions from the number of slots on are those of the work.</summary>
internal abstract record RowStatement
{
    /// <summary>Sets each position to its formula, all from the values before.</summary>
    public static RowStatement Set(params IEnumerable<(int Position, Expr Value)> values) => new Assignment([.. values]);

    public sealed record Assignment((int Position, Expr Value)[] Values) : RowStatement
    {
        /// <summary>In lanes: it applies only to those that have this number at that position.</summary>
        public (int Position, int Number)? Where { get; init; }
    }

    public sealed record Draw(int Position, LawCall Law) : RowStatement;
}

/// <summary>The routines of an <see cref="ISystemCode"/>.</summary>
/// <param name="System">The system whose state they work on.</param>
internal sealed record SystemProgram(ModelSystem System)
{
    /// <summary>The length of time. It has the mark's position, since no routine has both.</summary>
    public static readonly Expr H = Coefficient.Z;

    /// <summary>
    /// 1; or the number of paths whose values each position holds side by side. Each routine then works on one vector of them, draws nothing,
    /// and finds <see cref="H"/> in the mark's slot.
    /// </summary>
    public int Lanes { get; init; } = 1;

    /// <summary>In lanes, whether the loop must draw some marks itself, one by one. A loop without that call keeps its vectors in registers.</summary>
    public bool Draws { get; init; }

    public RowStatement[] Start { get; init; } = [];

    public RowStatement[][] Fire { get; init; } = [];

    public RowStatement[] Refresh { get; init; } = [];

    public RowStatement[] Flow { get; init; } = [];

    public RowStatement[] Bound { get; init; } = [];

    public RowStatement[] Ceiling { get; init; } = [];

    /// <summary>The statements that draw the random constants and starts.</summary>
    public static RowStatement[] StartOf(ModelSystem system) => Array.ConvertAll(
        system.Starts, start => start.Law is { } law ? new RowStatement.Draw(start.Slot, law) : RowStatement.Set((start.Slot, start.Value.Expr)));

    /// <summary>The statements that make an event happen. A variable that it would take past a wall is left on it.</summary>
    public static IEnumerable<RowStatement> EventOf(ModelSystem system, StateSource source)
    {
        if (source.Mark is { } law)
        {
            yield return new RowStatement.Draw(ModelSystem.MarkSlot, law);
        }

        yield return JumpsOf(system, source);
    }

    /// <summary>What an event does once it has its mark.</summary>
    public static RowStatement.Assignment JumpsOf(ModelSystem system, StateSource source)
    {
        Expr Landing(int slot, Expr size) => system.VariableAt(slot).WithinWalls(Expr.Variable(slot) + size);
        return new([.. source.Jumps.Select(jump => (jump.Slot, Landing(jump.Slot, jump.Size.Expr))), (source.Slot, Expr.Variable(source.Slot) + 1)]);
    }
}
