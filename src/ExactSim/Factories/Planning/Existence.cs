using ExactSim.Factories.Envelopes;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Factories.Planning;

/// <summary>A place where a function is, to within rounding, at or beyond 0 or 1.</summary>
internal sealed record Contact(double Place, double Value, bool IsBeyond);

/// <summary>
/// What rules out any factory for a function on (0, 1), by the theorem of Keane and O'Brien (1994). A search proposes places, and only
/// what interval arithmetic confirms there is reported. Finding nothing proves nothing, and no factory is ever accepted on the strength of it.
/// </summary>
internal sealed class Existence
{
    private const int Points = 512;
    private const double Rounding = 1e-15;

    private readonly Tape tape;

    public Existence(Expr f)
    {
        tape = new Tape(f);
        Gap = Places().Where(p => double.IsNaN(tape.Evaluate(p)) && double.IsNaN(tape.Evaluate(p + 1e-9))).Select(p => (double?)p).FirstOrDefault();
        Jump = Kinks.FirstJump(f);
        Floor = Find(0, 1);
        Ceiling = Find(1, -1);
    }

    /// <summary>A place where the function has no value.</summary>
    public double? Gap { get; }

    public double? Jump { get; }

    /// <summary>Where it reaches 0 inside (0, 1), or passes it.</summary>
    public Contact? Floor { get; }

    /// <summary>Where it reaches 1 inside (0, 1), or passes it.</summary>
    public Contact? Ceiling { get; }

    private static IEnumerable<double> Places() => Enumerable.Range(0, Points + 1).Select(i => Math.Clamp((double)i / Points, 1e-6, 1 - 1e-6));

    private Contact? Find(double level, int inward)
    {
        double Room(double p) => tape.Evaluate(p) is var value && double.IsNaN(value) ? double.PositiveInfinity : inward * (value - level);
        Interval Certain(double p) => inward * (tape.Enclose(p) - level);

        double[] places = [.. Places()], rooms = Array.ConvertAll(places, Room);
        double[] dips = [.. Enumerable.Range(1, Points - 1)
            .Where(i => rooms[i] < rooms[i - 1] && rooms[i] <= rooms[i + 1])
            .OrderBy(i => rooms[i]).Take(8)
            .Select(i => Lowest(Room, places[i - 1], places[i + 1]))];

        // A value that is merely tiny, as exp(-1/p) is near 0, is no contact: it must be exactly at the level, or dip to it from both sides.
        const double Aside = 0.1, LeastRise = 1e-9;
        bool RisesBeside(double p) => Math.Min(Room(Math.Max(p - Aside, p / 2)), Room(Math.Min(p + Aside, (1 + p) / 2))) > LeastRise;
        bool Touches(double p) =>
            Certain(p) is { IsBounded: true } room && (room.Magnitude == 0 || (dips.Contains(p) && room.Low <= Rounding && RisesBeside(p)));

        Contact? At(IEnumerable<double> found, bool isBeyond) => found.Select(p => new Contact(p, tape.Evaluate(p), isBeyond)).FirstOrDefault();
        IEnumerable<double> all = dips.Concat(places.Where((_, i) => i % 64 == 0 && i % Points != 0)).Concat(places);
        return At(all.Where(p => Certain(p) is { Doubts: Doubts.None or Doubts.Switch, High: < -Carrier.Rounding }), true) ?? At(all.Where(Touches), false);
    }

    private static double Lowest(Func<double, double> function, double low, double high)
    {
        for (int step = 0; step < 90; step++)
        {
            double third = (high - low) / 3;
            (low, high) = function(low + third) <= function(high - third) ? (low, high - third) : (low + third, high);
        }

        return (low + high) / 2;
    }
}
