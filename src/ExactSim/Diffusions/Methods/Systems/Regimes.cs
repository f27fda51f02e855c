using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>
/// Gives each set of carried values a process of one variable, and so any method that such a process can have. A solver is a pure function
/// of the values, made when a path first has them.
/// </summary>
internal sealed class Regimes : INoiseMethod
{
    /// <summary>So many solvers are kept, and then made afresh. The first few are found without hashing.</summary>
    private const int MaxKept = 256, MaxListed = 8;

    private readonly NoisyVariable noisy;
    private readonly Func<StoppedProcess, Solver> plan;
    private readonly StateFormula drift, volatility;
    private readonly StateFormula[] rates;
    private readonly StateFormula? lower, upper;
    private readonly ConcurrentDictionary<double[], Regime> kept = new(new ByValue());
    private readonly int first;
    private Regime[] listed = [];

    /// <param name="noisy">The variable.</param>
    /// <param name="plan">Chooses the solver of a regime.</param>
    public Regimes(NoisyVariable noisy, Func<StoppedProcess, Solver> plan)
    {
        this.noisy = noisy;
        this.plan = plan;
        var carried = new CarriedValues(noisy);
        drift = noisy.Variable.Drift.Map(carried.Reduce);
        volatility = noisy.Volatility.Map(carried.Reduce);
        rates = [.. noisy.Rates.Select(rate => rate.Map(carried.Reduce))];
        lower = noisy.Levels.Lower?.Map(carried.Reduce);
        upper = noisy.Levels.Upper?.Map(carried.Reduce);
        Carried = carried.Formulas;
        first = noisy.System.Names.Length + CarriedValues.First;
    }

    public Expr[] Carried { get; }

    public bool IgnoresFlow => true;

    /// <summary>Whether nearly every path needs a solver of its own, which is slow.</summary>
    public bool AreMany { get; set; }

    public string Description
    {
        get
        {
            string start = RegimeOf(Array.ConvertAll(Carried, value => new Tape(value).Evaluate(noisy.Start))).Solver?.Description ?? "the flow alone";
            return Carried.Length == 0 ? start
                : AreMany ? $"a method that is prepared for each path, which takes milliseconds ({start} for a typical one)"
                : $"a method for each regime ({start} at the start)";
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Solver? Enter(ref PathState path)
    {
        Solver? solver = RegimeOf(path.Auxiliary.Variables.AsSpan(first, Carried.Length)).Solver;
        return solver?.TryResume(ref path) != false ? solver : throw PathFaults.Stranded(solver.Stopped.Process, path.X);
    }

    /// <summary>The problem of one variable for these values; null if it has no noise. Its start only has to lie between its levels.</summary>
    public StoppedProcess? ProblemFor(double[] values)
    {
        Expr? ValueAt(int position) => position < CarriedValues.First ? null : (Expr)values[position - CarriedValues.First];
        Coefficient Fix(StateFormula formula) => new(formula.Source, Parser.RequireFinite(formula.Source, formula.Expr.Substitute(ValueAt)));
        Coefficient sigma = Fix(volatility);
        if (sigma.Expr.Is(0))
        {
            return null;
        }

        var levels = Levels.Of(lower is null ? null : Fix(lower), upper is null ? null : Fix(upper), noisy.System.InitialTime);
        return Piece.WithStartInside(noisy.Leg(Fix(drift), sigma, rates.Select(Fix), levels));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Regime RegimeOf(ReadOnlySpan<double> values)
    {
        foreach (Regime known in listed)
        {
            int same = 0;
            while (same < values.Length && known.Values[same] == values[same])
            {
                same++;
            }

            if (same == values.Length)
            {
                return known;
            }
        }

        return Find(values.ToArray());
    }

    // Two threads may make the same one at once. They make equal ones, and either may be kept.
    private Regime Find(double[] values)
    {
        if (!kept.TryGetValue(values, out Regime? regime))
        {
            regime = new Regime(values, ProblemFor(values) is { } problem ? plan(problem) : null);
            if (kept.Count >= MaxKept)
            {
                kept.Clear();
            }

            regime = kept.GetOrAdd(values, regime);
        }

        Regime[] known = listed;
        listed = known.Length < MaxListed && !known.Contains(regime) ? [.. known, regime] : known;
        return regime;
    }

    private sealed record Regime(double[] Values, Solver? Solver);
}
