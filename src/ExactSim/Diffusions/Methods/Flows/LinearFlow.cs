using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Flows;

/// <summary>
/// The closed form of a flow in which each variable has dx = (a + b x) dt, with a and b constant between events; or in which nothing flows.
/// Such a variable is monotone between events, so its ends bound the rates, and it can pass a level that stands still only once.
/// </summary>
internal sealed class LinearFlow
{
    /// <summary>More rates than this are added up in a binary tree, if they change at events alone.</summary>
    public const int MaxListed = 16;

    /// <summary>x is measured from its fixed point if that is at most this many times its start's size, or 1. Farther, that would cost digits.</summary>
    private const double NearFixedPoint = 1e3;

    private readonly FlowProblem problem;
    private readonly Dictionary<int, (Expr Constant, Expr Slope)> velocities;
    private readonly double[] start;

    private LinearFlow(FlowProblem problem, Dictionary<int, (Expr, Expr)> velocities)
    {
        this.problem = problem;
        this.velocities = velocities;
        start = System.TypicalStart();
        Expr moving = System.Moving;
        RatesVary = Array.Exists(problem.Rates, rate => rate.Expr.DependsOn(moving));
        FirstRate = FirstRateOf(problem.Sources.Length, RatesVary);
        CanFlowToLevel = velocities.TryGetValue(problem.Observed.Slot, out (Expr Constant, Expr Slope) own)
            && ((problem.Observed.Lower is { } lower && MayPass(own, lower.Expr, -1)) || (problem.Observed.Upper is { } upper && MayPass(own, upper.Expr, 1)));
        Saved = CanFlowToLevel || RatesVary ? [.. velocities.Keys] : [];
        ILookup<int, int> readers = problem.Rates.Index().SelectMany(rate => rate.Item.Expr.Positions(), (rate, slot) => (Slot: slot, Rate: rate.Index))
            .ToLookup(pair => pair.Slot, pair => pair.Rate);
        Affected = Array.ConvertAll(problem.Sources, source => System.Sources[source].Changed.SelectMany(slot => readers[slot]).Distinct().ToArray());
    }

    public FlowProblem Problem => problem;

    /// <summary>Whether some rate changes between events.</summary>
    public bool RatesVary { get; }

    /// <summary>The work holds a bound on the total rate, any sums of the tree, the rates from here on, and then the saved values.</summary>
    public int FirstRate { get; }

    public int FirstSaved => FirstRate + Math.Max(FirstRate, problem.Sources.Length);

    public bool CanFlowToLevel { get; }

    /// <summary>The slots whose values before a flow are kept, so that it can be taken back.</summary>
    public int[] Saved { get; }

    /// <summary>For each source, the rates that its event changes.</summary>
    public int[][] Affected { get; }

    public string Description => (velocities.Count > 0, RatesVary) switch
    {
        (false, false) => "Gillespie's method, updating only the rates that an event changes",
        (false, true) => "events thinned under bounds on their rates",
        (true, false) => "the flow in closed form, from event to event",
        _ => "the flow in closed form, with events thinned under bounds on their rates",
    };

    private ModelSystem System => problem.System;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int FirstRateOf(int sources, bool ratesVary) => sources > MaxListed && !ratesVary ? (int)BitOperations.RoundUpToPowerOf2((uint)sources) : 1;

    /// <summary>Null unless the flow has this form, the levels stand still, and the rates' bounds have formulas.</summary>
    public static LinearFlow? For(FlowProblem problem)
    {
        Dictionary<int, (Expr, Expr)> velocities = [];
        Expr moving = problem.System.Moving;
        foreach (StateVariable variable in problem.System.Flowing)
        {
            if (variable.Drift.Expr.AffineIn(Expr.Variable(variable.Slot)) is not var (constant, slope) || constant.DependsOn(moving)
                || slope.DependsOn(moving))
            {
                return null;
            }

            velocities[variable.Slot] = (constant, slope);
        }

        var flow = new LinearFlow(problem, velocities);
        return problem.Observed.HasMovingLevel || flow.MostRate(flow.RangeOverStep) is null ? null : flow;
    }

    /// <summary>The time in which the flow dx = (velocity + slope (x - x0)) dt covers a distance from x0; infinite or NaN if it never does.</summary>
    public static double TimeToCover(double distance, double velocity, double slope) =>
        distance / velocity is >= 0 and var steady ? (slope * steady == 0 ? steady : Elementary.Log1P(slope * steady) / slope) : double.NaN;

    /// <summary>The slope b of the observed variable's velocity.</summary>
    public Expr ObservedSlope() => velocities[problem.Observed.Slot].Slope;

    public Solver Compile(StoppedProcess stopped)
    {
        int slots = System.Names.Length;
        RowStatement Rates(IEnumerable<int> rates) => RowStatement.Set(rates.Select(rate => (slots + FirstRate + rate, problem.Rates[rate].Expr)));
        IEnumerable<(int, Expr)> saves = Saved.Select((slot, i) => (slots + FirstSaved + i, Expr.Variable(slot)));
        RowStatement[] EventOf(int source, int rate) =>
            problem.StopsAtEvents ? [] : [.. SystemProgram.EventOf(System, System.Sources[source]), Rates(Affected[rate])];
        var program = new SystemProgram(System)
        {
            Refresh = [Rates(Enumerable.Range(0, problem.Sources.Length))],
            Fire = [.. problem.Sources.Select(EventOf)],
            Flow = velocities.Count == 0 ? [] : [RowStatement.Set(velocities.Keys.Select(slot => (slot, AfterStep(slot))).Concat(saves))],
            Bound = RatesVary ? [RowStatement.Set((slots, MostRate(RangeOverStep)!))] : [],
            Ceiling = RatesVary ? [RowStatement.Set((slots, MostRate(RangeForEver) ?? double.PositiveInfinity))] : [],
        };
        Lazy<LinearFlowSolver> scalar = new(() => SystemCompiler.Instantiate<LinearFlowSolver>(typeof(LinearFlowSolver<>), program, stopped, this));
        return LaneProgram.For(this, program) is { } lanes
            ? SystemCompiler.Instantiate<Solver>(typeof(LaneFlowSolver<>), lanes.Program, stopped, lanes, scalar)
            : scalar.Value;
    }

    // A level can be reached only if the velocity on it points outward.
    private static bool MayPass((Expr Constant, Expr Slope) velocity, Expr level, int side) =>
        velocity.Constant + (velocity.Slope * level) is not { IsConstant: true } onLevel || side * onLevel.Value >= 0;

    private Expr? MostRate(Func<int, FormulaBounds?> rangeAt) =>
        problem.Rates.Aggregate((Expr?)0, (sum, rate) => sum is not null && FormulaBounds.Of(rate.Expr, rangeAt) is { } bounds ? sum + bounds.High : null);

    // A monotone flow stays on a wall that it meets, so reflection is the same as stopping there.
    private Expr AfterStep(int slot)
    {
        (Expr a, Expr b) = velocities[slot];
        Expr x = Expr.Variable(slot);
        Expr h = SystemProgram.H;
        Expr growth = Function.Exp.Of(b * h);
        Expr fixedPoint = -a / b;
        bool isNear = fixedPoint.IsConstant && Math.Abs(fixedPoint.Value) <= NearFixedPoint * Math.Max(1, Math.Abs(start[slot]));

        // exp(u) - 1 is tanh(u/2) (exp(u) + 1), which keeps its digits near zero.
        Expr accrued = Expr.If(b, Function.Tanh.Of(0.5 * b * h) * (growth + 1) / b, h);
        Expr moved = b.Is(0) ? x + (a * h) : a.Is(0) ? x * growth : isNear ? fixedPoint + ((x - fixedPoint) * growth) : (x * growth) + (a * accrued);
        return System.VariableAt(slot).WithinWalls(moved);
    }

    private FormulaBounds? RangeOverStep(int slot) =>
        slot == ModelSystem.TimeSlot ? new(Coefficient.T, Coefficient.T + SystemProgram.H)
        : velocities.ContainsKey(slot) ? FormulaBounds.Between(Expr.Variable(slot), AfterStep(slot))
        : null;

    private FormulaBounds? RangeForEver(int slot)
    {
        if (!velocities.TryGetValue(slot, out (Expr Constant, Expr Slope) velocity))
        {
            return slot == ModelSystem.TimeSlot ? new(Coefficient.T, double.PositiveInfinity) : null;
        }

        (Expr a, Expr b) = velocity;
        StateVariable variable = System.VariableAt(slot);
        Expr? limit = b.IsConstant && b.Value < 0 ? -a / b : b.Is(0) && a.IsConstant ? a.Value * double.PositiveInfinity : (Expr?)null;
        return limit is null ? new(variable.Walls.Low, variable.Walls.High) : FormulaBounds.Between(Expr.Variable(slot), variable.WithinWalls(limit));
    }
}
