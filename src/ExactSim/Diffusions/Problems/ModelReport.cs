using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Planning;

namespace ExactSim.Diffusions;

/// <summary>What can be said of a problem without sampling it.</summary>
/// <param name="Method">The method that would run by default: Exact, or None if the problem would be refused.</param>
/// <param name="Reason">How that method would work, or why it would be refused.</param>
/// <param name="PassageCertain">Whether a path is sure to reach a level in the end, whatever the horizon.</param>
/// <param name="PassageReason">The argument for that answer.</param>
/// <param name="Assumptions">What each method needs, as far as the first thing that it lacks.</param>
public sealed record ModelReport(string Method, string Reason, Answer PassageCertain, string PassageReason, IReadOnlyList<Assumption> Assumptions)
{
    private const string ExactAssumption = "there is a closed form, or the drift is continuous in x, the volatility a smooth product s(t) g(x) "
        + "that is not zero and the levels smooth, as far as paths go; and every path ends";

    private static readonly PathMethod[] WithoutLevels = [PathMethod.BeskosRoberts1, PathMethod.BeskosRoberts2, PathMethod.BernoulliFactory];

    /// <summary>Examines a passage problem. Without levels, it examines the model's paths up to the horizon, or for one unit of time.</summary>
    /// <exception cref="ExactSimException">A level or the horizon is malformed.</exception>
    public static ModelReport For(FirstPassageProblem problem, CancellationToken cancellation = default)
    {
        StoppedProcess stopped = problem.ReadStopped();
        if (stopped.Levels.IsOpen)
        {
            stopped = stopped with { Duration = double.IsFinite(stopped.Duration) ? stopped.Duration : 1, MayRestAtZero = true };
        }

        var planner = new Planner(stopped, cancellation);
        Assumption exact = TryExact(planner);
        List<Assumption> assumptions = [exact];
        foreach (PathMethod published in stopped.Levels.IsOpen ? WithoutLevels : [PathMethod.HerrmannMassin])
        {
            var checks = new Checklist(published.ToString());
            planner.TryPublished(published, checks);
            assumptions.AddRange(checks.Items);
        }

        var certainty = Certainty.Decide(stopped.Process, stopped.Levels);
        return new ModelReport(exact.Holds == Answer.Yes ? exact.Method : "None", exact.Detail, certainty.Answer, certainty.Reason, assumptions.AsReadOnly());
    }

    private static Assumption TryExact(Planner planner)
    {
        try
        {
            return new(nameof(PathMethod.Exact), ExactAssumption, Answer.Yes, planner.Choose().Explanation);
        }
        catch (ExactSimException refusal)
        {
            return new(nameof(PathMethod.Exact), ExactAssumption, Answer.No, refusal.Message);
        }
    }
}
