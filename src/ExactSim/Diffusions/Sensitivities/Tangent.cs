using ExactSim.Distributions;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Sensitivities;

/// <summary>What the noisy variable's shift must do for some part of a payoff.</summary>
/// <param name="Place">The place with which it must agree at the last time, if any.</param>
/// <param name="ReadsExtremes">Whether it must be known at the extremes of the path.</param>
internal sealed record Aim(Expr? Place, bool ReadsExtremes);

/// <summary>
/// Writes the formulas by which a path carries its derivative by one constant: a shift for each slot that the constant moves, and a score for
/// whatever changes the path's likelihood instead. The equations are those of docs/sensitivities.md.
/// </summary>
internal sealed class Tangent
{
    private readonly VariedProblem problem;
    private readonly Influence influence;
    private readonly Routines routines;
    private readonly Pacing pacing;
    private readonly Worksheet sheet;

    /// <summary>For each position that moves, its shift.</summary>
    private readonly Dictionary<int, Expr> shifts = [];
    private readonly Expr score, mismatch;

    /// <summary>What changes within a leg, for <see cref="Expr.DependsOn"/>.</summary>
    private readonly Expr changing;

    /// <summary>What steering adds to the score at a leg's end, and at a point; null without steering.</summary>
    private (Expr AtEnd, Expr AtPoint)? gains;

    /// <param name="problem">The problem.</param>
    /// <param name="influence">What the constant moves.</param>
    /// <param name="noise">The noisy variable, if it moves that.</param>
    /// <param name="aim">What that variable's shift must do.</param>
    /// <param name="pacing">The rates of points.</param>
    /// <param name="routines">Where the formulas go.</param>
    public Tangent(VariedProblem problem, Influence influence, UnitNoise? noise, Aim aim, Pacing pacing, Routines routines)
    {
        this.problem = problem;
        this.influence = influence;
        this.routines = routines;
        this.pacing = pacing;
        sheet = problem.Sheet;
        score = sheet.NewEntry();
        mismatch = sheet.NewEntry();
        shifts = influence.Slots.ToDictionary(slot => slot, _ => sheet.NewEntry());
        shifts[Worksheet.PositionOf(influence.Nudge)] = 1;
        int[] moving = [.. problem.System.Noisy.Concat(problem.Flowing).Select(variable => variable.Slot)];
        changing = moving.Where(shifts.ContainsKey).Aggregate(Expr.AnyOf([ModelSystem.TimeSlot, .. moving]), (sum, slot) => sum + shifts[slot]);

        FollowStart();
        FollowEvents();
        FollowObservations();
        foreach (StateVariable flow in problem.Flowing.Where(flow => shifts.ContainsKey(flow.Slot)))
        {
            Accumulate(shifts[flow.Slot], problem.Change(flow.Drift.Expr, shifts));
        }

        if (influence.ShiftsNoise)
        {
            FollowNoise(noise!, aim);
        }

        if (influence.Moves(problem.ShortRate))
        {
            Expr ofLogarithm = sheet.NewEntry();
            Accumulate(ofLogarithm, -problem.Change(problem.ShortRate!.Expr, shifts));
            shifts[Worksheet.PositionOf(sheet[Entry.Discount])] = sheet[Entry.Discount] * ofLogarithm;
        }
    }

    /// <summary>Whether some integral over time is not known from a leg's ends.</summary>
    public bool NeedsPoints { get; private set; }

    private Expr Length => sheet[Entry.Length];

    /// <summary>The time that a point stands for.</summary>
    private Expr Weight => 1 / (pacing.SteadyRate + pacing.LocalRate);

    /// <summary>The derivative of a part's mean, equation (6), given the slope of its value at the level that the path touched.</summary>
    public Expr DerivativeOf(PayoffPart part, Expr flux)
    {
        Expr centred = problem.Plain(part.Formula) - part.Typical;
        Expr derivative = problem.Change(part.Formula, shifts) + (flux * mismatch);
        derivative += centred * score;
        if (gains is not var (atEnd, atPoint))
        {
            return derivative;
        }

        // Steering is fast when little time is left. Measured from what the path would pay now, the payoff is then seldom far off.
        Expr baseline = Hold(Expr.If(sheet[Entry.Remaining], centred, 0));
        Expr offset = sheet.NewEntry();
        routines.EndLeg.Add(offset, baseline * atEnd);
        routines.Point.Add(offset, baseline * atPoint);
        return derivative - offset;
    }

    private void FollowStart()
    {
        Dictionary<int, Expr> known = new() { [Worksheet.PositionOf(influence.Nudge)] = 1 };
        foreach ((int slot, StateFormula value, LawCall? law) in problem.System.Starts)
        {
            Expr shift = law is null ? problem.Change(value.Expr, known) : FollowDraw(routines.Start, law, Expr.Variable(slot), known);
            if (shifts.TryGetValue(slot, out Expr? entry))
            {
                known[slot] = shift;
                routines.Start.Set(entry, shift);
            }
        }
    }

    // Gives the draw's shift at a fixed quantile if the law's range moves, and otherwise adds to the score.
    private Expr FollowDraw(Routine routine, LawCall law, Expr draw, Dictionary<int, Expr> known)
    {
        if (!influence.Shifts(law))
        {
            routine.Add(score, influence.Moves(law) ? problem.Change(LogDensity(law, draw), known) : 0);
            return 0;
        }

        Expr first = problem.Plain(law.Arguments[0]), second = problem.Plain(law.Arguments[1]);
        Expr ofFirst = problem.Change(law.Arguments[0], known), ofSecond = problem.Change(law.Arguments[1], known);
        if (law.Name == "Triangular")
        {
            // The distance from an end is the root of a uniform times the width times the way from that end to the mode.
            Expr third = problem.Plain(law.Arguments[2]), ofThird = problem.Change(law.Arguments[2], known), widening = (ofThird - ofFirst) / (third - first);
            Expr From(Expr end, Expr ofEnd) => ofEnd + (0.5 * (draw - end) * (widening + ((ofSecond - ofEnd) / (second - end))));
            return Expr.If(Expr.Apply(Op.Less, draw, second), From(first, ofFirst), From(third, ofThird));
        }

        return law.Name == "Uniform"
            ? ofFirst + ((draw - first) / (second - first) * (ofSecond - ofFirst))
            : draw * ((ofFirst / first) - (Function.Log.Of(draw / first) * ofSecond / second));
    }

    // A term (shape - 1) log z is guarded where its factor is 0, which would hide its slope by the shape.
    private Expr LogDensity(LawCall law, Expr draw) => law.LogDensity(draw)!.Fold<Expr>((node, parts) =>
        node.Op == Op.If && node[0].Op == Op.Equal && node[1].Is(0) && node[0].DependsOn(influence.Moved) ? parts[2] : node.With(parts));

    // Equation (3).
    private void FollowEvents()
    {
        Expr compensator = 0;
        foreach ((StateSource source, Routine routine) in problem.System.Sources.Zip(routines.Events))
        {
            Dictionary<int, Expr> withMark = new(shifts);
            withMark[ModelSystem.MarkSlot] = source.Mark is { } law ? FollowDraw(routine, law, Coefficient.Z, shifts) : 0;
            foreach ((int slot, StateFormula size) in source.Jumps.Where(jump => shifts.ContainsKey(jump.Slot)))
            {
                routine.Add(shifts[slot], problem.Change(size.Expr, withMark));
            }

            if (influence.Moves(source.Rate))
            {
                // Events that only the nudged model has leave no score, so a rate that moves off 0 has no value here.
                Expr rate = problem.Plain(source.Rate!.Expr);
                Expr change = problem.Change(source.Rate.Expr, shifts);
                routine.Add(score, change / rate);
                compensator += Expr.If(rate, change, Expr.If(change, double.NaN, 0));
            }
        }

        Accumulate(score, -compensator);
    }

    private void FollowObservations()
    {
        if (!shifts.TryGetValue(problem.Observed.Slot, out Expr? shift))
        {
            return;
        }

        Expr x = Expr.Variable(problem.Observed.Slot);
        Expr ofSum = ShiftOf(Entry.Sum), ofMinimum = ShiftOf(Entry.Minimum), ofMaximum = ShiftOf(Entry.Maximum);
        routines.Observe.Add(ofSum, shift);
        routines.Observe.Set(ofMinimum, Expr.If(Expr.Apply(Op.Less, x, sheet[Entry.Minimum]), shift, ofMinimum));
        routines.Observe.Set(ofMaximum, Expr.If(Expr.Apply(Op.Less, sheet[Entry.Maximum], x), shift, ofMaximum));
    }

    private Expr ShiftOf(int entry) => shifts[Worksheet.PositionOf(sheet[entry])] = sheet.NewEntry();

    // Adds an integral over time to an entry.
    private void Accumulate(Expr entry, Expr slope)
    {
        (Expr guess, Expr correction) = Estimate(slope);
        routines.EndLeg.Add(entry, guess);
        routines.Point.Add(entry, correction);
    }

    // An integral over time as a guess for each leg, from the slope at its start, and a correction at each point: equation (4).
    private (Expr Guess, Expr Correction) Estimate(Expr slope)
    {
        Expr held = Hold(GuessAt(slope));
        return (held * Length, slope.DependsOn(changing) ? Weight * (slope - held) : 0);
    }

    private Expr GuessAt(Expr slope)
    {
        NeedsPoints |= slope.DependsOn(changing);
        return slope.DependsOn(changing) && !pacing.FreezesSlopes ? 0 : slope;
    }

    // A formula's value at the start of the leg.
    private Expr Hold(Expr formula)
    {
        if (formula.IsConstant)
        {
            return formula;
        }

        Expr entry = sheet.EntryFor(nameof(Hold), formula);
        routines.BeginLeg.Set(entry, formula);
        return entry;
    }

    // Equations (1) and (2).
    private void FollowNoise(UnitNoise noise, Aim aim)
    {
        Expr shift = shifts[noise.Slot];
        Expr unitShift = shift / noise.Sigma;
        Expr spread = 0, slope = noise.Growth * unitShift;
        foreach ((int position, Expr size) in shifts.Where(pair => pair.Key != noise.Slot))
        {
            (Expr ownSpread, Expr source) = noise.ResponseTo(position);
            spread += size * ownSpread;
            slope += size * source;
        }

        // The guess at the slope decays within a leg as the shift itself does.
        double growth = aim.ReadsExtremes ? 0 : pacing.SteadyGrowth;
        Expr Accrued(Expr time) => growth == 0 ? time : (Function.Exp.Of(growth * time) - 1) / growth;
        Expr guess = aim.ReadsExtremes ? 0 : GuessAt(slope);
        Expr pull = pacing.Damping * unitShift;
        if (aim.ReadsExtremes)
        {
            NeedsPoints |= !slope.Is(0);
            FollowExtremes(noise, Hold(unitShift), spread);
        }

        if (aim.Place is { } place)
        {
            Expr AtEnd(Expr formula) => formula.Substitute(Coefficient.T, problem.End);
            Expr there = problem.Plain(place);
            Expr target = problem.Change(place, shifts) / AtEnd(noise.Sigma).Substitute(noise.X, there);
            target -= noise.Integral(routines.BeginLeg, AtEnd(spread), noise.X, Expr.If(sheet[Entry.Remaining], there, noise.X));
            pull = Expr.If(sheet[Entry.Remaining], guess + ((unitShift - target) / Accrued(sheet[Entry.Remaining])), pull);
        }

        Steer(noise, Hold(pull));
        Expr net = Hold(guess - pull);
        (Expr across, Expr ito) = Across(noise, spread);
        routines.EndLeg.Set(shift, noise.Sigma * (Hold(unitShift) + across + (net * Accrued(Length))));
        routines.Point.Add(shift, noise.Sigma * ((Weight * (slope - Hold(pull) - (net * Function.Exp.Of(growth * Length)))) - ito));
        if (influence.HasFlux)
        {
            Expr level = Expr.If(sheet[Entry.Upper], (problem.Upper ?? problem.Lower!).Expr, (problem.Lower ?? problem.Upper!).Expr);
            routines.Touch.Set(mismatch, shift - problem.Change(level, shifts));
        }
    }

    // With its integral over time left to the points, the shift within a leg depends on x alone. So it is known at an extreme, whenever that came.
    private void FollowExtremes(UnitNoise noise, Expr atStart, Expr spread)
    {
        if (!pacing.Damping.Is(0))
        {
            throw ExactSimException.OutOfReach($"highest or lowest is read, and the drift drives nearby paths apart");
        }

        foreach (int entry in (int[])[Entry.Lowest, Entry.Highest])
        {
            Expr isOld = Expr.Apply(Op.Equal, sheet[entry], Hold(sheet[entry]));
            Expr place = Expr.If(isOld, sheet[Entry.From], sheet[entry]);
            Expr there = noise.Sigma.Substitute(noise.X, place) * (atStart + noise.Integral(routines.EndLeg, spread, sheet[Entry.From], place));
            Expr shift = ShiftOf(entry);
            routines.EndLeg.Set(shift, Expr.If(isOld, shift, there));
        }
    }

    // An integral over x across the leg, and the correction at a point for its change with time.
    private (Expr AtEnd, Expr AtPoint) Across(UnitNoise noise, Expr integrand)
    {
        Expr trend = integrand.Derivative(Coefficient.T);
        NeedsPoints |= !trend.Is(0);
        Expr from = sheet[Entry.From];
        return (noise.Integral(routines.EndLeg, integrand, from, noise.X), Weight * noise.Integral(routines.Point, trend, from, noise.X));
    }

    // What is taken off the shift, at a rate that holds for a leg, goes into the score times the Brownian increment: equation (5).
    private void Steer(UnitNoise noise, Expr rate)
    {
        if (rate.Is(0))
        {
            return;
        }

        (Expr guess, Expr correction) = Estimate(noise.Alpha);
        (Expr across, Expr ito) = Across(noise, 1 / noise.Sigma);
        gains = (rate * (across - guess), -rate * (correction + ito));
        routines.EndLeg.Add(score, gains.Value.AtEnd);
        routines.Point.Add(score, gains.Value.AtPoint);
    }
}
