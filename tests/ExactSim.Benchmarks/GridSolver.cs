namespace ExactSim.Benchmarks;

/// <summary>
/// Solves Kolmogorov's backward equation on a grid, by implicit Euler steps and Richardson's extrapolation. A level between two nodes
/// shortens the last interval (Shortley and Weller). The solution has a continuous slope at a break, where the two sides are averaged.
/// </summary>
internal sealed class GridSolver
{
    /// <summary>The chances of the upper and of the lower level, the mean time up to the horizon, and the mean payoff.</summary>
    public const int Quantities = 4;

    /// <summary>The coarsest grid. Breaks in time must lie at whole sixteenths of the horizon.</summary>
    private const int Steps = 96;

    private const double Spacing = 0.04, Beside = 1e-11;

    private readonly GridProblem problem;
    private readonly double[] nodes, sub, diagonal, super;
    private readonly bool[] isBreak;
    private double[][] values, sources;

    private GridSolver(GridProblem problem, int fineness)
    {
        this.problem = problem;
        nodes = Nodes(problem, fineness);
        isBreak = Array.ConvertAll(nodes, x => problem.Nodes.Any(node => Math.Abs(node - x) < Beside));
        sub = new double[nodes.Length];
        diagonal = new double[nodes.Length];
        super = new double[nodes.Length];
        values = [.. Enumerable.Range(0, Quantities).Select(q => Array.ConvertAll(nodes, x => q == 3 ? problem.Payoff(x) : 0))];
        sources = Array.ConvertAll(values, row => new double[row.Length]);
    }

    /// <summary>Each quantity, with the difference between two extrapolations as its error.</summary>
    public static (double Value, double Error)[] Solve(GridProblem problem)
    {
        double[][] runs = Array.ConvertAll([1, 2, 4], fineness => new GridSolver(problem, fineness).Run(Steps * fineness * fineness));
        double Extrapolated(int run, int q) => runs[run][q] + ((runs[run][q] - runs[run - 1][q]) / 3);
        return [.. Enumerable.Range(0, Quantities).Select(q => (Extrapolated(2, q), Math.Abs(Extrapolated(2, q) - Extrapolated(1, q))))];
    }

    // Nodes crowd toward an end at which the volatility vanishes.
    private static double[] Nodes(GridProblem problem, int fineness)
    {
        (double low, double high) = problem.Ends;
        IEnumerable<double> wanted = ((double[])[problem.Start, low, high]).Concat(problem.Nodes).Where(x => x >= low && x <= high);
        double[] marks = [.. wanted.DistinctBy(x => Math.Round(x, 9)).Order()];
        List<double> nodes = [low];
        foreach ((double from, double to) in marks.Zip(marks.Skip(1)))
        {
            bool isLowZero = problem.Volatility(from, 0) == 0;
            bool isHighZero = problem.Volatility(to, 0) == 0;
            int count = fineness * (int)Math.Ceiling(((to - from) / Spacing) + (isLowZero || isHighZero ? 24 : 0));
            foreach (double share in Enumerable.Range(1, count - 1).Select(i => (double)i / count))
            {
                double graded = isLowZero ? share * share * share : isHighZero ? 1 - Math.Pow(1 - share, 3) : share;
                nodes.Add(from + ((to - from) * graded));
            }

            nodes.Add(to);
        }

        return [.. nodes];
    }

    // What a path is worth on a level.
    private static double OnLevel(int quantity, bool isUpper) => quantity == (isUpper ? 0 : 1) ? 1 : 0;

    private double[] Run(int steps)
    {
        double h = problem.Horizon / steps;
        for (int step = steps - 1; step >= 0; step--)
        {
            double t = (step + 0.5) * h;
            double lower = problem.Lower(t);
            double upper = problem.Upper(t);
            for (int i = 0; i < nodes.Length; i++)
            {
                SetRow(i, t, h, lower, upper);
            }

            Eliminate();
        }

        return Array.ConvertAll(values, row => row[Array.IndexOf(nodes, problem.Start)]);
    }

    private void SetRow(int i, double t, double h, double lower, double upper)
    {
        double x = nodes[i];
        sub[i] = super[i] = 0;
        diagonal[i] = 1;
        if (x <= lower || x >= upper)
        {
            for (int q = 0; q < Quantities; q++)
            {
                sources[q][i] = OnLevel(q, x >= upper);
            }

            return;
        }

        double below = i == 0 ? 0 : x - Math.Max(nodes[i - 1], lower);
        double above = i == nodes.Length - 1 ? 0 : Math.Min(nodes[i + 1], upper) - x;
        (double down, double up) = Rates(i, t, below, above);
        double jumps = problem.JumpRate(x, t);
        sub[i] = -h * down;
        super[i] = -h * up;
        diagonal[i] = 1 + (h * (down + up + jumps));
        for (int q = 0; q < Quantities; q++)
        {
            sources[q][i] = values[q][i] + (q == 2 ? h : 0);
        }

        if (jumps > 0)
        {
            (double first, double second) = problem.Landings(x);
            AddLanding(i, first, h * jumps / 2, lower, upper);
            AddLanding(i, second, h * jumps / 2, lower, upper);
        }
    }

    // The rates of moves to the two neighbours.
    private (double Down, double Up) Rates(int i, double t, double below, double above)
    {
        double x = nodes[i];
        if (below == 0 || above == 0)
        {
            double gap = below + above;
            double inside = x + (Beside * Math.Sign(above - below));
            double rate = problem.Volatility(x, t) == 0 ? Math.Abs(problem.Drift(x, t)) / gap : Math.Pow(problem.Volatility(inside, t) / gap, 2);
            return below == 0 ? (0, rate) : (rate, 0);
        }

        // The equation reads mass du/dt + pull du/dx + d²u/dx² = 0.
        (double mass, double pull) = Terms(isBreak[i] ? x - Beside : x, t);
        if (isBreak[i])
        {
            (double massAbove, double pullAbove) = Terms(x + Beside, t);
            mass += (massAbove - mass) * above / (below + above);
            pull += (pullAbove - pull) * above / (below + above);
        }

        double scale = mass * (below + above);
        return ((2 - (pull * above)) / (below * scale), (2 + (pull * below)) / (above * scale));
    }

    private (double Mass, double Pull) Terms(double x, double t)
    {
        double sigma = problem.Volatility(x, t);
        double mass = 2 / (sigma * sigma);
        return (mass, mass * problem.Drift(x, t));
    }

    private void AddLanding(int row, double landing, double weight, double lower, double upper)
    {
        double x = Math.Clamp(landing, nodes[0], nodes[^1]);
        int found = Array.BinarySearch(nodes, x);
        int right = Math.Max(1, found < 0 ? ~found : found);
        double share = (x - nodes[right - 1]) / (nodes[right] - nodes[right - 1]);
        for (int q = 0; q < Quantities; q++)
        {
            double between = values[q][right - 1] + (share * (values[q][right] - values[q][right - 1]));
            sources[q][row] += weight * (x <= lower || x >= upper ? OnLevel(q, x >= upper) : between);
        }
    }

    // Thomas's algorithm.
    private void Eliminate()
    {
        for (int i = 1; i < nodes.Length; i++)
        {
            double factor = sub[i] / diagonal[i - 1];
            diagonal[i] -= factor * super[i - 1];
            foreach (double[] source in sources)
            {
                source[i] -= factor * source[i - 1];
            }
        }

        foreach (double[] source in sources)
        {
            source[^1] /= diagonal[^1];
            for (int i = nodes.Length - 2; i >= 0; i--)
            {
                source[i] = (source[i] - (super[i] * source[i + 1])) / diagonal[i];
            }
        }

        (values, sources) = (sources, values);
    }
}
