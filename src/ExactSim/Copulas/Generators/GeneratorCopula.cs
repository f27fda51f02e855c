using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;
using MathNet.Numerics;

namespace ExactSim.Copulas.Generators;

/// <summary>The copula φ⁻¹(φ(u) + φ(v)) of a user's generator φ, in two dimensions.</summary>
/// <remarks>
/// W = C(U, V) has Kendall's distribution function K(t) = t - φ(t) / φ'(t), and the share S = φ(U) / φ(W) is uniform and independent of it. So W is
/// drawn by inversion, and then U = φ⁻¹(S φ(W)) and V = φ⁻¹((1 - S) φ(W)). K has an atom at each kink, and at 0 if φ and its slope are finite there:
/// those are the copula's singular part. Tables only propose each inverse, which is then checked against the formula and, if it fails, solved for.
/// </remarks>
internal sealed class GeneratorCopula : Copula
{
    /// <summary>A proposed inverse stands if it is right for a uniform that differs by no more than this share.</summary>
    private const double Tolerance = 1e-12;

    /// <summary>The tables of φ⁻¹ start from log φ(0), near which it is steep, unless that is further than this above log φ(1/2).</summary>
    private const double FarthestOrigin = 16;

    private readonly GeneratorPiece[] pieces;
    private readonly double[] shallowEnds;
    private readonly Atom[] atoms;
    private readonly GeneratorPoint bottom, top;
    private readonly double origin;
    private readonly QuantileTable depthOfLevel;
    private readonly BinadeTable aboveOrigin, belowOrigin;

    /// <param name="pieces">From <see cref="GeneratorReader"/>.</param>
    /// <param name="theta">The constant of that name, if -Theta gave it.</param>
    public GeneratorCopula(GeneratorPiece[] pieces, double? theta)
    {
        this.pieces = pieces;
        shallowEnds = Array.ConvertAll(pieces, piece => piece.Shallowest);
        (bottom, top) = (pieces[0].At(pieces[0].Deepest), pieces[^1].At(pieces[^1].Shallowest));

        // Below the first piece φ follows its tangent, and above the last its chord.
        var atZero = new Atom(0, bottom.Kendall.Lower, bottom.LogValue + Elementary.Log1P(bottom.Place.Lower / bottom.Run));
        IEnumerable<Atom> atKinks =
            from pair in pieces.Zip(pieces[1..])
            let right = pair.Second.At(pair.Second.Deepest)
            select new Atom(pair.First.At(pair.First.Shallowest).Kendall.Lower, right.Kendall.Lower, right.LogValue);
        atoms = [atZero, .. atKinks, new Atom(top.Kendall.Lower, 1, top.LogValue)];
        origin = Math.Min(atZero.LogValue, LogValue(Math.Log(2)) + FarthestOrigin);
        depthOfLevel = QuantileTable.OfSmooth(p => SolveLevel(Tails.FromLower(p)), p => SolveLevel(Tails.FromUpper(p)));
        aboveOrigin = BinadeTable.OfSmooth(rise => SolveValue(origin + rise));
        belowOrigin = BinadeTable.OfSmooth(fall => SolveValue(origin - fall));
        Description = new(CopulaFamily.Archimedean, 2, 1 - (4 * pieces.Sum(IntegralOfRun)), theta, null, null);
    }

    public override CopulaDescription Description { get; }

    public override void Draw(ref RandomStream random, Span<Tails> point)
    {
        double logSum = LogValueOfLevel(Tails.FromLower(random.NextUniform())), share = random.NextUniform();
        point[0] = Inverse(logSum + Math.Log(share));
        point[1] = Inverse(logSum + Math.Log(1 - share));
    }

    // Kendall's tau is 4 E W - 1, which is 1 + 4 times the integral of φ / φ'.
    private static double IntegralOfRun(GeneratorPiece piece)
    {
        double[] ladder = piece.Ladder(2);
        double Over(double shallow, double deep) => Integrate.GaussKronrod(
            depth => piece.At(depth).Run * Math.Exp(-depth), shallow, deep, 1e-13 / (Math.Exp(-shallow) * (deep - shallow)), maximumDepth: 10);
        return ladder.Zip(ladder[1..], Over).Sum();
    }

    // How far a level is beyond K at a point, judged in its smaller tail.
    private static double Excess(Tails level, GeneratorPoint point) =>
        level.Lower < level.Upper ? level.Lower - point.Kendall.Lower : point.Kendall.Upper - level.Upper;

    /// <summary>log φ(W), where K(W) reaches this level.</summary>
    private double LogValueOfLevel(Tails level)
    {
        foreach (Atom atom in atoms)
        {
            if (level.Lower > atom.From && level.Lower <= atom.To)
            {
                return atom.LogValue;
            }
        }

        GeneratorPoint point = At(depthOfLevel.At(level));
        double size = Math.Max(Math.Min(level.Lower, level.Upper), Math.Min(point.Depth, point.Run));
        return Math.Abs(Excess(level, point)) <= Tolerance * size ? point.LogValue : LogValue(SolveLevel(level));
    }

    /// <summary>φ⁻¹, from the logarithm of its argument.</summary>
    private Tails Inverse(double logValue)
    {
        if (logValue <= top.LogValue)
        {
            return Tails.FromUpper(top.Place.Upper * Math.Exp(logValue - top.LogValue));
        }

        if (logValue >= bottom.LogValue)
        {
            return Tails.FromLower(Math.Max(double.Epsilon, bottom.Place.Lower - (bottom.Run * Elementary.ExpM1(logValue - bottom.LogValue))));
        }

        double depth = logValue > origin ? aboveOrigin.At(logValue - origin) : belowOrigin.At(origin - logValue);
        bool stands = Math.Abs(LogValue(depth) - logValue) <= Tolerance * (1 + (Math.Abs(logValue) / 8));
        return Tails.FromHazard(stands ? depth : SolveValue(logValue)).Swapped;
    }

    private double SolveLevel(Tails level) => RisingRoot.Of(depth => Excess(level, At(depth)), top.Depth, bottom.Depth);

    private double SolveValue(double logValue) => RisingRoot.Of(depth => LogValue(depth) - logValue, top.Depth, bottom.Depth);

    private GeneratorPoint At(double depth) => PieceAt(ref depth).At(depth);

    private double LogValue(double depth) => PieceAt(ref depth).Value(depth).Log;

    // A depth in the margin of a kink is moved to the piece's end.
    private GeneratorPiece PieceAt(ref double depth)
    {
        int index = 0;
        while (index < pieces.Length - 1 && depth < shallowEnds[index])
        {
            index++;
        }

        depth = Math.Min(depth, pieces[index].Deepest);
        return pieces[index];
    }

    /// <summary>The levels of K, above From and up to To, that one value of W has; and log φ there.</summary>
    private readonly record struct Atom(double From, double To, double LogValue);
}
