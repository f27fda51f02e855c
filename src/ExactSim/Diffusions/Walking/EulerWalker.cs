using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Walking;

/// <summary>
/// Euler's scheme, which is biased. It looks for a level at the end of each step and, with the bridge correction, also
/// in between, as if the step were a Brownian bridge. Jumps come at the end of the step in which their hazard runs out.
/// </summary>
internal sealed class EulerWalker(Course course, double stepSize, bool watchesBridges) : PathWalker(course)
{
    private readonly Compiled drift = course.Model.Mu.Compiled, volatility = course.Model.Sigma.Compiled;

    public override string Method => FormattableString.Invariant($"Euler (approximate, step {stepSize}{(watchesBridges ? ", bridge-corrected" : "")})");

    public override string Description => Method;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        double from = path.Elapsed, hazard = random.NextExponential();
        for (long steps = 1; path.Elapsed < until; steps++)
        {
            if (CountStep(ref path))
            {
                Check(path.Steps, path.X, path.Elapsed, cancellation);
            }

            // A last step that rounding alone would leave over joins the one before it.
            double end = from + (steps * stepSize) < until - (1e-9 * stepSize) ? from + (steps * stepSize) : until;
            double x = path.X, t = Model.InitialTime + path.Elapsed, h = end - path.Elapsed, sigma = volatility(x, t, 0);
            double next = x + (drift(x, t, 0) * h) + (sigma * Math.Sqrt(h) * random.NextNormal());
            double upper = Corridor.UpperAt(t + h), lower = Corridor.LowerAt(t + h);
            if (!double.IsFinite(next) || double.IsNaN(upper) || double.IsNaN(lower))
            {
                throw Undefined(x, t, t + h);
            }

            Boundary reached = next >= upper ? Boundary.Upper : next <= lower ? Boundary.Lower : Boundary.None;
            if (watchesBridges && reached == Boundary.None && !Corridor.IsOpen)
            {
                double scale = 2 / (sigma * sigma * h);
                reached = random.NextExponential() > (Corridor.UpperAt(t) - x) * (upper - next) * scale ? Boundary.Upper
                    : random.NextExponential() > (x - Corridor.LowerAt(t)) * (next - lower) * scale ? Boundary.Lower
                    : Boundary.None;
            }

            (path.X, path.Elapsed) = (reached == Boundary.Upper ? upper : reached == Boundary.Lower ? lower : next, end);
            hazard -= (Model.Jumps?.RateWithin(double.MaxValue, x, t, Model) ?? 0) * h;
            for (; hazard <= 0 && reached == Boundary.None; hazard += random.NextExponential())
            {
                if (CountStep(ref path))
                {
                    Check(path.Steps, path.X, path.Elapsed, cancellation);
                }

                reached = Jump(ref path, ref random);
            }

            if (reached != Boundary.None)
            {
                return reached;
            }
        }

        return Boundary.None;
    }

    private ExactSimException Undefined(double x, double t, double end) =>
        Array.Find([Corridor.MovingUpper, Corridor.MovingLower], level => level is not null && double.IsNaN(level.At(0, end))) is { } level
            ? ExactSimException.OutOfReach($"{level} is undefined at t = {end:G6}. Mend it, or end with an earlier -Horizon.")
        : Array.Find([Model.Sigma, Model.Mu], term => double.IsNaN(term.At(x, t))) is { } term
            ? ExactSimException.OutOfReach($"Euler's scheme stepped to x = {x:G6} at t = {t:G6}, where {term} is undefined. Say what it should be there, as in sqrt(max(x, 0)).")
        : ExactSimException.OutOfReach($"Euler's scheme overflowed from x = {x:G3} at t = {t:G6}. The model explodes, or is too stiff for this -StepSize; try a smaller one.");
}
