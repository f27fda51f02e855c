using ExactSim.Formulas;
using ExactSim.Inference.Envelopes;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;

namespace ExactSim.Inference.Proposals;

/// <summary>
/// Looks past each end of a proposal's range where no bound was declared. The density is cut off there in silence only on a proof that
/// it has no mass beyond, or that it never falls off there, as exp(-x) below 0, and so cannot be meant to go on. Otherwise the user is told.
/// </summary>
/// <param name="variable">The variable's name.</param>
/// <param name="line">The logarithm of the density along that variable, as a formula in variable 0; null if it needs a loop over data.</param>
/// <param name="logAt">The same at a point.</param>
internal sealed class SupportCheck(string variable, Expr? line, Func<double, double> logAt)
{
    /// <summary>The search begins this share of an end beyond it, or of a scale if the end is 0, since a condition may be rounded otherwise.</summary>
    private const double Rounding = 1e-13, RoundingAtZero = 1e-40;

    /// <summary>In scales of the proposal: a sliver that the user may have rounded away, a point well clear of it, and the start of a tail.</summary>
    private const double Sliver = 1e-3, Clear = 100, TailStart = 1e12;

    /// <summary>Waves are held at their values at the proposal's centre, and up to this many scales to either side.</summary>
    private const int MostPhases = 3;

    private static readonly Expr X = Expr.Variable(0);

    private readonly Expr? mass = line is null ? null : Domain.OrZero(line);

    /// <summary>Where the line is not the whole density: a proof that it vanishes on a range of the variable, whatever the others are.</summary>
    public Func<Interval, bool>? VanishesOn { get; init; }

    /// <summary>The warning that a density is cut off at the lower or the upper end of a proposal's range.</summary>
    public static string CutOff(string variable, string proposal, double end, int way, string verb = "is") =>
        ExactSimException.Join($"{Fault(variable, proposal, end, verb)}, so it is cut off there.", Mend(end, way));

    /// <param name="proposal">The proposal, as messages show it.</param>
    /// <param name="own">Its range, centre and scale.</param>
    /// <param name="declared">The bounds that were declared.</param>
    /// <param name="warn">Receives warnings.</param>
    public void Run(string proposal, Landmarks own, (double? Lower, double? Upper) declared, Action<string>? warn)
    {
        if (declared.Lower is null && double.IsFinite(own.Range.Low))
        {
            Check(proposal, own, own.Range.Low, -1, warn);
        }

        if (declared.Upper is null && double.IsFinite(own.Range.High))
        {
            Check(proposal, own, own.Range.High, 1, warn);
        }
    }

    // A wave returns for ever to each of its phases, so a density that does not fall at one of them does not fall.
    private static Expr AtPhase(Expr formula, double x) => formula.Fold<Expr>((e, parts) =>
        (e.Function == Function.Sin || e.Function == Function.Cos) && e[0].Derivative(X).IsConstant ? new Tape(e).Evaluate(x) : e.With(parts));

    private static FormattableString Fault(string variable, string proposal, double end, string verb) =>
        $"The density {verb} positive beyond {variable} = {end}, where -Proposal '{proposal}' never goes";

    private static FormattableString Mend(double end, int way) =>
        $"Choose a proposal that covers it, or give -{(way < 0 ? "Lower" : "Upper")} {end} if the density is meant to stop there.";

    private void Check(string proposal, Landmarks own, double end, int way, Action<string>? warn)
    {
        Landmarks Beyond(double distance) => new(Interval.Between(end + (way * distance), way * double.PositiveInfinity), end, own.Scale);
        Landmarks outside = Beyond(Math.Max(Rounding * Math.Abs(end), RoundingAtZero * own.Scale));
        if (VanishesOn?.Invoke(outside.Range) == true || NeverFalls(own, Beyond(TailStart * own.Scale)))
        {
            return;
        }

        Supremum? search = Search(outside);
        if (VanishesOn is null && search is not null && Enclosure.IsZero(search.Top.Bound))
        {
            return;
        }

        // From here on, values at points only choose the words, and between a warning and a refusal.
        double LogBeyond(double scales) => logAt(end + (way * scales * own.Scale));
        bool isPositive = double.IsFinite(LogBeyond(Sliver)) || HasWitness(Search(Beyond(Sliver * own.Scale)));
        string verb = isPositive || HasWitness(search) ? "is" : "may be";

        // A density whose own conditions end it farther out is certainly meant to go on.
        if (isPositive && double.IsNegativeInfinity(LogBeyond(Clear)))
        {
            throw ExactSimException.OutOfReach($"{Fault(variable, proposal, end, verb)}.", Mend(end, way));
        }

        warn?.Invoke(CutOff(variable, proposal, end, way, verb));

        static bool HasWitness(Supremum? found) => found is not null && !Enclosure.IsZero(found.Seen);
    }

    // Any value that is met ends the search.
    private Supremum? Search(Landmarks marks) => mass is null ? null : new Supremum(mass, marks, CancellationToken.None, tolerance: Enclosure.Endless);

    private bool NeverFalls(Landmarks own, Landmarks tail) => mass is not null && Enumerable.Range(-MostPhases, (2 * MostPhases) + 1)
        .Select(phase => AtPhase(mass, own.Centre + (phase * own.Scale)))
        .DistinctBy(formula => formula.Key)
        .Any(formula => !new Bounder(-formula, tail).Over(tail.Range).IsUnbounded);
}
