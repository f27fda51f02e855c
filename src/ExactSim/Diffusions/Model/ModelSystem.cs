using System.Runtime.CompilerServices;
using ExactSim.Distributions;
using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>
/// A model of any number of variables. A path's state is a row of numbers with a slot for each variable, random constant and count of events.
/// The first variable, the time and the mark have the slots of x, t and z, so the formulas of a model of one variable are those of its process.
/// </summary>
/// <param name="Names">Each slot's name.</param>
/// <param name="Variables">The variables, in the order of their equations.</param>
/// <param name="Sources">The sources of events.</param>
/// <param name="Starts">The starts and the random constants, each after those that it reads.</param>
/// <param name="InitialTime">The time of the start.</param>
internal sealed record ModelSystem(string[] Names, StateVariable[] Variables, StateSource[] Sources, StateStart[] Starts, double InitialTime)
{
    public const int TimeSlot = 1, MarkSlot = 2;

    /// <summary>The slots of the constants that are drawn for each path.</summary>
    public int[] RandomConstants { get; init; } = [];

    /// <summary>The correlations that were stated, between Brownian motions by their numbers.</summary>
    public (int First, int Second, StateFormula Value)[] Correlations { get; init; } = [];

    /// <summary>Factors matrices of those. The systems that are made from this one share it.</summary>
    public CorrelationRoots Roots { get; init; } = new();

    /// <summary>The names that stand for formulas.</summary>
    public (string Name, Expr Meaning)[] Shorthands { get; init; } = [];

    public bool HasRandomStart => Array.Exists(Starts, start => start.Law is not null);

    /// <summary>The slots whose starts differ from path to path, for <see cref="Expr.DependsOn"/>.</summary>
    public Expr RandomAtStart => Starts.Aggregate(
        (Expr)0, (random, start) => start.Law is not null || start.Value.Expr.DependsOn(random) ? random + Expr.Variable(start.Slot) : random);

    public IEnumerable<StateVariable> Noisy => Variables.Where(variable => variable.Noise.Length > 0);

    /// <summary>The variables that move between events.</summary>
    public IEnumerable<StateVariable> Flowing => Variables.Where(variable => !variable.Drift.Expr.Is(0));

    /// <summary>Those variables and the time, for <see cref="Expr.DependsOn"/>.</summary>
    public Expr Moving => Expr.AnyOf(Flowing.Select(variable => variable.Slot).Append(TimeSlot));

    /// <summary>The numbers of the sources that have a rate.</summary>
    public IEnumerable<int> Rated => Enumerable.Range(0, Sources.Length).Where(source => Sources[source].Rate?.Expr.Is(0) == false);

    /// <summary>The slots that records give a column each: none for a lone variable, which is the main number.</summary>
    public int[] Columns => Variables.Length + RandomConstants.Length > 1 ? [.. Variables.Select(variable => variable.Slot), .. RandomConstants] : [];

    /// <summary>A process as a system, with its variable X and its source N.</summary>
    public static ModelSystem Of(Process process)
    {
        Jumps[] jumps = [.. process.Events.Cast<Jumps>()];
        StateFormula? Number(string parameter, double value) =>
            double.IsFinite(value) ? new StateFormula(new FormulaText(parameter, FormattableString.Invariant($"{value}")), value) : null;
        var variable = new StateVariable("X", 0, StateFormula.Of(process.Drift))
        {
            Noise = process.Volatility.Expr.Is(0) ? [] : [(0, StateFormula.Of(process.Volatility))],
            LowerWall = Number("LowerWall", process.Walls.Low),
            UpperWall = Number("UpperWall", process.Walls.High),
        };
        StateSource[] sources = Array.ConvertAll(jumps, source => new StateSource("N", MarkSlot + 1)
        {
            Rate = StateFormula.Of(source.Rate!),
            Mark = source.Mark is { } law ? LawCatalog.Read(new FormulaText("JumpMark", law.Expression), new Scope([])) : null,
            Jumps = [(0, StateFormula.Of(source.Size))],
        });
        return new(["X", "t", "z", .. sources.Select(source => source.Name)], [variable], sources,
            [new StateStart(0, Number("InitialValue", process.InitialValue)!)], process.InitialTime);
    }

    /// <summary>The system with these values for its symbols, which are numbered on from the slots.</summary>
    public ModelSystem Bind(IReadOnlyList<double> constants) => Replace(position => constants[position - Names.Length]);

    /// <summary>The system with a formula in place of each symbol, by its position.</summary>
    public ModelSystem Replace(Func<int, Expr> valueAt) => this with
    {
        Variables = Array.ConvertAll(Variables, variable => variable.Bind(valueAt)),
        Sources = Array.ConvertAll(Sources, source => source.Bind(valueAt)),
        Starts = Array.ConvertAll(Starts, start => start.Bind(valueAt)),
        Correlations = Array.ConvertAll(Correlations, pair => pair with { Value = pair.Value.Bind(valueAt) }),
        Shorthands = ShorthandsWith(position => position < Names.Length ? null : valueAt(position)),
    };

    /// <summary>The shorthands, with each variable replaced for whose position there is a replacement.</summary>
    public (string Name, Expr Meaning)[] ShorthandsWith(Func<int, Expr?> replacement) =>
        [.. Shorthands.Select(shorthand => shorthand.Name).Zip(Expr.SubstituteAll([.. Shorthands.Select(shorthand => shorthand.Meaning)], replacement))];

    /// <summary>The state at the start, with each draw at its median.</summary>
    public double[] TypicalStart()
    {
        double[] state = new double[Names.Length];
        state[TimeSlot] = InitialTime;
        foreach ((int slot, StateFormula value, LawCall? law) in Starts)
        {
            state[slot] = law is null ? value.At(state) : law.At(state).Quantile(0.5);
        }

        return state;
    }

    /// <summary>The variables' slots follow their order, but for any <see cref="Tallies"/>, which come after all others.</summary>
    public StateVariable VariableAt(int slot) => Math.Max(slot - MarkSlot, 0) is var place && place < Variables.Length && Variables[place].Slot == slot
        ? Variables[place]
        : Variables.Last(variable => variable.Slot == slot);

    /// <summary>The same system, in which the variables in some slots move at their events alone.</summary>
    public ModelSystem Holding(params IReadOnlyCollection<int> held) => this with
    {
        Variables = Array.ConvertAll(Variables, own => held.Contains(own.Slot) ? own with { Drift = own.Drift with { Expr = 0 }, Noise = [] } : own),
    };

    /// <summary>The slot of a variable or of a source's count; the first variable's for null.</summary>
    public int SlotOf(string? name, string parameter = "Variable")
    {
        IEnumerable<int> slots = Variables.Select(variable => variable.Slot).Concat(Sources.Select(source => source.Slot));
        if (name is null || slots.Any(slot => Greek.AreSame(Names[slot], name)))
        {
            return name is null ? 0 : slots.First(slot => Greek.AreSame(Names[slot], name));
        }

        string[] known = [.. slots.Select(slot => Names[slot])];
        string guess = Spelling.Nearest(name, known) is { } meant ? $"Did you mean '{meant}'? " : "";
        throw ExactSimException.Invalid(
            $"-{parameter} '{name}' is not a variable or a source of the model. {guess}Name one of {string.Join(", ", known.Take(Scope.MaxNamesShown))}.");
    }

    /// <summary>The correlations of the motions for which any was stated, and each such motion's row in that matrix.</summary>
    public (Dictionary<int, int> Rows, double[,] Matrix) CorrelationMatrix()
    {
        Dictionary<int, int> rows = Correlations.SelectMany(pair => (int[])[pair.First, pair.Second]).Distinct().Index()
            .ToDictionary(motion => motion.Item, motion => motion.Index);
        return (rows, CorrelationMatrix(rows));
    }

    /// <summary>The correlations of some motions, each in the row that it is given.</summary>
    public double[,] CorrelationMatrix(Dictionary<int, int> rows)
    {
        double[,] matrix = new double[rows.Count, rows.Count];
        for (int row = 0; row < rows.Count; row++)
        {
            matrix[row, row] = 1;
        }

        foreach ((int first, int second, StateFormula value) in Correlations)
        {
            if (rows.TryGetValue(first, out int row) && rows.TryGetValue(second, out int column))
            {
                matrix[row, column] = matrix[column, row] = value.Expr.Value;
            }
        }

        return matrix;
    }

    /// <summary>The volatility of the one Brownian motion that a variable's noise amounts to.</summary>
    public StateFormula VolatilityOf(StateVariable variable)
    {
        if (variable.Noise.Length < 2)
        {
            return variable.Noise is [var only] ? only.Factor : variable.Drift with { Expr = 0 };
        }

        // A common factor in the variable stays outside the root, where a geometric motion is recognised by it.
        Expr own = Expr.Variable(variable.Slot);
        Expr others = Expr.AnyOf(Enumerable.Range(0, Names.Length).Where(slot => slot != variable.Slot));
        Separation?[] parts = Array.ConvertAll(variable.Noise, term => Separation.Of(term.Factor.Expr, others, own));
        Expr? common = Array.TrueForAll(parts, part => part is not null && part.Second.Is(parts[0]!.Second)) ? parts[0]!.Second : null;
        Dictionary<int, Expr> factors = variable.Noise.Index()
            .ToDictionary(term => term.Item.Motion, term => common is null ? term.Item.Factor.Expr : parts[term.Index]!.First);
        Expr variance = factors.Values.Aggregate((Expr)0, (sum, factor) => sum + (factor * factor));
        foreach ((int first, int second, StateFormula value) in Correlations.Where(pair => factors.ContainsKey(pair.First) && factors.ContainsKey(pair.Second)))
        {
            variance += 2 * value.Expr * factors[first] * factors[second];
        }

        // Rounding may take the variance of a perfect hedge below zero.
        variance = variance.IsConstant ? Math.Max(variance.Value, 0) : variance;
        return variable.Noise[0].Factor with { Expr = Function.Sqrt.Of(variance) * (common ?? 1) };
    }

    /// <summary>A process that stays at one slot's typical start. It stands in for the system where a solver needs only that and the time.</summary>
    public Process StillAt(int slot, string equation)
    {
        var still = new Coefficient(Variables[0].Drift.Source, 0);
        return new Process(still, still, TypicalStart()[slot], InitialTime) { Equation = equation };
    }

    /// <summary>The process of a model that has nothing in its state but one variable; otherwise null.</summary>
    public Process? AsProcess()
    {
        if (Variables is not [var variable] || HasRandomStart || Array.Exists(Sources, source => source.Mark?.IsFixed == false))
        {
            return null;
        }

        StateFormula volatility = VolatilityOf(variable);
        IEnumerable<StateFormula?> ofEvents = Sources.SelectMany(source => source.Jumps.Select(jump => jump.Size).Append(source.Rate));
        if (ofEvents.Append(variable.Drift).Append(volatility).Any(formula => formula?.Expr.Positions().Any(slot => slot > MarkSlot) == true))
        {
            return null;
        }

        return new Process(variable.Drift.ToCoefficient(), volatility.ToCoefficient(), TypicalStart()[0], InitialTime)
        {
            Walls = variable.Walls,
            Events = [.. Sources.Select(JumpsOf).Where(jumps => jumps.Rate is not null || jumps.Dates.Count > 0)],
        };

        Jumps JumpsOf(StateSource source)
        {
            StateFormula size = source.Jumps is [var jump] ? jump.Size : variable.Drift with { Expr = 0 };
            return new Jumps(size.ToCoefficient(), source.Mark?.Fix())
            {
                Rate = source.Rate?.Expr.Is(0) == false ? source.Rate.ToCoefficient() : null,
                Dates = Array.ConvertAll(source.Dates, date => date.Expr.Value),
            };
        }
    }

    public static void RequireWithinWalls(StateVariable variable, ReadOnlySpan<double> state)
    {
        double start = state[variable.Slot];
        if (!variable.Walls.Contains(start))
        {
            string past = start < variable.Walls.Low ? $"below {variable.LowerWall}" : $"above {variable.UpperWall}";
            throw ExactSimException.Invalid($"The start, {variable.Name} = {start:G6}, is {past}. Give a start, or a law for it, on or inside the wall.");
        }
    }

    /// <summary>Refuses a state in which a variable has overflowed, or has lost its value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RequireFinite(double[] state)
    {
        foreach (StateVariable variable in Variables)
        {
            if (!double.IsFinite(state[variable.Slot]))
            {
                throw NotFinite(variable, state[variable.Slot], state[TimeSlot]);
            }
        }
    }

    public static ExactSimException NotFinite(StateVariable variable, double value, double t) => ExactSimException.OutOfReach(
        $"{variable.Name} has become {(double.IsNaN(value) ? "undefined" : "infinite")} by t = {t:G6}, under {variable.Drift}:",
        $"the path explodes, or a term has no value where it goes. Mend the formula, put a level before that place, or shorten the time.");

    public ExactSimException BadRate(StateFormula rate, ReadOnlySpan<double> state, bool isNegative = false) => isNegative || rate.At(state) < 0
        ? ExactSimException.Invalid($"{rate} is negative at {Describe(rate.Expr, state)}, where the path can go. {PathFaults.RateMend}")
        : ExactSimException.OutOfReach(
            $"{rate} is undefined or unbounded at {Describe(rate.Expr, state)}, where the path can go. Mend the formula, or put a level before that place.");

    /// <summary>The time, and the part of a state that a formula reads.</summary>
    public string Describe(Expr formula, ReadOnlySpan<double> state)
    {
        double[] values = state.ToArray();
        IEnumerable<int> slots = formula.Positions().Where(slot => slot != TimeSlot).Take(Scope.MaxNamesShown).Prepend(TimeSlot);
        return string.Join(", ", slots.Select(slot => FormattableString.Invariant($"{Names[slot]} = {values[slot]:G6}")));
    }
}
