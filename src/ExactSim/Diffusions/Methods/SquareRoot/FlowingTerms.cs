using ExactSim.Diffusions.Methods.Flows;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.SquareRoot;

/// <summary>
/// Integrates the terms that are free of the factors, such as a curve of rates, where they follow the time or the other variables' flow.
/// Each is the velocity of a further variable, which flows along with the others by Taylor series.
/// </summary>
internal sealed class FlowingTerms
{
    private readonly SquareRootSystem system;
    private readonly SquareRootTerms terms;
    private readonly TaylorFlow flow;
    private readonly Dictionary<ExprKey, int> slots = [];

    public FlowingTerms(SquareRootSystem system, SquareRootTerms terms)
    {
        this.system = system;
        this.terms = terms;
        ModelSystem others = system.System.Holding(system.Part.Slots);
        List<StateVariable> integrals = [];
        for (int i = 0; i < system.ByTime.Drift.Length; i++)
        {
            StateVariable owner = system.Driven[Math.Min(i, system.Driven.Length - 1)].Variable;
            foreach (Expr term in (Expr[])[system.ByTime.Drift[i], .. system.ByTime.Covariance.ElementAtOrDefault(1 + i) ?? []])
            {
                if (!term.IsConstant && slots.TryAdd(term.Key, others.Names.Length + integrals.Count))
                {
                    integrals.Add(new StateVariable(owner.Name, slots[term.Key], owner.Drift with { Expr = term }));
                }
            }
        }

        others = others with { Names = [.. others.Names, .. integrals.Select(one => one.Name)], Variables = [.. others.Variables, .. integrals] };
        flow = new TaylorFlow(others, [], rates: 0, system.Part.Stopped.Duration);
    }

    /// <summary>What the terms add between two elapsed times, as the loading for a clock of 1. The row is that at the first, and is left as it is.</summary>
    public Loading Between(double from, double to, double[] row, in CancellationToken cancellation)
    {
        double[] state = new double[flow.System.Names.Length];
        row.AsSpan(0, system.System.Names.Length).CopyTo(state);
        state[ModelSystem.TimeSlot] = system.System.InitialTime + from;
        var segment = new FlowSegment(flow, state);
        for (double elapsed = from; elapsed < to;)
        {
            cancellation.ThrowIfCancellationRequested();
            segment.Begin(elapsed, to);
            elapsed = segment.ElapsedAt(segment.End, to);
            segment.MoveTo(segment.End, elapsed);
        }

        segment.Dispose();
        return terms.LoadingOf(system.ByTime, term => term.IsConstant ? term.Value * (to - from) : state[slots[term.Key]], state);
    }
}
