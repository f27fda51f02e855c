using System.Globalization;
using System.Text.RegularExpressions;
using ExactSim.Diffusions;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>
/// A passage problem that is drawn from a seed, both as formulas and for the grid solver. It is made in u, and typed in x = unit u.
/// A third of the seeds give smooth models; the rest have special points, mostly several.
/// </summary>
internal sealed class RandomModel
{
    /// <summary>The drift pulls inward, so that paths get no farther than this.</summary>
    private const double Far = 8;

    private readonly RandomTerms terms;
    private readonly double unit, horizon;
    private readonly bool isTimed, isRough;
    private Term drift;
    private Term volatility;
    private Term lower;
    private Term upper;
    private readonly Term jumpRate;
    private Term jumpScale;
    private Term lowerWall;
    private Term upperWall;
    private (double First, double Second) jumpSizes;
    private (double Low, double High) ends = (-Far, Far);
    private double start;

    public RandomModel(int seed)
    {
        horizon = 0.5 * (1 + (seed / 3 % 3));
        terms = new RandomTerms(seed, horizon);
        unit = terms.OneOf(1, 1, 100, 0.01);
        isTimed = terms.Chance(0.5);
        isRough = seed % 3 != 0;
        if (isRough && terms.Chance(0.35))
        {
            DrawBesideZero();
        }
        else
        {
            DrawOnLine();
        }

        if (terms.Chance(0.5))
        {
            jumpRate = terms.Between(0.5, 2) * (terms.Chance(0.5) ? 1 + (0.9 * terms.Shape(mayKink: true)) : 1);
            jumpRate *= InTime(0.3) ? 1 + (0.9 * terms.Season(mayBreak: true)) : 1;
            jumpSizes = (terms.Between(-0.6, 0.6), terms.Between(-0.6, 0.6));
        }
    }

    public FirstPassageProblem Problem => new(new JumpDiffusionModel(Definition))
    {
        LowerLevel = InX(lower, unit),
        UpperLevel = InX(upper, unit),
        Horizon = horizon,
    };

    private ModelDefinition Definition => new()
    {
        Drift = InX(drift, unit),
        Volatility = InX(volatility, unit),
        InitialValue = unit * start,
        LowerWall = InX(lowerWall, unit),
        UpperWall = InX(upperWall, unit),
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

    private bool Rough(double chance) => isRough && terms.Chance(chance);

    private void DrawOnLine()
    {
        bool isSurface = isRough && InTime(0.4);
        drift = (terms.Between(-2, -0.3) * new Term($"u", (u, _) => u)) + (terms.Between(-2, 2) * terms.Shape(mayKink: true));
        drift += InTime(0.5) ? terms.Between(-1.5, 1.5) * terms.Season(mayBreak: true) * terms.Shape(mayKink: true) : terms.Between(-1, 1);
        drift += InTime(0.3) ? terms.Between(-1, 1) * terms.Wave() : 0;
        drift += Rough(0.5) ? terms.Between(-1.5, 1.5) * terms.Break(-0.7, 0.7, mayJump: true) * (InTime(0.4) ? terms.Season(mayBreak: true) : 1) : 0;
        drift += Rough(0.2) ? terms.Between(-2, 2) * terms.Quotient() : 0;
        volatility = terms.Between(0.5, 1.1);
        volatility *= terms.Chance(0.6) ? 1 + (terms.Between(-0.4, 0.4) * terms.Shape(mayKink: false)) : 1;
        volatility *= InTime(0.4) ? 1 + (terms.Between(-0.4, 0.4) * terms.Season(mayBreak: true)) : 1;
        volatility *= Rough(0.4) ? 1 + (terms.Between(-0.4, 0.4) * terms.Break(-0.7, 0.7, mayJump: true)) : 1;
        volatility *= isSurface ? 1 + (terms.Between(-0.3, 0.3) * (terms.Chance(0.5) ? terms.Wave() : terms.Season(true) * terms.Shape(false))) : 1;
        start = terms.Breaks.Count > 0 && Math.Abs(terms.Breaks[0]) < 0.4 && terms.Chance(0.5) ? terms.Breaks[0] : terms.Between(-0.4, 0.4);
        jumpScale = terms.Chance(0.3) ? terms.Shape(mayKink: false) : 1;

        int sides = terms.OneOf(1, 2, 3, 3);
        upper = sides == 1 ? null : Level(terms.Between(0.8, 1.6));
        lower = sides == 2 ? null : Level(terms.Between(-1.6, -0.8));
        upperWall = upper is null && Rough(0.7) ? terms.OneOf(start, terms.Between(0.4, 1)) : null;
        lowerWall = lower is null && Rough(0.7) ? terms.OneOf(start, terms.Between(-1, -0.4)) : null;
        ends = (lowerWall?.At(0, 0) ?? (lower is null ? -Far : -2), upperWall?.At(0, 0) ?? (upper is null ? Far : 2));
    }

    // The volatility vanishes at 0, and for Wright and Fisher's form at 1 too. The inflow sets the Bessel dimension there.
    private void DrawBesideZero()
    {
        bool isBounded = terms.Chance(0.4);
        bool isWatched = terms.Chance(0.4);
        double power = isBounded ? 0.5 : terms.OneOf(0.5, 0.5, 0.5, 0.3, 0.7);
        double size = terms.Between(0.7, 1.2);
        Term room = isBounded ? new($"u*(1 - u)", (u, _) => u * (1 - u)) : new($"u", (u, _) => u);
        volatility = size * new Term($"({room})^{power}", (u, t) => Math.Pow(room.At(u, t), power));
        volatility *= power >= 0.5 && terms.Chance(0.5) ? 1 + (terms.Between(-0.3, 0.3) * terms.Shape(mayKink: false)) : 1;
        volatility *= InTime(0.4) ? 1 + (terms.Between(-0.3, 0.3) * terms.Season(mayBreak: true)) : 1;
        drift = room * (terms.Between(-1, 0.3) + (terms.Between(-1, 1) * terms.Shape(mayKink: true)));
        drift += InTime(0.3) ? terms.Between(-1, 1) * room * terms.Wave() : 0;
        drift += terms.Chance(0.3) ? terms.Between(-1, 1) * room * terms.Break(0.3, 0.6, mayJump: true) : 0;
        bool hasInflow = power == 0.5 && terms.Chance(0.7);
        Term inflow = size * size / 4 * (isWatched ? terms.Between(-1, 0.8) : terms.Between(0.1, 3));
        inflow *= InTime(0.6) ? 1 + (terms.Between(-0.6, 0.6) * terms.Season(mayBreak: true)) : 1;
        drift += hasInflow ? inflow * (isBounded ? new Term($"1 - u", (u, _) => 1 - u) : 1) : 0;
        start = hasInflow && !isWatched && terms.Chance(0.3) ? 0 : terms.Between(0.05, 0.45);
        jumpScale = room;
        lower = isWatched ? 0 : null;
        upper = isBounded ? terms.OneOf(1, 0.9) : Level(terms.Between(0.9, 1.6));
        ends = (0, isBounded ? 1 : 2);
    }

    private Term Level(double place)
    {
        double size = terms.Between(-0.3, 0.3);
        terms.Breaks.AddRange([place, place - size, place + size]);
        return !InTime(0.5) ? place : place + (size * (Rough(0.4) ? terms.Steps() : terms.Season(mayBreak: isRough)));
    }
}
