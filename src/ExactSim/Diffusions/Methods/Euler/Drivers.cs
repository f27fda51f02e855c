using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;
using Loading = (int Normal, double Weight)[];

namespace ExactSim.Diffusions.Methods.Euler;

/// <summary>
/// The Brownian motions that drive a system's steps. Terms of one variable that differ by a constant alone, as in a factor model, make one driver.
/// Each is a weighted sum of independent normal variates, so the correlations stay in a matrix and the formulas grow only with the variables.
/// </summary>
internal sealed class Drivers
{
    /// <summary>For each driver, its weights in the order of the variates.</summary>
    private readonly SparseLayout layout;
    private readonly double[] weights;

    /// <summary>The normal variates in a draw.</summary>
    private readonly int variates;

    public Drivers(ModelSystem system)
    {
        Func<int, Loading> ofMotion = Factorise(system);
        List<Loading> found = [];
        Dictionary<int, int> lone = [];
        int Add(Loading loading)
        {
            found.Add(loading);
            return found.Count - 1;
        }

        (int Driver, Expr Factor) TermOf(IGrouping<ExprKey, (int Motion, Expr Whole, double Weight, Expr Shape)> like) => like.ToArray() is [var only]
            ? (lone.TryGetValue(only.Motion, out int known) ? known : lone[only.Motion] = Add(ofMotion(only.Motion)), only.Whole)
            : (Add(Combine(like.Select(term => (term.Weight, ofMotion(term.Motion))))), like.First().Shape);

        Terms = Array.ConvertAll(system.Variables, variable => variable.Noise
            .Select(term => Split(term.Motion, term.Factor.Expr)).GroupBy(term => term.Shape.Key).Select(TermOf).ToArray());
        Dictionary<int, int> numbers = found.SelectMany(loading => loading, (_, entry) => entry.Normal).Distinct().Order().Index()
            .ToDictionary(normal => normal.Item, normal => normal.Index);
        layout = new SparseLayout(found.Select(loading => loading.Select(entry => numbers[entry.Normal])), numbers.Count);
        weights = [.. found.SelectMany(loading => loading, (_, entry) => entry.Weight)];
        variates = numbers.Count;
        bool isIndependent = numbers.Count == found.Count && found.TrueForAll(loading => loading is [(_, 1)]);
        Normals = isIndependent ? 0 : numbers.Count;
    }

    /// <summary>For each variable, in their order, the factor of each of its drivers.</summary>
    public (int Driver, Expr Factor)[][] Terms { get; }

    public int Count => layout.Height;

    /// <summary>The rows that a draw needs to work in.</summary>
    public int Normals { get; }

    /// <summary>The covariance of two drivers over a unit of time.</summary>
    public double Covariance(int first, int second)
    {
        double sum = 0;
        for (int entry = layout.Starts[first]; entry < layout.Starts[first + 1]; entry++)
        {
            int shared = Array.BinarySearch(layout.Columns, layout.Starts[second], layout[second].Count, layout.Columns[entry]);
            sum += shared >= 0 ? weights[entry] * weights[shared] : 0;
        }

        return sum;
    }

    /// <summary>Fills a row for each driver with its change over a unit of time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Draw(ref double rows, ref double normals, ref double generators, uint busy, Span<SamplePath> paths, Span<int> numbers)
    {
        var drawn = new LaneCells(ref Normals == 0 ? ref rows : ref normals);
        for (int row = 0; row < variates; row++)
        {
            LaneVariates.Draw<ZigguratLanes.Normal>(ref drawn[row], ref generators, busy, paths, numbers);
        }

        if (Normals > 0)
        {
            Mix(MemoryMarshal.CreateSpan(ref normals, Normals * LaneTable.Width), MemoryMarshal.CreateSpan(ref rows, Count * LaneTable.Width), busy);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Mix(Span<double> normals, Span<double> rows, uint busy)
    {
        for (int lane = 0; lane < LaneTable.Width && busy >> lane != 0; lane += SparseLayout.Lanes)
        {
            layout.ApplyToLanes(weights, normals[lane..], rows[lane..], stride: LaneTable.Width / Vector<double>.Count);
        }
    }

    // Each motion as a sum of variates. Those that are in no correlation have one of their own, numbered after the others.
    private static Func<int, Loading> Factorise(ModelSystem system)
    {
        (Dictionary<int, int> rows, double[,] matrix) = system.CorrelationMatrix();
        double[,] factor = rows.Count > 0 ? system.Roots.Of(matrix, "Equation") : matrix;
        return motion => rows.TryGetValue(motion, out int row)
            ? [.. Enumerable.Range(0, rows.Count).Where(normal => factor[row, normal] != 0).Select(normal => (normal, factor[row, normal]))]
            : [(rows.Count + motion, 1)];
    }

    private static Loading Combine(IEnumerable<(double Weight, Loading Loading)> parts) =>
    [
        .. parts.SelectMany(part => part.Loading, (part, entry) => (entry.Normal, Weight: part.Weight * entry.Weight))
            .AggregateBy(entry => entry.Normal, 0.0, (sum, entry) => sum + entry.Weight)
            .Select(sum => (sum.Key, sum.Value)).Order(),
    ];

    // A factor as a constant times the rest.
    private static (int Motion, Expr Whole, double Weight, Expr Shape) Split(int motion, Expr factor)
    {
        Expr[] parts = factor.Fold<Expr[]>((e, p) => e.Op switch
        {
            Op.Constant => [e, 1],
            Op.Multiply or Op.Divide => [e.With([p[0][0], p[1][0]]), e.With([p[0][1], p[1][1]])],
            _ => [1, e],
        });
        return (motion, factor, parts[0].Value, parts[1]);
    }
}
