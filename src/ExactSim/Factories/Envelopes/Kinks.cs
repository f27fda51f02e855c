using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Factories.Envelopes;

/// <summary>A place where a formula changes from one piece to another, and the jump in its slope there.</summary>
internal readonly record struct Kink(double Place, double Jump);

/// <summary>Finds every place in [0, 1] where a formula changes piece, by bisection on interval bounds.</summary>
internal static class Kinks
{
    private const int MaxSteps = 2_000_000;

    /// <summary>A place is known to within the first width, and rounding may blur it over the second.</summary>
    private const double Finest = 2.3e-16, Blur = 1e-13;

    /// <summary>Across a place, a function may change by this much through its slope and rounding. More is a ramp, which no kink describes.</summary>
    private const double MostChange = 1e-11;

    /// <summary>A change below this is rounding, and no jump.</summary>
    private const double Rounding = 1e-14;

    /// <summary>A box in which the function may have no value is halved down to this width, in case that hides a switch.</summary>
    private const double FinestDoubt = 1.0 / 1024;

    /// <summary>The kinks, or null if the function jumps or they cannot be told apart.</summary>
    public static List<Kink>? Of(Expr f, Expr slope)
    {
        Tape values = new(f), slopes = new(slope);
        if (Places(f, slope) is not { } places || places.Exists(place => !(values.Enclose(place).Width <= MostChange) || Jumps(f, place)))
        {
            return null;
        }

        // The slopes on the two sides say all about a place, now that nothing is left to happen within it.
        double SlopeJump(Interval place) => place.Low == 0 || place.High == 1 ? 0 : slopes.Evaluate(place.High) - slopes.Evaluate(place.Low);
        return places.ConvertAll(place => new Kink(place.Middle, SlopeJump(place)));
    }

    /// <summary>A place inside (0, 1) where the function jumps, if one is found.</summary>
    public static double? FirstJump(Expr f)
    {
        var values = new Tape(f);
        return Places(f)?.Where(place => place.Low > 0 && place.High < 1 && values.Enclose(place).IsBounded && Jumps(f, place))
            .Select(place => (double?)place.Middle)
            .FirstOrDefault();
    }

    private static bool Jumps(Expr f, Interval place)
    {
        // Continuity measures a gap against the function's size, so it is given more than the place itself, where the function may be 0.
        return new Tape(f).Enclose(place).Width > Rounding && !Continuity.Holds(f + 1, place);
    }

    // Tiny boxes, in order, outside which no comparison in the formulas changes.
    private static List<Interval>? Places(params Expr[] formulas)
    {
        var tape = new Tape(formulas);
        var bounds = new Interval[formulas.Length];
        List<Interval> places = [];
        Stack<Interval> open = new([new Interval(0, 1)]);
        for (int steps = 0; open.TryPop(out Interval box); steps += tape.Steps.Length)
        {
            tape.EncloseAll([box], bounds);
            if (steps > MaxSteps)
            {
                return null;
            }

            if (!Array.Exists(bounds, bound => bound.Doubts.HasFlag(Doubts.Switch) || (bound.Doubts.HasFlag(Doubts.Undefined) && box.Width > FinestDoubt)))
            {
                continue;
            }

            if (box.Width > Finest)
            {
                open.Push(new Interval(box.Middle, box.High));
                open.Push(new Interval(box.Low, box.Middle));
                continue;
            }

            // One more step each way puts both ends clear of the change.
            Interval padded = new Interval(box.Low - Finest, box.High + Finest).Within(0, 1);
            if (places.Count > 0 && padded.Low <= places[^1].High)
            {
                places[^1] = places[^1].Hull(padded);
            }
            else
            {
                places.Add(padded);
            }
        }

        return places.TrueForAll(place => place.Width < Blur) ? places : null;
    }
}
