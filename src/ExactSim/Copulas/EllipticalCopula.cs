using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Copulas;

/// <summary>The Gaussian copula, or with degrees of freedom Student's: correlated normals, over the root of one shared chi-squared variate.</summary>
internal sealed class EllipticalCopula : Copula
{
    /// <summary>With fewer degrees of freedom, a t variate can overflow.</summary>
    public const double LeastFreedom = 0.1;

    private const int MostOnStack = 256;

    private readonly double? freedom;
    private readonly BinadeTable? studentTail;
    private readonly double[][]? factor;
    private readonly double own, shared;

    /// <param name="dimension">The number of variables.</param>
    /// <param name="correlation">Their matrix, or one entry for all pairs.</param>
    /// <param name="freedom">Null for the Gaussian copula.</param>
    /// <param name="parameter">The parameter that errors name, without its dash.</param>
    public EllipticalCopula(int dimension, double[,] correlation, double? freedom, string parameter)
    {
        if (freedom is < LeastFreedom or > LawCatalog.MaxShape)
        {
            throw ExactSimException.Invalid($"-DegreesOfFreedom is {freedom}. Give from {LeastFreedom} to 1e100.");
        }

        double[][] rows = Rows(correlation);
        if (correlation.Length == 1)
        {
            double rho = correlation[0, 0], least = -1.0 / (dimension - 1);
            (own, shared) = rho >= least - 1e-15 ? (Math.Sqrt(1 - rho), Math.Sqrt(Math.Max(0, 1 + ((dimension - 1) * rho)))) : throw ExactSimException.Invalid(
                $"-{parameter} is too far below 0: {dimension} variables cannot all have a correlation below {least:G6},",
                $"which is a tau of {TauOf(least):G6}. Give a weaker dependence, or a matrix.");
        }
        else
        {
            factor = Rows(CovarianceFactor.Of(correlation, parameter));
        }

        this.freedom = freedom;
        studentTail = freedom is { } df ? BinadeTable.OfSmooth(new StudentT(df).Survival) : null;
        double tau = rows.Length == 1 ? TauOf(rows[0][0]) : rows.SelectMany((row, i) => row.Take(i)).Average(TauOf);
        Description = new(freedom is null ? CopulaFamily.Gaussian : CopulaFamily.StudentT, dimension, tau, null, rows.Length == 1 ? rows[0][0] : rows, freedom);
    }

    public override CopulaDescription Description { get; }

    public static double CorrelationOf(double tau) => double.SinPi(tau / 2);

    public override void Draw(ref RandomStream random, Span<Tails> point)
    {
        Span<double> normals = point.Length <= MostOnStack ? stackalloc double[point.Length] : new double[point.Length];
        double mean = 0;
        foreach (ref double normal in normals)
        {
            normal = random.NextNormal();
            mean += normal / normals.Length;
        }

        double scale = freedom is { } df ? StudentScale(df, ref random) : 1;
        for (int i = 0; i < point.Length; i++)
        {
            // With one correlation for all pairs, the matrix only stretches the normals' mean by one factor and their deviations by another.
            double x = scale * (factor is null ? (own * (normals[i] - mean)) + (shared * mean) : Dot(factor[i], normals));
            point[i] = studentTail is null ? StandardNormal.Tails(x) : x < 0 ? Tails.FromLower(studentTail.At(-x)) : Tails.FromUpper(studentTail.At(x));
        }
    }

    private static double TauOf(double correlation) => 2 * double.AsinPi(correlation);

    private static double StudentScale(double df, ref RandomStream random)
    {
        var gamma = new GammaVariate(df / 2);
        return Math.Sqrt(df / 2 / gamma.DrawCore(ref random)) * Math.Exp(-0.5 * gamma.DrawLogFactor(ref random));
    }

    private static double Dot(double[] row, ReadOnlySpan<double> normals)
    {
        double sum = 0;
        for (int j = 0; j < row.Length; j++)
        {
            sum += row[j] * normals[j];
        }

        return sum;
    }

    private static double[][] Rows(double[,] matrix) => [.. matrix.Cast<double>().Chunk(matrix.GetLength(1))];
}
