using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.ClosedForms;

/// <summary>What a transition needs to know of one interval of time, worked out once. Each transition says what the numbers mean.</summary>
internal readonly record struct Stride(double Growth, double Shift, double Spread);

/// <summary>The law of a diffusion's state after a given time, in closed form.</summary>
internal abstract class Transition
{
    public abstract string Name { get; }

    /// <summary>The closed form for a model's drift and volatility, however they are arranged; null if there is none.</summary>
    public static Transition? Recognize(JumpDiffusionModel model) =>
        Recognize(model, positive: false) ?? (model.InitialValue >= 0 ? Recognize(model, positive: true) : null);

    public abstract Stride Over(double time);

    public abstract double Move(double x, in Stride stride, ref RandomStream random);

    /// <summary>Whether the closed form holds from this state.</summary>
    public virtual bool Admits(double x) => x >= 0;

    /// <summary>One path through successive strides, in a form that <see cref="Finish"/> turns into states.</summary>
    public virtual void Trace(double start, ReadOnlySpan<Stride> strides, Span<double> values, ref RandomStream random)
    {
        for (int i = 0; i < strides.Length; i++)
        {
            values[i] = start = Move(start, strides[i], ref random);
        }
    }

    /// <summary>Finishes many traced paths at once, so that their exponentials and powers can use vector instructions.</summary>
    public virtual void Finish(double start, Span<double> values)
    {
    }

    /// <summary>The integral of exp(rate s) from 0 to this time.</summary>
    protected static double Accrued(double rate, double time) => rate * time == 0 ? time : Elementary.ExpM1(rate * time) / rate;

    private static Transition? Recognize(JumpDiffusionModel model, bool positive)
    {
        if (PowerSum.Expand(model.Mu.Expr, Coefficient.X, positive) is not { } drift || !drift.HasOnly(0, 1)
            || PowerSum.Expand(model.Sigma.Expr, Coefficient.X, positive) is not { Terms.Count: <= 1 } volatility)
        {
            return null;
        }

        (double constant, double slope, double sigma) = (drift[0], drift[1], volatility.Single?.Coefficient ?? 0);
        return (volatility.Single?.Power ?? 0) switch
        {
            // A constant volatility carries paths across zero, so the form must hold on both sides.
            0 => positive ? null : new GaussianTransition(constant, slope, sigma, isGeometric: false, needsPositive: false),
            1 when constant == 0 => new GaussianTransition(slope - (sigma * sigma / 2), 0, sigma, isGeometric: true, positive),
            < 1 and var power when positive && constant == 0 => new CevTransition(slope, sigma, power),
            0.5 when constant > 0 => new CirTransition(constant, slope, sigma),
            _ => null,
        };
    }
}
