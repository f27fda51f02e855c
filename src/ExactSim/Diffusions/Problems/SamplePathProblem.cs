using ExactSim.Diffusions.Planning;
using ExactSim.Diffusions.Stepping;
using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>A model's paths at given times. Levels, if there are any, stop them.</summary>
public sealed record SamplePathProblem : DiffusionProblem
{
    /// <summary>A problem about this model.</summary>
    public SamplePathProblem(JumpDiffusionModel model)
        : base(model)
    {
    }

    /// <summary>The times, increasing, on the model's clock.</summary>
    public IReadOnlyList<double>? Time { get; init; }

    /// <summary>In place of <see cref="Time"/>: the last of evenly spaced times, which begin with the start.</summary>
    public double? Horizon { get; init; }

    /// <summary>The number of steps up to <see cref="Horizon"/>; 100 by default.</summary>
    public long? StepCount { get; init; }

    /// <summary>Conditions paths on reaching no level by the last time.</summary>
    public bool Survive { get; init; }

    /// <summary>Conditions paths on having this value at the last time: in the variable that is reported, or in each of several.</summary>
    public double? EndValue { get; init; }

    /// <summary>In place of <see cref="EndValue"/>: a last value for each of some variables, by their names.</summary>
    public IEnumerable<KeyValuePair<string, double>>? EndState { get; init; }

    /// <summary>Conditions paths on going through points at these times. They may be in any order, and need not be among those reported.</summary>
    public IReadOnlyList<double>? KnownTime { get; init; }

    /// <summary>The value at each <see cref="KnownTime"/>: of the variable that is reported, or of each of several.</summary>
    public IReadOnlyList<double>? KnownValue { get; init; }

    /// <summary>In place of <see cref="KnownValue"/>: at each of those times, the values of some variables, by their names.</summary>
    public IReadOnlyList<IEnumerable<KeyValuePair<string, double>>>? KnownState { get; init; }

    /// <summary>With Beskos and Roberts's algorithms, also gives the start and the points at which they looked at the path.</summary>
    public bool Skeleton { get; init; }

    /// <summary>Further models that are drawn together with the first.</summary>
    public IReadOnlyList<JumpDiffusionModel> Companions { get; init; } = [];

    /// <summary>The correlations of the Brownian motions that drive the model and its companions.</summary>
    public double[,]? Correlation { get; init; }

    /// <summary>Checks the problem, and readies it for sampling.</summary>
    /// <exception cref="ExactSimException">The problem is malformed, or out of the method's reach.</exception>
    public Simulation<PathPoint, double> Prepare(CancellationToken cancellation = default)
    {
        Simulation<PathPoint, double> sampler = NewSampler(cancellation);
        object?[] ends = EndState is null ? [] : [ReadEnds().Select(pair => new object[] { pair.Key, pair.Value })];
        object?[] known = KnownTime is null ? [] : [nameof(KnownTime), ReadKnown().Select(point => new object[] { point.Time, point.Slot, point.Value })];
        return sampler.Named([Identity, Time, Horizon, StepCount, Survive, EndValue, Skeleton, Companions, Correlation, .. ends, .. known]);
    }

    private Simulation<PathPoint, double> NewSampler(CancellationToken cancellation)
    {
        var grid = TimeGrid.From(Model.InitialTime, Time, Horizon, StepCount);
        Levels levels = ReadLevels();
        if (Survive && (levels.IsOpen || StartsOnLevel()))
        {
            throw ExactSimException.Invalid($"-Survive conditions on not reaching a level, so it needs a -Level that the start has not reached.");
        }

        if (Skeleton && Method is not (PathMethod.BeskosRoberts or PathMethod.BeskosRoberts1 or PathMethod.BeskosRoberts2))
        {
            throw ExactSimException.Invalid($"-Skeleton belongs to -Method BeskosRoberts. Name that method, or leave it out.");
        }

        StoppedProcess stopped = StopAt(grid.LastStop, levels, grid.Count) with { IsConditioned = Survive };
        bool isJoint = Correlation is not null || Companions.Count > 0;
        bool hasPoints = (KnownTime ?? KnownValue ?? (object?)KnownState) is not null;
        if (hasPoints && (isJoint || !levels.IsOpen || Method != PathMethod.Exact))
        {
            throw ExactSimException.Invalid($"-KnownTime and -KnownValue cannot be combined with -Correlation, levels or a named -Method. Give one of them.");
        }

        int conditions = (isJoint ? 1 : 0) + (EndValue is null ? 0 : 1) + (EndState is null ? 0 : 1);
        if (conditions > 1 || (conditions > 0 && (!levels.IsOpen || Method != PathMethod.Exact)))
        {
            throw ExactSimException.Invalid($"-Correlation, -EndValue, -EndState, levels and a named -Method cannot be combined. Give one of them.");
        }

        if (isJoint)
        {
            return new PathSampler(Joint(stopped, grid, cancellation), canStop: false);
        }

        KnownPoint[] points = [.. hasPoints ? ReadKnown() : [], .. conditions > 0 ? EndPoints(grid.Times[^1]) : []];
        if (points.Length > 0)
        {
            return Present(Bridges(new KnownPoints(grid, Model.System, points), cancellation), canStop: false);
        }

        if (Method == PathMethod.Multilevel)
        {
            var variables = VariableColumns.Of(Model, Columns, StatePathSampler.Own);
            return !Survive ? Multilevel<PathPoint>(stopped, Questions.OfPaths(grid, [Slot, .. Columns], variables), cancellation)
                : throw ExactSimException.Invalid(
                    $"-Survive does not go with -Method Multilevel. Divide the payoff (1 - hit)*final by 1 - hit from Measure-Payoff, or use -Method Euler.");
        }

        Plan plan = PlanFor(stopped, cancellation);
        bool canStop = !levels.IsOpen && !Survive;
        return Skeleton ? new SkeletonSampler(grid, plan.Solver) : Present(plan.PathsAt(grid, slots: Columns), canStop);
    }

    private Simulation<PathPoint, double> Present(PathSource source, bool canStop) =>
        Columns is [] ? new PathSampler(source, canStop) : new StatePathSampler(source, canStop, VariableColumns.Of(Model, Columns, StatePathSampler.Own));

    // The last values, by their slots.
    private Dictionary<int, double> ReadEnds()
    {
        Dictionary<int, double> ends = EndValue is { } value ? Slots.ToDictionary(slot => slot, _ => value) : [];
        foreach ((string name, double end) in EndState ?? [])
        {
            ends[Model.System.SlotOf(name, nameof(EndState))] = end;
        }

        return ends.Count > 0 ? ends.OrderBy(pair => pair.Key).ToDictionary()
            : throw ExactSimException.Invalid($"-EndState is empty. Give a variable its last value, as in @{{ X = 1 }}.");
    }

    private IEnumerable<KnownPoint> EndPoints(double time) =>
        ReadEnds().Select(end => new KnownPoint(EndValue is null ? nameof(EndState) : nameof(EndValue), time, end.Key, end.Value));

    // A point that only repeats the start is left out.
    private List<KnownPoint> ReadKnown()
    {
        int? values = KnownValue?.Count ?? KnownState?.Count;
        if (KnownTime is not { Count: > 0 } times || values != times.Count || (KnownValue is not null && KnownState is not null))
        {
            throw ExactSimException.Invalid(
                $"-KnownTime and -KnownValue have the lengths {KnownTime?.Count ?? 0} and {(KnownValue?.Count ?? 0) + (KnownState?.Count ?? 0)}.",
                $"Give one value for each time, as in -KnownTime 1, 2 -KnownValue 0.5, 3.");
        }

        int[] slots = Slots;
        List<KnownPoint> points = [];
        foreach ((int i, double time) in times.Index())
        {
            if (!(double.IsFinite(time) && time >= Model.InitialTime))
            {
                throw ExactSimException.Invalid(
                    $"-KnownTime holds {time}, but each time must be finite and no earlier than the model's start, t = {Model.InitialTime}.");
            }

            (int Slot, double Value)[] state = KnownState is null
                ? Array.ConvertAll(slots, slot => (slot, KnownValue![i]))
                : [.. KnownState[i].Select(pair => (Model.System.SlotOf(pair.Key, nameof(KnownValue)), pair.Value))];
            if (state is [])
            {
                throw ExactSimException.Invalid($"-KnownValue is empty for t = {time}. Give a variable its value, as in @{{ X = 1 }}.");
            }

            points.AddRange(state.Select(known => new KnownPoint(nameof(KnownValue), time, known.Slot, known.Value)).Where(point => !IsTheStart(point)));
        }

        return [.. points.OrderBy(point => (point.Time, point.Slot))];
    }

    private bool IsTheStart(KnownPoint point)
    {
        if (point.Time > Model.InitialTime || Model.System.HasRandomStart)
        {
            return false;
        }

        double start = Model.System.TypicalStart()[point.Slot];
        return point.Value == start ? true : throw ExactSimException.Invalid(
            $"-KnownValue is {point.Value} at the start, t = {point.Time}, where {Model.System.Names[point.Slot]} is {start}.",
            $"Give the model that start, or leave the point out.");
    }

    private PathSource Bridges(KnownPoints known, CancellationToken cancellation)
    {
        StoppedProcess stopped = StopAt(known.Stops.LastStop, Levels.None, known.Stops.Count);
        bool isOfProcess = stopped.Observed is null && Array.TrueForAll(known.Pins, pin => pin.Point.Slot == 0);
        return (isOfProcess ? Planner.Bridges(stopped.Process, known) : null)
            ?? LinearPlanner.Bridges(stopped with { Observed = new ObservedSystem(Model.System, Slot) }, known, Columns, cancellation);
    }

    private PathSource Joint(StoppedProcess stopped, TimeGrid grid, CancellationToken cancellation)
    {
        if (Correlation is null || Companions.Count == 0)
        {
            throw ExactSimException.Invalid($"-Correlation goes with two or more models, as in -Model $first, $second -Correlation 0.5.");
        }

        if ((1L + Companions.Count) * grid.Count > TimeGrid.MaxTimes)
        {
            throw ExactSimException.Limit($"The models times the times pass the limit of {TimeGrid.MaxTimes - 1:N0} values in a draw. Ask for fewer times.");
        }

        ModelSystem system = Slot == 0 ? JoinedModels.Of([Model, .. Companions], Correlation) : throw JumpDiffusionModel.NeedsOneVariable("-Correlation");
        stopped = stopped with { Process = system.StillAt(0, Model.Equation), Observed = new ObservedSystem(system, 0) };
        return PlanFor(stopped, cancellation).PathsAt(grid, slots: [.. system.Variables.Skip(1).Select(variable => variable.Slot)]);
    }
}
