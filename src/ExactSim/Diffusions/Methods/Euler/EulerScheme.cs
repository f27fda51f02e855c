using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Euler;

/// <summary>
/// Euler's scheme, which is biased. It looks for a level at the end of each step and, with the bridge correction, also
/// in between, as if the step were a Brownian bridge.
/// </summary>
internal readonly struct EulerScheme(Process process, Levels levels, double stepSize, bool watchesBridges) : IGridScheme
{
    private readonly Compiled drift = process.Drift.Compiled, volatility = process.Volatility.Compiled;

    public string Name => FormattableString.Invariant($"Euler (approximate, step {stepSize}{(watchesBridges ? ", bridge-corrected" : "")})");

    public double StepSize => stepSize;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Boundary Step(ref double x, double t, double h, ref RandomStream random)
    {
        double sigma = volatility(x, t, 0);
        double next = x + (drift(x, t, 0) * h) + (sigma * Math.Sqrt(h) * random.NextNormal());
        next = Reflected(next, process.Walls);
        double upper = levels.UpperAt(t + h);
        double lower = levels.LowerAt(t + h);
        if (!double.IsFinite(next) || double.IsNaN(upper) || double.IsNaN(lower))
        {
            throw Undefined(x, t, t + h);
        }

        Boundary reached = next >= upper ? Boundary.Upper : next <= lower ? Boundary.Lower : Boundary.None;
        if (watchesBridges && reached == Boundary.None && !levels.IsOpen)
        {
            // Equation (12) of docs/cell-method.md, for each level alone.
            double scale = 2 / (sigma * sigma * h);
            reached = random.NextExponential() > (levels.UpperAt(t) - x) * (upper - next) * scale ? Boundary.Upper
                : random.NextExponential() > (x - levels.LowerAt(t)) * (next - lower) * scale ? Boundary.Lower
                : Boundary.None;
        }

        x = reached == Boundary.Upper ? upper : reached == Boundary.Lower ? lower : next;
        return reached;
    }

    // A step that would end past a wall ends at its mirror image.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Reflected(double x, Interval walls) =>
        x < walls.Low && walls.Low > levels.Lower ? Math.Min((2 * walls.Low) - x, walls.High)
        : x > walls.High && walls.High < levels.Upper ? Math.Max((2 * walls.High) - x, walls.Low)
        : x;

    private ExactSimException Undefined(double x, double t, double end)
    {
        if (levels.Moving.FirstOrDefault(moving => double.IsNaN(moving.At(0, end))) is { } level)
        {
            return ExactSimException.OutOfReach($"{level} is undefined at t = {end:G6}. Mend it, or end with an earlier -Horizon.");
        }

        return Array.Find([process.Volatility, process.Drift], part => double.IsNaN(part.At(x, t))) is { } term
            ? ExactSimException.OutOfReach(
                $"Euler's scheme stepped to x = {x:G6} at t = {t:G6}, where {term} is undefined. Say what it should be there, as in sqrt(max(x, 0)).")
            : ExactSimException.OutOfReach(
                $"Euler's scheme overflowed from x = {x:G3} at t = {t:G6}. The model explodes, or is too stiff for this -StepSize; try a smaller one.");
    }
}
