using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Copulas.Generators;

/// <summary>Proves by interval arithmetic that a piece of a generator has a value, falls and is convex at every point, or finds where it does not.</summary>
internal sealed class ConvexityProof
{
    /// <summary>
    /// Where φ'' touches 0, no bound can show its sign. Kendall's function has the slope φ φ'' / φ'^2, and φ / |φ'| is at most 1, so over a box it
    /// falls by at most the width times φ'' / φ'. A box is passed if that is no more than this, which is rounding.
    /// </summary>
    private const double Slack = 1e-16;

    private const int MostBoxes = 40_000;

    private readonly FormulaText source;
    private readonly GeneratorPiece piece;

    /// <summary>φ, φ', φ'' and φ'' / φ'; then φ' / φ, and φ'' / φ' from that; and φ'''. Each form is bounded well for other formulas.</summary>
    private readonly LogTape derivatives, byRate, third;

    public ConvexityProof(FormulaText source, GeneratorPiece piece)
    {
        (this.source, this.piece) = (source, piece);
        Expr slope = piece.Formula.Derivative(GeneratorPiece.T), curvature = slope.Derivative(GeneratorPiece.T);
        derivatives = new LogTape(piece.Formula, slope, curvature, GeneratorPiece.LogSlope(slope));
        Expr rate = GeneratorPiece.LogSlope(piece.Formula);
        byRate = new LogTape(rate, rate + GeneratorPiece.LogSlope(rate));
        third = new LogTape(curvature.Derivative(GeneratorPiece.T));
    }

    /// <summary>Throws unless the proof goes through. Wide boxes come first, so that a plain fault is found before a hard place spends the budget.</summary>
    public void Run(CancellationToken cancellation)
    {
        double[] ladder = piece.Ladder(2);
        Queue<(double Shallow, double Deep)> open = new(ladder.Zip(ladder[1..]).OrderBy(box => Math.Abs(Math.Log(box.Second))));
        for (int boxes = 0; open.TryDequeue(out (double Shallow, double Deep) box); boxes++)
        {
            cancellation.ThrowIfCancellationRequested();
            double middle = (box.Shallow + box.Deep) / 2;
            if (Holds(box.Shallow, middle, box.Deep))
            {
                continue;
            }

            if (boxes > MostBoxes || middle == box.Shallow || middle == box.Deep)
            {
                throw ExactSimException.OutOfReach(
                    $"{source} could not be proved to be falling and convex near t = {Show(middle)}.",
                    $"Check that it has a value and a slope below 0 there, and cancel what cancels in the formula.");
            }

            open.Enqueue((box.Shallow, middle));
            open.Enqueue((middle, box.Deep));
        }
    }

    /// <summary>How far t would have to move to change the formula by as much as its rounding may at this depth; NaN if there is no bound.</summary>
    public double Blur(double depth)
    {
        LogInterval[] at = derivatives.Enclose(Box(depth, depth));
        (LogInterval value, LogInterval slope) = (at[0], at[1]);
        double bySlope = slope.High.IsNegative ? ((value.High - value.Low) / -slope.High).Value : double.NaN;
        return value.Low.IsPositive ? double.MinNumber(bySlope, (value.High.Log - value.Low.Log) * Math.Abs(piece.At(depth).Run)) : bySlope;
    }

    /// <summary>Throws if the formula is shown to have no value at this depth, or to rise or be concave there.</summary>
    public void Refute(double depth) => Refute(depth, derivatives.Enclose(Box(depth, depth)));

    /// <summary>The t of a depth, as a user would write it.</summary>
    public static string Show(double depth) =>
        depth < 1e-4 ? FormattableString.Invariant($"1 - {depth:0.#e0}") : FormattableString.Invariant($"{Math.Exp(-depth):G4}");

    private static LogInterval Box(double shallow, double deep) => new(new LogNumber(1, -deep), new LogNumber(1, -shallow));

    private bool Holds(double shallow, double middle, double deep)
    {
        LogInterval box = Box(shallow, deep), centre = Box(middle, middle);
        LogInterval[] over = derivatives.Enclose(box);
        (LogInterval value, LogInterval slope, LogInterval curvature, LogInterval bend) = (over[0], over[1], over[2], over[3]);
        bool IsSlight(LogInterval quotient) => quotient.IsDefined && (quotient.High * (box.High - box.Low)).Value <= Slack;
        if (value.IsDefined && slope.High.IsNegative && (IsSlight(bend) || IsSlight(curvature / slope)))
        {
            return true;
        }

        if (value.IsDefined && value.Low.IsPositive && byRate.Enclose(box) is [{ High.IsNegative: true }, var fromRate] && IsSlight(fromRate))
        {
            return true;
        }

        // The mean value theorem gives closer bounds where terms cancel.
        LogInterval[] at = derivatives.Enclose(centre);
        Refute(middle, at);
        curvature = at[2] + (third.Enclose(box)[0] * (box - centre));
        slope = slope.High.IsNegative ? slope : at[1] + (curvature * (box - centre));
        return value.IsDefined && slope.High.IsNegative && IsSlight(curvature / slope);
    }

    private void Refute(double depth, LogInterval[] at)
    {
        string? fault =
            double.IsNaN(piece.Value(depth).Log) ? "has no value"
            : at[1].IsDefined && !at[1].Low.IsNegative ? (at[1].Low.IsPositive ? "rises" : "is level")
            : at[2].High.IsNegative && (at[2] / at[1]).Low.Value > Math.Sqrt(Slack) ? "is concave"
            : null;
        if (fault is not null)
        {
            throw ExactSimException.Invalid($"{source} {fault} at t = {Show(depth)}.", GeneratorReader.Rule);
        }
    }
}
