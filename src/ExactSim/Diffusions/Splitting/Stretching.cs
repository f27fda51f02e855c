using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Splitting;

/// <summary>Makes a model's rare single draws common, and gives its paths the weights that make up for it.</summary>
/// <remarks>
/// Splitting takes a path to a level by many likely steps. It cannot find one step that is itself rare: a huge claim, a source that seldom fires,
/// or a far-out random constant. So fixed laws get heavier tails, and low rates are raised. Roulette ends the paths that this did not help.
/// </remarks>
/// <param name="stopped">The true problem.</param>
/// <param name="goal">The level, and what matters for reaching it.</param>
/// <param name="life">What a plain path is like.</param>
internal sealed class Stretching(StoppedProcess stopped, Goal goal, PlainLife life)
{
    /// <summary>
    /// A source gives a path about so many marks from a stretched tail, and at least so many events. Each adds about 1 to the relative variance.
    /// </summary>
    private const double StretchedMarks = 20, FewestEvents = 4;

    /// <summary>Any more sources than this share those numbers.</summary>
    private const double FewSources = 3;

    /// <summary>The share of stretched marks is at most this where the rate does not rise to make room for them. Starts have the second.</summary>
    private const double LargestShare = 0.35, ShareOfStarts = 0.5;

    /// <summary>Minus the logarithm of the chance to which a tail is stretched: if it has an end, if its effect is not known, and at most.</summary>
    private const int BoundedDepth = 8, BlindDepth = 32, GreatestDepth = 60, DepthStep = 4;

    /// <summary>A mark's tail is stretched until it jumps this many times the start's distance from the level.</summary>
    private const double Overshoot = 2;

    private readonly double[] start = stopped.Observed?.System.TypicalStart() ?? [stopped.Process.InitialValue, stopped.Process.InitialTime, 0];
    private readonly double allowance = Math.Min(1, FewSources / (stopped.Observed?.System.Sources.Length ?? stopped.Process.Events.Count));

    /// <summary>The part of what was added to the rates that depends on the state, which is constant between events.</summary>
    private Expr addedByState = 0;

    /// <summary>The constant part. A path's weight grows at this rate, beside what it carries.</summary>
    public double AddedRate { get; private set; }

    /// <summary>The slot in which a system's path carries the logarithm of its weight; null if it has none.</summary>
    public int? WeightSlot { get; private set; }

    /// <summary>The problem to sample, which is the true one itself if there is nothing to stretch.</summary>
    public StoppedProcess Apply()
    {
        if (stopped.Observed is not { System: var system } observed)
        {
            EventSource[] sources = [.. stopped.Process.Events.SelectMany(Parted).Select(source => source is Jumps jumps ? Stretch(jumps) : source)];
            return sources.SequenceEqual(stopped.Process.Events) ? stopped : stopped with { Process = stopped.Process with { Events = sources } };
        }

        system = Parted(system);
        (StateSource Source, Expr Weight)[] events = Array.ConvertAll(system.Sources, Stretch);
        (StateStart[] starts, Expr startWeight) = Stretch(system.Starts);
        if (startWeight.Is(1) && Array.TrueForAll(events, source => source.Weight.Is(1)))
        {
            return stopped;
        }

        var weight = new WeightVariable(startWeight, addedByState, Array.ConvertAll(events, source => source.Weight));
        WeightSlot = WeightVariable.SlotIn(system);
        ModelSystem stretched = system with { Sources = Array.ConvertAll(events, source => source.Source), Starts = starts };
        return stopped with { Observed = weight.AddTo(observed with { System = stretched }) };
    }

    // The weight that makes up for a raised rate is not for the events that come on dates.
    private static EventSource[] Parted(EventSource source) =>
        source is { Rate: not null, Dates.Count: > 0 } ? [source with { Dates = [] }, source with { Rate = null }] : [source];

    private static bool IsBounded(Distribution law, bool isUpper) => double.IsFinite(isUpper ? law.Range.High : law.Range.Low);

    private static double BlindDepthOf(Distribution law, bool isUpper) => IsBounded(law, isUpper) ? BoundedDepth : BlindDepth;

    // Likewise, where a source's count does not matter, since each part has its own. The dated part keeps its place in the order of a date's events.
    private ModelSystem Parted(ModelSystem system)
    {
        bool CanBeParted(StateSource source) => source is { Rate: not null, Dates: not [] } && !goal.Matters(source.Slot);
        StateSource[] rated = [.. system.Sources.Where(CanBeParted).Select((source, i) => source with { Slot = system.Names.Length + i, Dates = [] })];
        return system with
        {
            Names = [.. system.Names, .. rated.Select(source => source.Name)],
            Sources = [.. system.Sources.Select(source => CanBeParted(source) ? source with { Rate = null } : source), .. rated],
        };
    }

    private Jumps Stretch(Jumps jumps)
    {
        (Expr? rate, StretchedLaw? mark, Expr weight) = Stretch(jumps.Rate?.Expr, jumps.Mark, isUpper => DepthOf(jumps.Mark!, isUpper, jumps.Size.Expr));
        return weight.Is(1) ? jumps : jumps with { Rate = jumps.Rate?.With(rate!), Mark = mark ?? jumps.Mark, Weight = jumps.Size.With(weight) };
    }

    private (StateSource Source, Expr Weight) Stretch(StateSource source)
    {
        if (!source.Changed.Any(goal.Matters))
        {
            return (source, 1);
        }

        Distribution? law = source.Mark?.IsFixed == true ? source.Mark.Fix() : null;
        double Depth(bool isUpper) => source.Jumps.Where(jump => goal.Matters(jump.Slot) && jump.Size.Expr.DependsOn(Coefficient.Z))
            .Select(jump => jump.Slot == goal.Slot ? DepthOf(law!, isUpper, jump.Size.Expr) : BlindDepthOf(law!, isUpper))
            .DefaultIfEmpty().Max();

        // A source that could not be parted keeps its rate.
        (Expr? rate, StretchedLaw? mark, Expr weight) = Stretch(source.Dates is [] ? source.Rate?.Expr : null, law, Depth);
        return (source with { Rate = source.Rate?.Map(own => rate ?? own), Mark = mark?.AsCall() ?? source.Mark }, weight);
    }

    private (StateStart[] Starts, Expr Weight) Stretch(StateStart[] starts)
    {
        StateStart[] stretched = [.. starts];
        int[] drawn = [.. Enumerable.Range(0, starts.Length).Where(number => starts[number].Law?.IsFixed == true && goal.Matters(starts[number].Slot))];
        Expr weight = 1;
        foreach (int number in drawn)
        {
            Distribution law = starts[number].Law!.Fix();
            if (StretchedLaw.Of(law, isUpper => BlindDepthOf(law, isUpper), ShareOfStarts / drawn.Length) is { } wide)
            {
                stretched[number] = starts[number] with { Law = wide.AsCall() };
                weight *= wide.WeightOf(Expr.Variable(starts[number].Slot));
            }
        }

        return (stretched, weight);
    }

    // A source's new rate and mark, and what an event multiplies the weight by. At a constant rate, the stretched marks come on top of the true ones.
    private (Expr? Rate, StretchedLaw? Mark, Expr Weight) Stretch(Expr? rate, Distribution? law, Func<bool, double> depthOf)
    {
        double fromTails = StretchedMarks * allowance / life.Span;
        Expr added = rate is null || rate.Is(0) ? 0 : AddedTo(rate, FewestEvents * allowance / life.Span);
        bool hasRoom = rate is { IsConstant: true, Value: > 0 };
        double share = hasRoom ? fromTails / ((rate! + added).Value + fromTails) : Math.Min(LargestShare, fromTails * life.Span / life.Events);
        StretchedLaw? mark = law is null ? null : StretchedLaw.Of(law, depthOf, share > 0 ? share : LargestShare);
        added += hasRoom && mark is not null ? fromTails : 0;
        AddedRate += added.IsConstant ? added.Value : 0;
        addedByState += added.IsConstant ? 0 : added;
        Expr weight = mark?.WeightOf(Coefficient.Z) ?? 1;
        return added.Is(0) ? (rate, mark, weight) : (rate! + added, mark, weight * (rate! / (rate! + added)));
    }

    // What brings a rate up to the least. A path's weight makes up for it by its integral, which must be known, so it is constant between events.
    private Expr AddedTo(Expr rate, double least)
    {
        double lowest = new Tape(rate).Enclose([.. start.Select(_ => Interval.Whole)]).Low;
        if (lowest > 0)
        {
            return Math.Max(0, least - lowest);
        }

        // Where a rate is zero, an event might take the path to a state that the model does not have.
        if (stopped.Observed?.System is { } system && !rate.DependsOn(system.Moving + Expr.AnyOf(system.Noisy.Select(variable => variable.Slot))))
        {
            return Expr.If(Expr.Apply(Op.Less, 0, rate), Expr.Apply(Op.Max, least - rate, 0), 0);
        }

        double atStart = new Tape(rate).Evaluate(start);
        return lowest == 0 && atStart > 0 ? Math.Max(0, least - atStart) : 0;
    }

    // A tail is stretched only if it jumps toward the level, as seen from the start or from half way there.
    private double DepthOf(Distribution law, bool isUpper, Expr size)
    {
        var tape = new Tape(size);
        double Gain(double depth) => ((double[])[0, 0.5]).Max(way =>
        {
            double[] state = [.. start];
            state[goal.Slot] += way * goal.Offset;
            state[ModelSystem.MarkSlot] = StretchedLaw.PlaceAt(law, isUpper, depth);
            return Math.Sign(goal.Offset) * tape.Evaluate(state);
        });

        int deepest = IsBounded(law, isUpper) ? BoundedDepth : GreatestDepth;
        int depth = DepthStep;
        while (depth < deepest && Gain(depth) < Overshoot * Math.Abs(goal.Offset))
        {
            depth += DepthStep;
        }

        // The median mark is the one at this depth.
        return Gain(depth) > Math.Max(0, Gain(Math.Log(2))) ? depth : 0;
    }
}
