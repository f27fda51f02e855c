using ExactSim.Diffusions.Papers;
using ExactSim.Diffusions.Walking;

namespace ExactSim.Diffusions;

/// <summary>What every problem about a model's paths has: the model, the levels and the method.</summary>
public abstract record DiffusionProblem
{
    private protected DiffusionProblem(JumpDiffusionModel model) => Model = model;

    /// <summary>The model.</summary>
    public JumpDiffusionModel Model { get; }

    /// <summary>A formula in t for a level on either side of the start; with <see cref="LowerLevel"/>, the upper one.</summary>
    public string? Level { get; init; }

    /// <summary>A formula in t for a level below the start.</summary>
    public string? LowerLevel { get; init; }

    /// <summary>The method; Exact by default.</summary>
    public PathMethod Method { get; init; }

    /// <summary>The step of Euler's scheme.</summary>
    public double? StepSize { get; init; }

    /// <summary>Whether Euler's scheme also looks for a level between its steps.</summary>
    public bool BridgeCorrection { get; init; }

    /// <summary>
    /// The most steps that one path may take before the run ends with an error. By default that is ten million for the exact method,
    /// a hundred million for Euler's, and a billion for the papers', whose steps include those of rejected proposals.
    /// </summary>
    public long? MaxStep { get; init; }

    /// <summary>This class's part of the problem's fingerprint.</summary>
    private protected object?[] Identity => [GetType().Name, Model, Level, LowerLevel, Method, StepSize, BridgeCorrection];

    private protected Corridor ReadLevels() => Corridor.Parse(Model, Level, LowerLevel);

    /// <summary>The course up to this time. The default budget leaves room for the stops on the way.</summary>
    private protected Course CourseTo(double horizon, Corridor corridor, int stops = 0)
    {
        if (MaxStep < 1)
        {
            throw ExactSimException.Invalid($"-MaxStep is {MaxStep}. Allow at least 1 step.");
        }

        long budget = MaxStep ?? (2L * stops) + Method switch { PathMethod.Exact => 10_000_000, PathMethod.Euler => 100_000_000, _ => 1_000_000_000 };
        var course = new Course(Model, corridor, horizon - Model.InitialTime, budget);
        string? fault = Method != PathMethod.Euler
            ? (StepSize is null && !BridgeCorrection ? null : $"-{(BridgeCorrection ? "BridgeCorrection" : "StepSize")} belongs to -Method Euler. An exact method has no step; leave it out, or name Euler.")
            : StepSize is not (> 0 and < double.PositiveInfinity) ? "-Method Euler needs a -StepSize above 0, such as 0.001."
            : double.IsFinite(course.Duration) && course.Duration / StepSize > budget ? "-StepSize is so small that a path would pass its -MaxStep budget. Raise one of them."
            : null;
        return fault is null ? course : throw ExactSimException.Invalid($"{fault}");
    }

    private protected PathWalker WalkerFor(Course course, bool mayAbsorb, CancellationToken cancellation)
    {
        if (Method == PathMethod.Exact || course.Corridor.Reached(Model.InitialValue, Model.InitialTime) != Boundary.None)
        {
            return MethodChooser.Exact(course, mayAbsorb, cancellation);
        }

        var checks = new Checklist(Method.ToString());
        PathWalker walker = Method == PathMethod.Euler
            ? new EulerWalker(course, StepSize!.Value, BridgeCorrection)
            : MethodChooser.TryPaper(course, Method, checks) ?? throw checks.Refusal();
        MethodChooser.RequireEnd(course);
        return walker;
    }
}
