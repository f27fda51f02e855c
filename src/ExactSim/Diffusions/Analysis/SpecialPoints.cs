using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Analysis;

/// <summary>Lists a problem's special points for the user, as far as the survey goes, and says what happens at each.</summary>
internal sealed class SpecialPoints(StoppedProcess stopped)
{
    private readonly Partition partition = new(stopped);

    private Process Process => stopped.Process;

    private IEnumerable<Coefficient> Terms => [Process.Drift, Process.Volatility, .. Process.Rates, .. stopped.Levels.Moving];

    /// <summary>Those in x and then those in t, each in order.</summary>
    public SpecialPoint[] List() =>
        [.. Ends(-1).Concat(Ends(1)).Concat(Limits()).Concat(Terms.SelectMany(BreaksOf)).OrderByDescending(point => point.Variable)
            .ThenBy(point => point.Place)];

    private IEnumerable<SpecialPoint> Ends(int side) => partition.Outward(side).Select(piece => EndOf(piece, side)).OfType<SpecialPoint>();

    private SpecialPoint? EndOf(Piece piece, int side)
    {
        PieceEnd end = piece.End(side);
        if (piece.Zero(side) is { } zero)
        {
            return new("x", end.Place, "Volatility", "Zero", EffectOf(zero, isWatched: end.Kind == EndKind.Level));
        }

        if (end.Kind is EndKind.Open or EndKind.Level)
        {
            return null;
        }

        if (!piece.IsRegular(side) || (end.Kind != EndKind.Wall && partition.Beside(piece, side)?.IsRegular(-side) != true))
        {
            bool vanishes = !(Math.Abs(Process.Volatility.At(end.Place, Process.InitialTime)) > 0) || BesselForm.OrderAt(piece.Process, end.Place, -side) > 0;
            return new("x", end.Place, vanishes ? "Volatility" : "Drift, Volatility", vanishes ? "Zero" : "Fault", "the run is refused if paths can get there");
        }

        if (end.Kind == EndKind.Wall)
        {
            return new("x", end.Place, side > 0 ? "UpperWall" : "LowerWall", "Wall", "paths are reflected, and a jump past it lands on it");
        }

        Process far = partition.Beside(piece, side)!.Process;
        (Coefficient[] jumps, Coefficient[] kinks) = partition.Changes(piece.Process, far, end.Place);
        double near = Math.Abs(piece.Process.Volatility.At(end.Place, Process.InitialTime));
        double onward = near / (near + Math.Abs(far.Volatility.At(end.Place, Process.InitialTime)));
        string effect = FormattableString.Invariant($"paths cross it, and an excursion from it goes upward with chance {(side > 0 ? onward : 1 - onward):G4}");
        string terms = string.Join(", ", (jumps.Length > 0 ? jumps : kinks).Select(term => term.Name));
        return terms.Length == 0 ? null : new("x", end.Place, terms, jumps.Length > 0 ? "Jump" : "Kink", effect);
    }

    private string EffectOf(BesselForm zero, bool isWatched)
    {
        Extent extent = partition.Dimension(zero);
        Interval seen = extent.Bounds.IsBounded ? extent.Bounds : extent.Seen;
        string dimension = seen.Width > 0
            ? FormattableString.Invariant($"Bessel dimension {seen.Low:G4} to {seen.High:G4}")
            : FormattableString.Invariant($"Bessel dimension {seen.Low:G4}");
        return seen.Low >= 2 ? $"paths never reach it ({dimension})"
            : isWatched ? $"paths reach it, and stop at the level there ({dimension})"
            : zero.Absorbs ? "paths reach it and stay there, since the drift vanishes too"
            : seen.Low < 0 ? $"the drift points out through it ({dimension}), so it needs a level"
            : $"paths reach it and leave it at once ({dimension})";
    }

    private IEnumerable<SpecialPoint> Limits() =>
        from term in Terms
        from limit in term.Limits
        let isTime = limit.Variable.Is(Coefficient.T)
        where !isTime || stopped.Times.Contains(limit.Place)
        select new SpecialPoint(isTime ? "t" : "x", limit.Place, term.Name, "Limit", "the formula is 0/0 there, and takes its limit");

    private IEnumerable<SpecialPoint> BreaksOf(Coefficient term)
    {
        IEnumerable<Expr> steps = SwitchingFunction.StepsOf(term.Expr).Where(step => !step.DependsOn(Coefficient.X));
        var search = new SwitchSearch(Coefficient.T, steps, maxBoxes: 2000);
        Interval times = partition.Times;
        Switch? found = search.Next(search.At(times.Low, 1)?.Beyond ?? times.Low, times.High);
        for (int count = 0; count < Partition.PiecesSurveyed && found is { IsIsolated: true }; count++)
        {
            bool jumps = !Continuity.Holds(term.Expr, partition.First.Process.InitialValue, Interval.Between((2 * found.Place) - found.Beyond, found.Beyond));
            string effect = jumps && stopped.Levels.Moving.Contains(term) ? "a path that the level leaps past has hit then" : "a step ends there";
            yield return new("t", found.Place, term.Name, jumps ? "Jump" : "Kink", effect);
            found = found.Beyond < times.High ? search.Next(found.Beyond, times.High) : null;
        }
    }
}
