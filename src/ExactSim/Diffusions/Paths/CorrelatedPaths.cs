using ExactSim.Diffusions.ClosedForms;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Paths;

/// <summary>Several Brownian or geometric motions, whose driving noises are correlated.</summary>
internal sealed class CorrelatedPaths : PathSource
{
    private readonly JumpDiffusionModel[] models;
    private readonly GaussianTransition[] motions;
    private readonly double[,] factor;

    public CorrelatedPaths(TimeGrid grid, JumpDiffusionModel[] models, double[,] correlation)
        : base(grid)
    {
        (this.models, motions) = (models, Array.ConvertAll(models, Motion));
        if (correlation.GetLength(0) != models.Length || correlation.GetLength(1) != models.Length)
        {
            throw ExactSimException.Invalid(
                $"-Correlation is {correlation.GetLength(0)} by {correlation.GetLength(1)}, but there are {models.Length} models. Give a row and a column for each, or one number for every pair.");
        }

        if ((long)models.Length * grid.Count > TimeGrid.MaxTimes)
        {
            throw ExactSimException.Limit($"The models times the times pass the limit of {TimeGrid.MaxTimes - 1:N0} values in a draw. Ask for fewer times.");
        }

        for (int i = 0; i < models.Length; i++)
        {
            if (!(Math.Abs(correlation[i, i] - 1) < 1e-12))
            {
                throw ExactSimException.Invalid($"-Correlation has {correlation[i, i]} on its diagonal, in row {i + 1}, where it must have 1. Volatilities belong in the models.");
            }
        }

        factor = CovarianceFactor.Of(correlation, "Correlation");

        GaussianTransition Motion(JumpDiffusionModel model) =>
            model.Jumps is not null || Transition.Recognize(model) is not GaussianTransition { IsBrownian: true } motion
                ? throw ExactSimException.OutOfReach($"-Correlation needs Brownian or geometric Brownian motions without jumps. One of the models is {model}.")
                : model.InitialTime == models[0].InitialTime ? motion
                : throw ExactSimException.Invalid($"Models with -Correlation must start together. Give them the same -InitialTime.");
    }

    public override int Components => models.Length;

    public override string Description => "the closed form of correlated Brownian motions";

    protected override void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation)
    {
        int sources = factor.GetLength(1), times = Grid.Count;
        Span<double> normals = sources <= 256 ? stackalloc double[sources] : new double[sources];
        for (int draw = 0; draw < hits.Length; draw++)
        {
            RandomStream random = streams[first + draw];
            Span<double> own = values.Slice(draw * Width, Width);
            for (int i = 0; i < times; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                double gap = Grid.Gap(i), root = Math.Sqrt(gap);
                foreach (ref double normal in normals)
                {
                    normal = root * random.NextNormal();
                }

                for (int k = 0; k < models.Length; k++)
                {
                    double noise = 0, before = i > 0 ? own[(k * times) + i - 1] : motions[k].ToU(models[k].InitialValue, models[k].InitialValue);
                    for (int j = 0; j < sources; j++)
                    {
                        noise += factor[k, j] * normals[j];
                    }

                    own[(k * times) + i] = before + (motions[k].Drift * gap) + (motions[k].Sigma * noise);
                }
            }

            for (int k = 0; k < models.Length; k++)
            {
                motions[k].Finish(models[k].InitialValue, own.Slice(k * times, times));
                TracedPaths.CheckFinite(own.Slice(k * times, times), models[k]);
            }
        }
    }
}
