using System.Collections.Concurrent;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Analysis;

/// <summary>
/// The line between the walls and the fixed levels, cut wherever x makes the drift jump, or the volatility jump, bend or vanish.
/// The cuts come from the formulas' structure. Pieces are made outward from the start as they are needed, since floor(x) has no end of them.
/// </summary>
internal sealed class Partition
{
    /// <summary>This many pieces to either side are looked at before any draw.</summary>
    public const int PiecesSurveyed = 32;

    private const int MaxBoxes = 20_000, MaxPieces = 100_000;
    private const double Farthest = 1e150;

    /// <summary>A piece runs past at most this many mild switches to a side, of which at most the second many change its formulas.</summary>
    private const int MaxSwitchesPassed = 24, MaxJoins = 3;

    /// <summary>A Bessel process of a higher dimension than this never reaches zero.</summary>
    private const double CriticalDimension = 2 + 1e-9;

    /// <summary>Without a horizon, formulas are compared over this much time.</summary>
    private const double LongTime = 100;

    private readonly StoppedProcess stopped;
    private readonly SwitchSearch search;
    private readonly ConcurrentDictionary<int, Piece> pieces = [];

    public Partition(StoppedProcess stopped)
    {
        this.stopped = stopped;
        Process process = stopped.Process;
        IEnumerable<Expr> roots =
            from node in Expr.InOrder(process.Volatility.Expr.Substitute(Coefficient.T, process.InitialTime))
            let isRoot = node.Function == Function.Sqrt || (node.Op == Op.Power && node[1].IsConstant && !double.IsInteger(node[1].Value))
            let operand = isRoot ? node[0] : RemovableSingularities.DenominatorOf(node)
            where operand is not null
            select Expr.Apply(Op.Less, 0, operand);
        IEnumerable<Expr> steps = SwitchingFunction.StepsOf(process.Drift.Expr, process.Volatility.Expr).Where(step => !step.DependsOn(Coefficient.T));
        search = new SwitchSearch(Coefficient.X, steps.Concat(roots), MaxBoxes);
        First = pieces[0] = FirstPiece();
    }

    /// <summary>The start's piece.</summary>
    public Piece First { get; }

    /// <summary>The times over which formulas are compared.</summary>
    public Interval Times => new(stopped.Times.Low, stopped.Times.Low + (double.IsFinite(stopped.Duration) ? stopped.Duration : LongTime));

    /// <summary>The next piece on one side; null if no switch ends this one there.</summary>
    public Piece? Beside(Piece piece, int side)
    {
        PieceEnd end = piece.End(side);
        if (end.Kind != EndKind.Switch)
        {
            return null;
        }

        // A piece on the way back to the start has been made already.
        return Math.Abs(piece.Number) < MaxPieces ? pieces.GetOrAdd(piece.Number + side, Make) : throw ExactSimException.Limit(
            $"{stopped.Process.Drift} and {stopped.Process.Volatility} change branch more than {MaxPieces:N0} times before x = {end.Place:G6}.",
            $"Put a level before that place.");

        Piece Make(int number) => Onward(number, side, new PieceEnd(EndKind.Switch, end.Place), end.Beyond);
    }

    /// <summary>Whether paths can be reflected or passed on at this end of a piece.</summary>
    public bool IsJunction(Piece piece, int side) =>
        piece.End(side).Kind is EndKind.Wall or EndKind.Switch && piece.IsRegular(side) && Beside(piece, side)?.IsRegular(-side) != false;

    /// <summary>The pieces from the start's outward on one side, as far as the survey goes and paths could diffuse.</summary>
    public IEnumerable<Piece> Outward(int side)
    {
        Interval level = side > 0 ? stopped.Levels.UpperOver(Times) : -stopped.Levels.LowerOver(Times);
        Piece? piece = First;
        for (int count = 0; count < PiecesSurveyed && piece is not null && !(side * piece.End(side).Place > level.High); count++)
        {
            yield return piece;
            piece = piece.IsRegular(side) && Beside(piece, side) is { } next && next.IsRegular(-side) ? next : null;
        }
    }

    /// <summary>Whether a wall, a break or a zero that paths reach was found. If one lies beyond the survey, a smooth method refuses it there.</summary>
    public bool IsRough() => ((int[])[1, -1]).Any(side => Outward(side).Any(piece => IsRoughEnd(piece, side)));

    /// <summary>The terms that jump from one branch to another at a place, and those that have a kink there. Each is as it is in the first.</summary>
    public (Coefficient[] Jumps, Coefficient[] Kinks) Changes(Process near, Process far, double place)
    {
        bool AreSame(Expr one, Expr other) => one.Is(other) || AreSameOver(Times, one.Substitute(Coefficient.X, place), other.Substitute(Coefficient.X, place));
        (Coefficient Near, Expr Far)[] terms = [(near.Drift, far.Drift.Expr), (near.Volatility, far.Volatility.Expr)];
        Coefficient[] jumps = [.. terms.Where(pair => !AreSame(pair.Near.Expr, pair.Far)).Select(pair => pair.Near)];
        IEnumerable<Coefficient> kinks = terms
            .Where(pair => !AreSame(pair.Near.Expr.Derivative(Coefficient.X), pair.Far.Derivative(Coefficient.X)))
            .Select(pair => pair.Near);
        return (jumps, [.. kinks.Except(jumps)]);
    }

    /// <summary>Whether two formulas in t are proved to agree, to within rounding, at these times.</summary>
    public static bool AreSameOver(Interval times, Expr one, Expr other) =>
        one.Is(other) || Continuity.Holds(Expr.If(Expr.Apply(Op.Less, Coefficient.X, 1), one, other), new Interval(0, 2), times);

    /// <summary>Bounds on the Bessel dimension at a zero, over <see cref="Times"/>.</summary>
    public Extent Dimension(BesselForm zero) => RangeFinder.Over(zero.Dimension, 0, Times);

    private bool IsRoughEnd(Piece piece, int side)
    {
        PieceEnd end = piece.End(side);
        if (piece.Zero(side) is { } zero)
        {
            return end.Place == stopped.Process.InitialValue || end.Kind == EndKind.Wall || !(Dimension(zero).Bounds.Low > CriticalDimension);
        }

        return end.Kind == EndKind.Wall || (end.Kind == EndKind.Switch && piece.IsRegular(side) && Beside(piece, side) is { } next
            && next.IsRegular(-side) && !IsMild(piece.Process, next.Process, end.Place));
    }

    // Cells cross a kink in the drift, and any switch at which less changes than that.
    private bool IsMild(Process near, Process far, double place) =>
        Piece.IsRegularAt(near, place, 1) && Piece.IsRegularAt(far, place, 1)
        && Changes(near, far, place) is ([], var kinks) && !kinks.Contains(near.Volatility);

    private Piece Onward(int number, int side, PieceEnd behind, double from)
    {
        (PieceEnd ahead, Process branch) = Extend(BranchAt(from), from, side);
        return side > 0 ? new Piece(stopped, number, behind, ahead, branch) : new Piece(stopped, number, ahead, behind, branch);
    }

    private Process BranchAt(double x) =>
        stopped.Process with { Drift = stopped.Process.Drift.BranchAt(x), Volatility = stopped.Process.Volatility.BranchAt(x) };

    // Runs on from a point, past a limited number of mild switches, whose branches are joined to the formulas so far.
    private (PieceEnd End, Process Branch) Extend(Process joined, double from, int side)
    {
        Process near = BranchAt(from);
        PieceEnd end = EndFrom(from, side);
        for (int passed = 0, joins = 0; passed < MaxSwitchesPassed && joins < MaxJoins && end.Kind == EndKind.Switch; passed++)
        {
            Process far = BranchAt(end.Beyond);
            if (!IsMild(near, far, end.Place))
            {
                break;
            }

            Expr isPast = side > 0 ? Expr.Apply(Op.Less, end.Place, Coefficient.X) : Expr.Apply(Op.Less, Coefficient.X, end.Place);
            Coefficient Join(Func<Process, Coefficient> term) =>
                term(near).Expr.Is(term(far).Expr) ? term(joined) : term(joined).With(Expr.If(isPast, term(far).Expr, term(joined).Expr));
            joins += near.Drift.Expr.Is(far.Drift.Expr) && near.Volatility.Expr.Is(far.Volatility.Expr) ? 0 : 1;
            joined = joined with { Drift = Join(process => process.Drift), Volatility = Join(process => process.Volatility) };
            near = far;
            end = EndFrom(end.Beyond, side);
        }

        return (end, joined);
    }

    // A start on a switch or a wall belongs to the side on which there is noise or, if both have it, to which the drift points.
    private Piece FirstPiece()
    {
        Process process = stopped.Process;
        double start = process.InitialValue;
        if (search.At(start, 1) is null)
        {
            (PieceEnd lower, Process below) = Extend(BranchAt(start), start, -1);
            (PieceEnd upper, Process both) = Extend(below, start, 1);
            return new Piece(stopped, 0, lower, upper, both);
        }

        int preferred = process.Drift.At(start, process.InitialTime) < 0 ? -1 : 1;
        Piece[] sides =
        [
            .. from side in (int[])[preferred, -preferred]
               where start != Limit(side).Place
               let behind = Limit(-side).Place == start ? Limit(-side) : new PieceEnd(EndKind.Switch, start, search.At(start, -side)!.Beyond)
               select Onward(0, side, behind, search.At(start, side)!.Beyond),
        ];
        return Array.Find(sides, piece => piece.HasNoise) ?? sides[0];
    }

    private PieceEnd EndFrom(double from, int side)
    {
        PieceEnd limit = Limit(side);
        double last = double.IsFinite(limit.Place) ? limit.Place : side * Math.Max(Farthest, 2 * Math.Abs(from));
        Switch? found = side * (last - from) > 0 ? search.Next(from, last) : null;
        return found is null || side * (found.Beyond - last) >= 0
            ? limit
            : new PieceEnd(found.IsIsolated ? EndKind.Switch : EndKind.Undecided, found.Place, found.Beyond);
    }

    private PieceEnd Limit(int side)
    {
        Levels levels = stopped.Levels;
        double wall = side > 0 ? stopped.Process.Walls.High : stopped.Process.Walls.Low;
        bool isFixed = (side > 0 ? levels.MovingUpper : levels.MovingLower) is null;
        double level = !isFixed ? side * double.PositiveInfinity : side > 0 ? levels.Upper : levels.Lower;
        return side * wall < side * level ? new(EndKind.Wall, wall) : new(double.IsFinite(level) ? EndKind.Level : EndKind.Open, level);
    }
}
