using ExactSim.Diffusions;
using ExactSim.Diffusions.Planning;
using ExactSim.Diffusions.Stepping;
using ExactSim.Randomness;

namespace ExactSim.Credit.Jam;

/// <summary>A common factor that is any model, sampled exactly at the times that are asked for.</summary>
internal sealed class ModelFactor
{
    private const int PilotPaths = 64, PilotTimes = 16;

    private readonly Solver solver;

    /// <summary>Prepares the model for so many stops a trial, and refuses one that a few trial paths show to be negative.</summary>
    public ModelFactor(JumpDiffusionModel model, double horizon, long stops, CancellationToken cancellation)
    {
        var stopped = new StoppedProcess(model.ProcessFor("-CommonFactor"), Levels.None, horizon, DiffusionProblem.ExactBudget + (2 * stops));
        solver = new Planner(stopped, cancellation).Choose().Solver;
        double sum = 0;
        for (int trial = 0; trial < PilotPaths; trial++)
        {
            PathState path = Start;
            RandomStream random = new StreamFamily(0)[trial];
            for (int stop = 1; stop <= PilotTimes; stop++)
            {
                sum += Advance(ref path, horizon * stop / PilotTimes, ref random, cancellation);
            }
        }

        Floor = sum > 0 ? sum / (3 * PilotPaths * PilotTimes) : 0.1 / horizon;
    }

    public PathState Start => solver.Start;

    /// <summary>A positive value that is low for this factor. See <see cref="Intensities.Floor"/>.</summary>
    public double Floor { get; }

    public double Advance(ref PathState path, double until, ref RandomStream random, CancellationToken cancellation)
    {
        if (Math.Min(until, solver.Stopped.Duration) is var time && time > path.Elapsed)
        {
            try
            {
                solver.Advance(ref path, time, ref random, cancellation);
            }
            catch (ExactSimException spent) when (spent.Reason == Refusal.LimitExceeded)
            {
                // The engine's own advice names -MaxStep, which the credit cmdlets do not have.
                throw ExactSimException.Limit(
                    $"A path of -CommonFactor used up its budget of steps before time {time:G6}. Dropping it would bias the result, so the run has ended.",
                    $"The model is very stiff, or its jumps very frequent: shorten -Horizon, or give a CIR process, which takes no steps.");
            }
        }

        return path.X is >= 0 and <= NameField.MostRate ? path.X : throw ExactSimException.OutOfReach(
            $"-CommonFactor reached {path.X:G6} at time {until:G6}, but an intensity can be neither negative nor above {NameField.MostRate:0e0}.",
            $"Give a model that stays non-negative, such as one whose volatility vanishes at 0.");
    }
}
