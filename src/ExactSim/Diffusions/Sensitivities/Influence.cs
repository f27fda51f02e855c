using ExactSim.Distributions;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Sensitivities;

/// <summary>What a nudge of one constant moves in a model: the slots that it shifts, and the events whose chances it changes.</summary>
internal sealed class Influence
{
    private readonly VariedProblem problem;

    /// <param name="problem">The problem.</param>
    /// <param name="nudge">The constant's nudge.</param>
    /// <param name="steersNoise">Whether the noisy variable must be shifted to follow a place at which a payoff leaps.</param>
    public Influence(VariedProblem problem, Expr nudge, bool steersNoise)
    {
        this.problem = problem;
        Nudge = nudge;
        Moved = nudge;
        for (int known = -1; known < Slots.Count;)
        {
            known = Slots.Count;
            Slots.UnionWith([.. Shifted(steersNoise)]);
            Moved = Expr.AnyOf(Slots) + nudge;
        }
    }

    public Expr Nudge { get; }

    /// <summary>The slots that are shifted.</summary>
    public SortedSet<int> Slots { get; } = [];

    /// <summary>Those and the nudge, for <see cref="Expr.DependsOn"/>.</summary>
    public Expr Moved { get; private set; }

    public bool ShiftsNoise => problem.Noisy is { } noisy && Slots.Contains(noisy.Slot);

    /// <summary>Whether a path that reaches a level by diffusion may be shifted against it.</summary>
    public bool HasFlux => ShiftsNoise && problem.WatchesNoise;

    /// <summary>Whether a path must stop at each event, since that may change its shifts or its score, or the slopes of those.</summary>
    public bool ReadsEvents => Array.Exists(problem.System.Sources, source => Moves(source.Rate) || Moves(source.Mark))
        || (problem.System.Sources is not [] && (Slots.Count > 0 || Moves(problem.ShortRate)));

    public bool Moves(StateFormula? formula) => formula?.Expr.DependsOn(Moved) == true;

    public bool Moves(LawCall? law) => law is not null && Array.Exists(law.Arguments, argument => argument.DependsOn(Moved));

    /// <summary>Whether a law's draw is shifted with its arguments, and not weighed by its score. It must be if the law's range moves.</summary>
    public bool Shifts(LawCall? law) =>
        law is { Name: "Uniform" or "Pareto" or "Triangular" } && law.Support() is var (low, high) && (low + high).DependsOn(Moved);

    private IEnumerable<int> Shifted(bool steersNoise)
    {
        ModelSystem system = problem.System;
        bool IsJumpMoved(StateSource source, StateFormula size) => Moves(size) || (Shifts(source.Mark) && size.Expr.DependsOn(Coefficient.Z));
        bool isSteered = steersNoise || (problem.WatchesNoise && problem.Levels.Any(Moves));
        return
        [
            .. from start in system.Starts where start.Law is null ? Moves(start.Value) : Shifts(start.Law) select start.Slot,
            .. from variable in system.Variables where Moves(variable.Drift) || Moves(system.VolatilityOf(variable)) select variable.Slot,
            .. from source in system.Sources from jump in source.Jumps where IsJumpMoved(source, jump.Size) select jump.Slot,
            .. isSteered && problem.Noisy is { } noisy ? [noisy.Slot] : (int[])[],
        ];
    }
}
