namespace ExactSim.Plots;

/// <summary>A histogram's bins. Each holds its lower edge, and the last its upper edge too.</summary>
/// <param name="Edges">Increasing.</param>
/// <param name="IsLog">Whether the bins are even in the logarithm.</param>
/// <param name="Step">
/// The spacing of the lattice that the values lie on, or 0. Edges then fall halfway between its points, so that no bin gets more points than the next.
/// </param>
internal sealed record Bins(double[] Edges, bool IsLog, double Step = 0)
{
    /// <summary>Beyond this, numbers may be whole through rounding alone.</summary>
    private const double LargestWhole = 1e13;

    private const int MaxLattice = 2000;

    public int Count => Edges.Length - 1;

    public Scale Scale { get; } = new(Edges[0], Edges[^1], IsLog);

    /// <summary>Whether each bin is one point of the lattice, so that its share is that point's probability.</summary>
    public bool ArePoints => Step > 0 && Edges[1] - Edges[0] < 1.5 * Step;

    /// <summary>A bin for each point of the values' lattice, if they have one with at most this many points in their window.</summary>
    public static Bins? OfPoints(Ranked values, int most)
    {
        Scale window = values.Window(isLog: false, "");
        double step = Lattice(values, window);
        return step > 0 && (values.Values[0] == values.Values[^1] || window.High - window.Low < most * step) ? OnLattice(values, window, step, step) : null;
    }

    /// <summary>Exactly the count asked for; or, up to the most allowed, round bins that suit the sample's size.</summary>
    public static Bins Choose(Ranked values, bool? isLog, long? count, int most)
    {
        // Whole numbers on a logarithmic axis would leave gaps between the first few.
        const int FewWholes = 20;
        isLog ??= values.WantsLog && (values.Quantile(0.05) > FewWholes || !Array.TrueForAll(values.Values, double.IsInteger));
        Scale window = values.Window(isLog.Value, nameof(PlotOptions.LogX));
        int target = (int)(count ?? Math.Clamp(values.IsWeighted ? most : 2 * Math.Cbrt(values.Values.Length), 5, 0.7 * most));
        if (count is not null || window.IsLog)
        {
            double[] inner = [.. Enumerable.Range(1, target - 1).Select(i => window.At((double)i / target))];
            return new Bins([.. inner.Prepend(window.Low).Append(window.High).Distinct()], window.IsLog);
        }

        double width = Scale.Round((window.High - window.Low) / target), step = Lattice(values, window);
        if (step > 0)
        {
            return OnLattice(values, window, step, step * Math.Max(1, Math.Round(width / step)));
        }

        double first = Math.Floor(window.Low / width);
        first -= Scale.Multiple(first, width) > window.Low ? 1 : 0;
        List<double> edges = [Scale.Multiple(first, width)];
        while (edges[^1] < window.High)
        {
            edges.Add(Scale.Multiple(first + edges.Count, width));
        }

        return new Bins([.. edges.Distinct()], IsLog: false);
    }

    public double Width(int bin) => ArePoints ? 1 : Scale.Length(Edges[bin], Edges[bin + 1]);

    public double Middle(int bin) => Scale.At((Scale.Position(Edges[bin]) + Scale.Position(Edges[bin + 1])) / 2);

    /// <summary>The bins up to a horizon that lies in or just after the last. A bin that went past it would look too low.</summary>
    public Bins EndingAt(double horizon)
    {
        double[] before = [.. Edges.Where((edge, i) => i == 0 || Scale.Position(horizon) - Scale.Position(edge) > 0.5 / Count)];
        return Step == 0 && horizon > Edges[0] && Scale.Position(horizon) < 1 + (0.5 / Count) ? new Bins([.. before, horizon], IsLog) : this;
    }

    /// <summary>The weight in each bin.</summary>
    public double[] Weigh(Ranked values) =>
        [.. Enumerable.Range(0, Count)
            .Select(bin => values.Below(bin == Count - 1 ? Math.BitIncrement(Edges[^1]) : Edges[bin + 1]) - values.Below(Edges[bin]))];

    private static Bins OnLattice(Ranked values, Scale window, double step, double width)
    {
        double first = values.Distinct(window.Low).First(), last = Math.Min(window.High, values.Values[^1]);
        first = step == 1 ? Math.Floor(first / width) * width : first;
        int count = (int)((last - first + (step / 2)) / width) + 1;
        return new Bins([.. Enumerable.Range(0, count + 1).Select(i => first + (i * width) - (step / 2))], IsLog: false, step);
    }

    private static double Lattice(Ranked values, Scale window)
    {
        double[] points = [.. values.Distinct(window.Low).TakeWhile(window.Holds).Take(MaxLattice)];
        double span = points[^1] - points[0], size = Math.Max(-points[0], points[^1]);
        double whole = size < LargestWhole && Array.TrueForAll(points, double.IsInteger) ? 1 : 0;
        if (points.Length is 1 or MaxLattice || (!values.IsWeighted && 2 * points.Length > values.Values.Length))
        {
            return whole;
        }

        // Sums of the same terms in another order differ in their last digits, and are one point.
        const double SamePoint = 1e-9, FinestStep = 1e-4, Rounding = 1e-13, OffLattice = 1e-3;
        double step = points.Zip(points.Skip(1), (a, b) => b - a).Where(gap => gap > SamePoint * span).Min();
        bool IsOnLattice(double point) => Math.Abs(Math.IEEERemainder(point - points[0], step)) < OffLattice * step;
        bool isLattice = step > Math.Max(FinestStep * span, Rounding * size) && Array.TrueForAll(points, IsOnLattice);
        return isLattice ? step : whole;
    }
}
