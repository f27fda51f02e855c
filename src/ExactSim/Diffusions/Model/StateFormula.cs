using ExactSim.Distributions;
using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>A formula of a <see cref="ModelSystem"/>'s state, whose variables are numbered by their slots.</summary>
/// <param name="Source">The text that messages show for it.</param>
/// <param name="Expr">The formula.</param>
internal sealed record StateFormula(FormulaText Source, Expr Expr)
{
    public static StateFormula Of(Coefficient coefficient) => new(coefficient.Source, coefficient.Expr);

    public StateFormula Map(Func<Expr, Expr> change) => this with { Expr = change(Expr) };

    /// <summary>Gives the symbols their values.</summary>
    public StateFormula Bind(Func<int, Expr> valueAt) => Map(formula => Parser.RequireFinite(Source, formula.Bind(valueAt)));

    /// <summary>The same formula in another system, which has each slot in another place.</summary>
    public StateFormula Moved(Func<int, int> place) => Map(formula => formula.Substitute(slot => Expr.Variable(place(slot))));

    /// <summary>Its value, without the cost of compiling it.</summary>
    public double At(ReadOnlySpan<double> state) => Expr.IsConstant ? Expr.Value : new Tape(Expr).Evaluate(state);

    /// <summary>For a formula in x, t and z alone.</summary>
    public Coefficient ToCoefficient() => new(Source, Expr);

    public override string ToString() => Source.ToString();
}

/// <summary>A variable with its equation, apart from its jumps, which belong to their sources.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Slot">Its place in the state.</param>
/// <param name="Drift">The factor of dt.</param>
internal sealed record StateVariable(string Name, int Slot, StateFormula Drift)
{
    /// <summary>The factor of each Brownian motion that drives it, by that motion's number.</summary>
    public (int Motion, StateFormula Factor)[] Noise { get; init; } = [];

    public StateFormula? LowerWall { get; init; }

    public StateFormula? UpperWall { get; init; }

    public Numerics.Interval Walls => new(LowerWall?.Expr.Value ?? double.NegativeInfinity, UpperWall?.Expr.Value ?? double.PositiveInfinity);

    public bool HasWalls => (LowerWall ?? UpperWall) is not null;

    /// <summary>A value, or the wall that it is past.</summary>
    public Expr WithinWalls(Expr value)
    {
        Expr raised = LowerWall is null ? value : Expr.Apply(Op.Max, value, LowerWall.Expr);
        return UpperWall is null ? raised : Expr.Apply(Op.Min, raised, UpperWall.Expr);
    }

    /// <summary>The formulas of its equation, apart from its jumps.</summary>
    public IEnumerable<StateFormula> Formulas => Noise.Select(term => term.Factor).Prepend(Drift);

    /// <inheritdoc cref="StateFormula.Moved"/>
    public StateVariable Moved(Func<int, int> place) => this with
    {
        Slot = place(Slot),
        Drift = Drift.Moved(place),
        Noise = Array.ConvertAll(Noise, term => term with { Factor = term.Factor.Moved(place) }),
    };

    public StateVariable Bind(Func<int, Expr> valueAt) => this with
    {
        Drift = Drift.Bind(valueAt),
        Noise = [.. Noise.Select(term => term with { Factor = term.Factor.Bind(valueAt) }).Where(term => !term.Factor.Expr.Is(0))],
        LowerWall = LowerWall?.Bind(valueAt),
        UpperWall = UpperWall?.Bind(valueAt),
    };
}

/// <summary>A source of events. An event draws one mark, and moves every variable from the state before it.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Slot">The place of its count in the state.</param>
internal sealed record StateSource(string Name, int Slot)
{
    /// <summary>Null if it comes on its dates alone.</summary>
    public StateFormula? Rate { get; init; }

    public StateFormula[] Dates { get; init; } = [];

    /// <summary>The law of z, whose arguments may depend on the state.</summary>
    public LawCall? Mark { get; init; }

    /// <summary>What an event adds to the variable in each slot.</summary>
    public (int Slot, StateFormula Size)[] Jumps { get; init; } = [];

    /// <summary>The slots that an event changes.</summary>
    public IEnumerable<int> Changed => Jumps.Select(jump => jump.Slot).Append(Slot);

    /// <summary>The slots that its rate, its mark's law and its jumps read.</summary>
    public IEnumerable<int> Reads => Inputs(_ => true).SelectMany(formula => formula.Positions());

    /// <summary>The formulas that decide when it comes, and what it does to some of the slots.</summary>
    public IEnumerable<Expr> Inputs(Func<int, bool> isWanted) =>
        Jumps.Where(jump => isWanted(jump.Slot)).Select(jump => jump.Size.Expr).Concat([Rate?.Expr ?? 0, .. Mark?.Arguments ?? []]);

    /// <inheritdoc cref="StateFormula.Moved"/>
    public StateSource Moved(Func<int, int> place) => this with
    {
        Slot = place(Slot),
        Rate = Rate?.Moved(place),
        Mark = Mark?.Map(argument => argument.Substitute(slot => Expr.Variable(place(slot)))),
        Jumps = Array.ConvertAll(Jumps, jump => (place(jump.Slot), jump.Size.Moved(place))),
    };

    public StateSource Bind(Func<int, Expr> valueAt) => this with
    {
        Rate = Rate?.Bind(valueAt),
        Dates = Array.ConvertAll(Dates, date => date.Bind(valueAt)),
        Mark = Mark?.Map(argument => argument.Bind(valueAt)),
        Jumps = Array.ConvertAll(Jumps, jump => jump with { Size = jump.Size.Bind(valueAt) }),
    };
}

/// <summary>How a slot gets its first value: from a formula, or else by a draw. Either may read the slots that are set before it.</summary>
/// <param name="Slot">The slot.</param>
/// <param name="Value">The formula; for a draw, it only names the statement.</param>
/// <param name="Law">The law, for a draw.</param>
internal sealed record StateStart(int Slot, StateFormula Value, LawCall? Law = null)
{
    public IEnumerable<int> Reads => (Law?.Arguments ?? [Value.Expr]).SelectMany(formula => formula.Positions());

    public StateStart Bind(Func<int, Expr> valueAt) => this with { Value = Value.Bind(valueAt), Law = Law?.Map(argument => argument.Bind(valueAt)) };
}
