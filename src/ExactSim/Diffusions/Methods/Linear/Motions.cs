using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Linear;

/// <summary>The Brownian motions that drive some variables, numbered afresh from 0, with their correlations.</summary>
internal sealed class Motions
{
    private readonly Dictionary<int, int> numbers;

    /// <summary>The correlations of those that have any, which come first.</summary>
    private readonly double[,] correlations;

    public Motions(ModelSystem system, IEnumerable<StateVariable> variables)
    {
        HashSet<int> used = [.. variables.SelectMany(variable => variable.Noise.Select(term => term.Motion))];
        (int First, int Second, StateFormula Value)[] pairs =
            Array.FindAll(system.Correlations, pair => used.Contains(pair.First) && used.Contains(pair.Second) && !pair.Value.Expr.Is(0));
        HashSet<int> linked = [.. pairs.Select(pair => pair.First), .. pairs.Select(pair => pair.Second)];
        numbers = linked.Order().Concat(used.Except(linked).Order()).Index().ToDictionary(motion => motion.Item, motion => motion.Index);
        Linked = linked.Count;
        correlations = system.CorrelationMatrix(linked.ToDictionary(motion => motion, motion => numbers[motion]));
        double[,] root = Linked > 0 ? system.Roots.Of(correlations, "Equation") : correlations;
        IEnumerable<int> ColumnsOf(int row) => row < Linked ? Enumerable.Range(0, Linked).Where(column => root[row, column] != 0) : [row];
        var layout = new SparseLayout(Enumerable.Range(0, Count).Select(ColumnsOf), Count);
        Root = (layout, [.. Enumerable.Range(0, Count).SelectMany(row => layout[row].Select(column => row < Linked ? root[row, column] : 1))]);
    }

    public int Count => numbers.Count;

    /// <summary>How many of them, from the first, are correlated with another.</summary>
    public int Linked { get; }

    /// <summary>The matrix that makes them from independent ones.</summary>
    public (SparseLayout Layout, double[] Values) Root { get; }

    /// <summary>The number here of one of the system's motions.</summary>
    public int this[int motion] => numbers[motion];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Correlation(int first, int second) => first == second ? 1 : first < Linked && second < Linked ? correlations[first, second] : 0;

    /// <summary>The rate at which a sum of multiples of the motions gains variance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double VarianceOf(ReadOnlySpan<int> motions, ReadOnlySpan<double> factors)
    {
        double variance = 0;
        for (int i = 0; i < motions.Length; i++)
        {
            variance += factors[i] * factors[i];
            for (int j = 0; j < i && motions[i] < Linked; j++)
            {
                variance += 2 * Correlation(motions[i], motions[j]) * factors[i] * factors[j];
            }
        }

        // Rounding may take the variance of a perfect hedge below zero.
        return Math.Max(variance, 0);
    }

    /// <summary>The same, as a formula.</summary>
    public Expr VarianceOf((int Motion, Expr Factor)[] terms)
    {
        Expr variance = terms.Aggregate((Expr)0, (sum, term) => sum + (term.Factor * term.Factor));
        (int Motion, Expr Factor)[] linked = Array.FindAll(terms, term => term.Motion < Linked);
        for (int i = 0; i < linked.Length; i++)
        {
            variance = linked[..i].Aggregate(variance, (sum, term) => sum + (2 * Correlation(term.Motion, linked[i].Motion) * term.Factor * linked[i].Factor));
        }

        return variance;
    }

    /// <summary>Draws their steps over a unit of time.</summary>
    /// <param name="steps">A number for each motion.</param>
    /// <param name="spare">Room for as many.</param>
    /// <param name="random">The stream.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Draw(Span<double> steps, Span<double> spare, ref RandomStream random)
    {
        for (int motion = 0; motion < steps.Length; motion++)
        {
            spare[motion] = steps[motion] = random.NextNormal();
        }

        for (int motion = 0; motion < Linked; motion++)
        {
            steps[motion] = Root.Layout.RowTimes(motion, ref Root.Values[0], ref spare[0]);
        }
    }
}
