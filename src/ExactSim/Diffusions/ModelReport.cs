using ExactSim.Diffusions.Checks;
using ExactSim.Diffusions.Papers;
using ExactSim.Diffusions.Walking;

namespace ExactSim.Diffusions;

/// <summary>What can be said of a problem without sampling it.</summary>
/// <param name="Method">The method that would run by default: Exact, or None if the problem would be refused.</param>
/// <param name="Reason">How that method would work, or why it would be refused.</param>
/// <param name="PassageCertain">Whether a path is sure to reach a level in the end, whatever the horizon.</param>
/// <param name="PassageReason">The argument for that answer.</param>
/// <param name="Assumptions">What each method needs, as far as the first thing that it lacks.</param>
public sealed record ModelReport(string Method, string Reason, Answer PassageCertain, string PassageReason, IReadOnlyList<Assumption> Assumptions)
{
    /// <summary>Examines a passage problem. Without levels, it examines the model's paths up to the horizon, or for one unit of time.</summary>
    /// <exception cref="ExactSimException">A level or the horizon is malformed.</exception>
    public static ModelReport For(FirstPassageProblem problem, CancellationToken cancellation = default)
    {
        Course course = problem.ReadCourse();
        course = course.Corridor.IsOpen && double.IsInfinity(course.Duration) ? course with { Duration = 1 } : course;
        (string method, string reason) = ("None", "");
        try
        {
            (method, reason) = ("Exact", MethodChooser.Exact(course, mayAbsorb: course.Corridor.IsOpen, cancellation).Description);
        }
        catch (ExactSimException refusal)
        {
            reason = refusal.Message;
        }

        List<Assumption> assumptions =
        [
            new("Exact", "there is a closed form, or the drift is continuous in x, the volatility a smooth product s(t) g(x) that is not zero and the levels smooth, as far as paths go; and every path ends",
                method == "None" ? Answer.No : Answer.Yes, reason),
        ];
        foreach (PathMethod paper in course.Corridor.IsOpen ? [PathMethod.BeskosRoberts1, PathMethod.BeskosRoberts2, PathMethod.BernoulliFactory] : (PathMethod[])[PathMethod.HerrmannMassin])
        {
            var checks = new Checklist(paper.ToString());
            MethodChooser.TryPaper(course, paper, checks);
            assumptions.AddRange(checks.Items);
        }

        var certainty = Certainty.Decide(course.Model, course.Corridor);
        return new ModelReport(method, reason, certainty.Answer, certainty.Reason, assumptions.AsReadOnly());
    }
}
