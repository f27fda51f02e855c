using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.ClosedForm;

/// <summary>Several Brownian or geometric motions, whose driving noises are correlated.</summary>
internal sealed class CorrelatedPaths : PathSource
{
    private const double DiagonalRounding = 1e-12;
    private const int MaxNormalsOnStack = 256;

    private readonly Process[] processes;
    private readonly GaussianTransition[] motions;
    private readonly double[,] factor;

    public CorrelatedPaths(TimeGrid grid, Process[] processes, GaussianTransition[] motions, double[,] correlation)
        : base(grid)
    {
        this.processes = processes;
        this.motions = motions;
        if (Array.Exists(processes, process => process.InitialTime != processes[0].InitialTime))
        {
            throw ExactSimException.Invalid($"Models with -Correlation must start together. Give them the same -InitialTime.");
        }

        if (correlation.GetLength(0) != processes.Length || correlation.GetLength(1) != processes.Length)
        {
            throw ExactSimException.Invalid(
                $"-Correlation is {correlation.GetLength(0)} by {correlation.GetLength(1)}, but there are {processes.Length} models.",
                $"Give a row and a column for each, or one number for every pair.");
        }

        if ((long)processes.Length * grid.Count > TimeGrid.MaxTimes)
        {
            throw ExactSimException.Limit($"The models times the times pass the limit of {TimeGrid.MaxTimes - 1:N0} values in a draw. Ask for fewer times.");
        }

        for (int i = 0; i < processes.Length; i++)
        {
            if (!(Math.Abs(correlation[i, i] - 1) < DiagonalRounding))
            {
                throw ExactSimException.Invalid(
                    $"-Correlation has {correlation[i, i]} on its diagonal, in row {i + 1}, where it must have 1. Volatilities belong in the models.");
            }
        }

        factor = CovarianceFactor.Of(correlation, "Correlation");
    }

    public override int Components => processes.Length;

    protected override string Algorithm => "the closed form of correlated Brownian motions";

    protected override void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation)
    {
        int sources = factor.GetLength(1), times = Grid.Count;
        Span<double> normals = sources <= MaxNormalsOnStack ? stackalloc double[sources] : new double[sources];
        for (int draw = 0; draw < hits.Length; draw++)
        {
            RandomStream random = streams[first + draw];
            Span<double> own = values.Slice(draw * Width, Width);
            for (int i = 0; i < times; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                double gap = Grid.Gap(i);
                double root = Math.Sqrt(gap);
                foreach (ref double normal in normals)
                {
                    normal = root * random.NextNormal();
                }

                for (int k = 0; k < processes.Length; k++)
                {
                    double before = i > 0 ? own[(k * times) + i - 1] : motions[k].ToU(processes[k].InitialValue, processes[k].InitialValue);
                    double noise = 0;
                    for (int j = 0; j < sources; j++)
                    {
                        noise += factor[k, j] * normals[j];
                    }

                    own[(k * times) + i] = before + (motions[k].Drift * gap) + (motions[k].Sigma * noise);
                }
            }

            for (int k = 0; k < processes.Length; k++)
            {
                motions[k].Finish(processes[k].InitialValue, own.Slice(k * times, times));
                TracedPaths.CheckFinite(own.Slice(k * times, times), processes[k]);
            }
        }
    }
}
