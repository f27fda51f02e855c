using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>Kou's (2002) law: an exponential step from a centre, up or down, with a scale for each side. Laplace's law is its symmetric case.</summary>
internal sealed class DoubleExponential(double centre, double pUp, double scaleUp, double scaleDown) : Distribution
{
    private readonly double pDown = 1 - pUp;

    public override double Mean => centre + ((pUp * scaleUp) - (pDown * scaleDown));

    public override double Variance =>
        (pUp * scaleUp * scaleUp) + (pDown * scaleDown * scaleDown) + (pUp * pDown * (scaleUp + scaleDown) * (scaleUp + scaleDown));

    private protected override (double Low, double High) Support =>
        (pDown == 0 ? centre : double.NegativeInfinity, pUp == 0 ? centre : double.PositiveInfinity);

    internal override double Draw(ref RandomStream random) => centre + (random.NextExponential() * (random.NextUniform() < pUp ? scaleUp : -scaleDown));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        Span<double> uniforms = stackalloc double[LaneStream.Block];
        lanes.FillExponential(values);
        lanes.FillUniform(uniforms);
        Span<Vector<double>> draws = values.Vectors(), sides = uniforms.Vectors();
        Vector<double> origin = new(centre), chance = new(pUp), up = new(scaleUp), down = new(-scaleDown);
        for (int i = 0; i < draws.Length; i++)
        {
            draws[i] = origin + (draws[i] * Vector.ConditionalSelect(Vector.LessThan(sides[i], chance), up, down));
        }
    }

    private protected override double LogDensityAt(double x) => x >= centre && pUp > 0
        ? Math.Log(pUp) - Math.Log(scaleUp) - ((x - centre) / scaleUp)
        : Math.Log(pDown) - Math.Log(scaleDown) - ((centre - x) / scaleDown);

    private protected override Tails TailsAt(double x) =>
        x >= centre ? Side(pUp, pDown, (x - centre) / scaleUp) : Side(pDown, pUp, (centre - x) / scaleDown).Swapped;

    private protected override double QuantileAt(Tails tails) => (tails.Lower < 0.5 ? tails.Lower > pDown : tails.Upper < pUp)
        ? centre + (scaleUp * Distance(pUp, pDown, tails))
        : centre - (scaleDown * Distance(pDown, pUp, tails.Swapped));

    private protected override Truncation Truncate(double low, double high)
    {
        double anchor = Math.Clamp(centre, low, high);
        Hump Up(double height) => new(new Axis.Linear(anchor, scaleUp), Profile.Line(-1), anchor, high, height);
        Hump Down(double height) => new(new Axis.Linear(anchor, scaleDown), Profile.Line(1), low, anchor, height);
        return low >= centre ? new SmoothTruncation(low, high, () => Math.Log(pUp) - ((low - centre) / scaleUp), Up(1))
            : high <= centre ? new SmoothTruncation(low, high, () => Math.Log(pDown) - ((centre - high) / scaleDown), Down(1))
            : new SmoothTruncation(low, high, () => 0, Down(pDown), Up(pUp));
    }

    // The tails at a distance into one side, seen as if it were the upper side; and the inverse.
    private static Tails Side(double share, double rest, double distance) => new(rest - (share * Elementary.ExpM1(-distance)), share * Math.Exp(-distance));

    private static double Distance(double share, double rest, Tails tails) =>
        Hazard(new Tails(tails.Lower < 0.5 ? (tails.Lower - rest) / share : 1 - (tails.Upper / share), tails.Upper / share));
}
