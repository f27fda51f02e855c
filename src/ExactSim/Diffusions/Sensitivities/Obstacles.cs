using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Methods.Systems;
using ExactSim.Distributions;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Sensitivities;

/// <summary>What in a model would give the derivative by a constant a bias, or an infinite variance.</summary>
internal sealed class Obstacles(VariedProblem problem, Influence influence, bool goesOn)
{
    private readonly ModelSystem system = problem.System;

    /// <summary>The first, as a clause; null if there is none.</summary>
    public string? First() => OfStructure() ?? OfLevels() ?? OfMotion() ?? OfEvents() ?? OfLaws() ?? (influence.ShiftsNoise ? OfNoise(problem.Noisy!) : null);

    private string? OfStructure()
    {
        bool isInModel = influence.Slots.Count > 0 || influence.ReadsEvents || problem.Levels.Any(influence.Moves)
            || system.Correlations.Any(pair => influence.Moves(pair.Value));
        return isInModel && NoisyPart.SlotsOf(system).Length > 1 ? "the model has several noisy variables"
            : problem.Observed.Rivals is not [] ? "several variables are watched"
            : problem.Observed.IsEitherSide ? "-Level takes its side from a random start"
            : null;
    }

    private string? OfLevels()
    {
        int slot = problem.Observed.Slot;
        if (!problem.Levels.Any() || !(influence.Slots.Contains(slot) || problem.Levels.Any(influence.Moves)))
        {
            return null;
        }

        double[] start = problem.TypicalSheet;
        return !problem.WatchesNoise ? $"it moves {system.Names[slot]} against a level, and {system.Names[slot]} has no noise of its own"
            : problem.Levels.FirstOrDefault(level => Leaps.Any(level.Expr, influence.Moved + Coefficient.T)) is { } leaping ? $"{leaping} leaps"
            : problem.Levels.Any(level => level.At(start) == start[slot]) ? "the path starts on a level"
            : problem.Flowing.FirstOrDefault() is { } flow ? $"there is a level, and {flow.Name} flows"
            : Array.Find(system.Sources, MayRescue) is { } dated ? $"a date of {dated.Name} may take a path away from a level"
            : null;
    }

    // A path that touches a level just before such a date loses much by it, so the slope there has no variance.
    private bool MayRescue(StateSource source) => source.Dates is not [] && problem.Levels.Any(level =>
    {
        int slot = problem.Observed.Slot;
        Expr size = source.Jumps.Where(jump => jump.Slot == slot).Aggregate((Expr)0, (sum, jump) => sum + jump.Size.Expr);
        Expr outward = problem.Plain(size.Substitute(Expr.Variable(slot), level.Expr)) * (ReferenceEquals(level, problem.Upper) ? 1 : -1);
        return !(new Tape(outward).Enclose(problem.AnyState()).Low >= 0);
    });

    private string? OfMotion()
    {
        foreach (StateVariable variable in system.Variables)
        {
            if (variable.HasWalls && (influence.Slots.Contains(variable.Slot) || influence.Moves(variable.LowerWall) || influence.Moves(variable.UpperWall)))
            {
                return $"it moves {variable.Name} against a wall";
            }
        }

        StateFormula[] formulas =
        [
            .. system.Variables.SelectMany(variable => (StateFormula[])[variable.Drift, system.VolatilityOf(variable)]),
            .. system.Starts.Select(start => start.Value),
            .. problem.ShortRate is { } rate ? [rate] : (StateFormula[])[],
        ];
        return Array.Find(formulas, formula => Leaps.Any(formula.Expr, influence.Moved)) is { } leaping ? $"{leaping} leaps" : null;
    }

    private string? OfEvents()
    {
        foreach (StateSource source in system.Sources)
        {
            Expr moved = influence.Shifts(source.Mark) ? influence.Moved + Coefficient.Z : influence.Moved;
            IEnumerable<StateFormula?> formulas = source.Jumps.Select(jump => jump.Size).Append(source.Rate);
            string? obstacle = formulas.FirstOrDefault(formula => formula is not null && Leaps.Any(formula.Expr, moved)) is { } leaping ? $"{leaping} leaps"
                : Array.Exists(source.Dates, influence.Moves) ? $"it moves the dates of {source.Name}"
                : !influence.Moves(source.Rate) ? null
                : source.Dates is not [] ? $"{source.Name} has both a rate and dates"
                : MayFade(source.Rate!.Expr) ? $"{source.Rate} may fall to 0 while its derivative does not"
                : null;
            if (obstacle is not null)
            {
                return obstacle;
            }
        }

        return null;
    }

    // The score's variance is the integral of the squared derivative over the rate. A constant that is a factor of the rate keeps that finite.
    private bool MayFade(Expr rate)
    {
        Expr plain = problem.Plain(rate);
        Expr changing = Expr.AnyOf([ModelSystem.TimeSlot, .. system.Noisy.Concat(problem.Flowing).Select(variable => variable.Slot)]);
        bool isFactor = !rate.DependsOn(Expr.AnyOf(influence.Slots)) && Separation.Of(rate, changing, influence.Nudge) is not null;
        bool isDoubtful = Leaps.OrKinks(rate, influence.Moved) || plain.Positions().SequenceEqual([ModelSystem.TimeSlot]);
        return !isFactor && isDoubtful && !(new Tape(plain).Enclose(problem.AnyState()).Low > 0);
    }

    private string? OfLaws()
    {
        double[] start = problem.TypicalSheet;
        bool IsOnEdge(LawCall law, int argument)
        {
            bool isChance = (law.Name, argument) is ("Bernoulli" or "Geometric" or "DoubleExponential", 0) or ("Binomial" or "NegativeBinomial", 1);
            double ValueOf(int place) => new Tape(law.Arguments[place]).Evaluate(start);
            double value = ValueOf(argument);
            bool isCorner = (law.Name, argument) is ("Triangular", 1) && !influence.Shifts(law) && (value == ValueOf(0) || value == ValueOf(2));
            return isCorner || (law.Name, argument) is ("Binomial", 0) || ((isChance || law.IsDiscrete) && value == 0) || (isChance && value == 1);
        }

        bool HasNoScore(LawCall law) => law.LogDensity(Coefficient.Z) is null || law.Arguments.Index().Any(
            argument => argument.Item.DependsOn(influence.Moved) && (Leaps.Any(argument.Item, influence.Moved) || IsOnEdge(law, argument.Index)));
        IEnumerable<LawCall?> laws = system.Starts.Select(each => each.Law).Concat(system.Sources.Select(source => source.Mark));
        return laws.FirstOrDefault(law => influence.Moves(law) && HasNoScore(law!)) is { } odd ? $"the law {odd.Name} has no score for it here" : null;
    }

    private string? OfNoise(StateVariable noisy)
    {
        StateFormula volatility = system.VolatilityOf(noisy);
        return problem.Flowing.FirstOrDefault(flow => volatility.Expr.DependsOn(Expr.Variable(flow.Slot))) is { } driver
            ? $"the volatility reads {driver.Name}, which flows"
            : Leaps.OrKinks(volatility.Expr, Expr.Variable(noisy.Slot)) || Leaps.Any(volatility.Expr, Coefficient.T) ? "the volatility has a break"
            : ReachesZero(noisy, volatility) ? "paths can reach a zero of the volatility"
            : null;
    }

    // For the other variables at their start. Where other values let paths reach a zero, points pile up there and the run is refused.
    private bool ReachesZero(StateVariable noisy, StateFormula volatility)
    {
        double[] start = problem.TypicalSheet;
        Coefficient Alone(StateFormula formula) => formula.Map(
            whole => whole.Substitute(at => at == noisy.Slot ? Coefficient.X : at == ModelSystem.TimeSlot ? null : (Expr)start[at])).ToCoefficient();
        var process = new Process(Alone(noisy.Drift), Alone(volatility), start[noisy.Slot], system.InitialTime);
        Levels levels = problem.WatchesNoise && !goesOn ? problem.Stopped.Levels : Levels.None;
        return new Partition(problem.Stopped with { Process = process, Levels = levels, Observed = null }).IsRough();
    }
}
