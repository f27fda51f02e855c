using ExactSim.Diffusions.Walking;

namespace ExactSim.Diffusions;

/// <summary>What every problem about a model's paths has: the model, the levels and the method.</summary>
public abstract record DiffusionProblem
{
    private const long DefaultMaxStep = 10_000_000;

    private protected DiffusionProblem(JumpDiffusionModel model) => Model = model;

    /// <summary>The model.</summary>
    public JumpDiffusionModel Model { get; }

    /// <summary>A formula in t for a level on either side of the start; with <see cref="LowerLevel"/>, the upper one.</summary>
    public string? Level { get; init; }

    /// <summary>A formula in t for a level below the start.</summary>
    public string? LowerLevel { get; init; }

    /// <summary>The most steps that one path may take before the run ends with an error; ten million by default.</summary>
    public long? MaxStep { get; init; }

    private protected Corridor ReadLevels() => Corridor.Parse(Model, Level, LowerLevel);

    /// <summary>The course up to this time. The default budget leaves room for the stops on the way.</summary>
    private protected Course CourseTo(double horizon, Corridor corridor, int stops = 0) => MaxStep < 1
        ? throw ExactSimException.Invalid($"-MaxStep is {MaxStep}. Allow at least 1 step.")
        : new Course(Model, corridor, horizon - Model.InitialTime, MaxStep ?? DefaultMaxStep + (2L * stops));

    private protected PathWalker WalkerFor(Course course, bool mayAbsorb, CancellationToken cancellation) =>
        course.Corridor.Reached(Model.InitialValue, Model.InitialTime) is var level and not Boundary.None
            ? new StillWalker(course, level)
            : ExactMethod.Prepare(course, mayAbsorb, cancellation);
}
