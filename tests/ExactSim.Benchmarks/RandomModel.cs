using System.Globalization;
using System.Text.RegularExpressions;
using ExactSim.Diffusions;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>A passage problem that is drawn from a seed, both as formulas and for the grid solver. It is made in u, and typed in x = unit u.</summary>
internal sealed class RandomModel
{
    /// <summary>The drift pulls inward, so that paths get no farther than this.</summary>
    private const double Far = 8;

    private readonly RandomTerms terms;
    private readonly double unit, horizon;
    private readonly bool isTimed;
    private Term drift, volatility, lower, upper, jumpRate, jumpScale;
    private (double First, double Second) jumpSizes;
    private (double Low, double High) ends = (-Far, Far);
    private double start;

    public RandomModel(int seed)
    {
        horizon = 0.5 * (1 + (seed % 3));
        terms = new RandomTerms(seed, horizon);
        unit = terms.OneOf(1, 1, 100, 0.01);
        isTimed = terms.Chance(0.5);
        DrawCoefficients();
        DrawLevels();
        DrawJumps();
    }

    public FirstPassageProblem Problem => new(new JumpDiffusionModel(Definition))
    {
        LowerLevel = InX(lower, unit),
        UpperLevel = InX(upper, unit),
        Horizon = horizon,
    };

    public ModelDefinition Definition => new()
    {
        Drift = InX(drift, unit),
        Volatility = InX(volatility, unit),
        InitialValue = unit * start,
        JumpRate = InX(jumpRate, 1),
        JumpSize = jumpRate is null ? null : InX(jumpScale * new Term($"if(z, {jumpSizes.First}, {jumpSizes.Second})", null), unit),
        JumpMark = jumpRate is null ? null : "Bernoulli(0.5)",
    };

    private GridProblem Grid => new(drift.At, volatility.At, start, horizon)
    {
        Ends = ends,
        Nodes = [.. terms.Breaks],
        Lower = t => lower?.At(0, t) ?? double.NegativeInfinity,
        Upper = t => upper?.At(0, t) ?? double.PositiveInfinity,
        JumpRate = jumpRate?.At ?? ((_, _) => 0),
        Landings = u => (u + (jumpScale.At(u, 0) * jumpSizes.First), u + (jumpScale.At(u, 0) * jumpSizes.Second)),
    };

    /// <summary>The z-score of each of the grid solver's quantities, against exact draws.</summary>
    public double[] Scores(long count, long seed)
    {
        GridProblem grid = Grid;
        double[] sums = new double[GridSolver.Quantities], squares = new double[GridSolver.Quantities];
        foreach (FirstPassage draw in Problem.Prepare().Stream(new RunOptions { Count = count, Seed = seed }))
        {
            double payoff = draw.Hit ? 0 : grid.Payoff(draw.Value / unit);
            ReadOnlySpan<double> observed = [draw.Boundary == Boundary.Upper ? 1 : 0, draw.Boundary == Boundary.Lower ? 1 : 0, draw.Time, payoff];
            for (int q = 0; q < observed.Length; q++)
            {
                sums[q] += observed[q];
                squares[q] += observed[q] * observed[q];
            }
        }

        // An outcome too rare to have been seen is given the variance of a few.
        double Variance(int q) => (squares[q] / count) - Math.Pow(sums[q] / count, 2) + (4.0 / count);
        return [.. GridSolver.Solve(grid).Select((known, q) => ((sums[q] / count) - known.Value) / double.Hypot(Math.Sqrt(Variance(q) / count), known.Error))];
    }

    public override string ToString() => FormattableString.Invariant(
        $"{new JumpDiffusionModel(Definition)}; levels {InX(lower, unit) ?? "none"} and {InX(upper, unit) ?? "none"}; horizon {horizon}");

    private string InX(Term term, double factor)
    {
        string scale = unit.ToString(CultureInfo.InvariantCulture);
        string text = term is null ? null : Regex.Replace(term.ToString(), @"\bu\b", unit == 1 ? "x" : $"(x/{scale})");
        return text is null || factor == 1 ? text : $"{scale}*({text})";
    }

    private bool InTime(double chance) => isTimed && terms.Chance(chance);

    private void DrawCoefficients()
    {
        start = terms.Between(-0.4, 0.4);
        drift = (terms.Between(-2, -0.3) * new Term($"u", (u, _) => u)) + (terms.Between(-2, 2) * terms.Shape(mayKink: true));
        drift += InTime(0.5) ? terms.Between(-1.5, 1.5) * terms.Season(mayBreak: true) * terms.Shape(mayKink: true) : terms.Between(-1, 1);
        drift += InTime(0.3) ? terms.Between(-1, 1) * terms.Wave() : 0;
        volatility = terms.Between(0.5, 1.1);
        volatility *= terms.Chance(0.6) ? 1 + (terms.Between(-0.4, 0.4) * terms.Shape(mayKink: false)) : 1;
        volatility *= InTime(0.4) ? 1 + (terms.Between(-0.4, 0.4) * terms.Season(mayBreak: true)) : 1;
    }

    private void DrawLevels()
    {
        int sides = terms.OneOf(1, 2, 3, 3);
        upper = sides == 1 ? null : Level(terms.Between(0.8, 1.6));
        lower = sides == 2 ? null : Level(terms.Between(-1.6, -0.8));
        ends = (lower is null ? -Far : -2, upper is null ? Far : 2);

        Term Level(double place)
        {
            terms.Breaks.Add(place);
            return InTime(0.5) ? place + (terms.Between(-0.3, 0.3) * terms.Season(mayBreak: false)) : place;
        }
    }

    private void DrawJumps()
    {
        if (terms.Chance(0.5))
        {
            jumpRate = terms.Between(0.5, 2) * (terms.Chance(0.5) ? 1 + (0.9 * terms.Shape(mayKink: true)) : 1);
            jumpRate *= InTime(0.3) ? 1 + (0.9 * terms.Season(mayBreak: true)) : 1;
            jumpScale = terms.Chance(0.3) ? terms.Shape(mayKink: false) : 1;
            jumpSizes = (terms.Between(-0.6, 0.6), terms.Between(-0.6, 0.6));
        }
    }
}
