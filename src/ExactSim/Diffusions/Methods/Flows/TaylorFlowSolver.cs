using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Flows;

/// <summary>
/// Follows any flow by Taylor series. On each segment the rates and the distances to the levels are polynomials, so an event comes at the first
/// root of the hazard that is left, and a passage at the first root of a distance.
/// </summary>
internal sealed class TaylorFlowSolver : Solver
{
    /// <summary>A path without a horizon has escaped once it is this old.</summary>
    private const double Eternity = 1e200;

    /// <summary>A hazard below this is rounding, as when a rate max(0, x) is followed a hair past its switch.</summary>
    private const double HazardRounding = 1e-20;

    private readonly FlowProblem problem;
    private readonly TaylorFlow flow;
    private readonly LevelWatch watch;
    private readonly SystemEvents? events;
    private readonly Boundary[] sides;
    private readonly int slot, hazardTerms;
    private readonly bool hasMovingLevel;

    public TaylorFlowSolver(StoppedProcess stopped, FlowProblem problem)
        : base(stopped)
    {
        this.problem = problem;
        ObservedSystem observed = problem.Observed;
        slot = observed.Slot;
        hasMovingLevel = observed.HasMovingLevel;
        sides = [.. observed.Lower is null ? [] : (Boundary[])[Boundary.Lower], .. observed.Upper is null ? [] : (Boundary[])[Boundary.Upper]];
        Expr x = Expr.Variable(slot);
        IEnumerable<Expr> distances = sides.Select(side => side == Boundary.Lower ? x - observed.LowerExpr : observed.UpperExpr - x);
        flow = new TaylorFlow(problem.System, [.. problem.Rates.Select(rate => rate.Expr), .. distances], problem.Rates.Length, stopped.Duration);
        hazardTerms = 1 + flow.Outputs.Take(flow.Rates).Select(step => Math.Min(flow.Tape.DegreeOf(step) + 1, FlowSeries.Terms)).Append(0).Max();
        watch = new LevelWatch(observed);
        events = problem.StopsAtEvents || problem.Sources.Length == 0 ? null : SystemEvents.Compile(problem.System, []);
    }

    public override string Description => "the flow by Taylor series, to rounding, with events and passages at isolated roots";

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        double[] row = path.Auxiliary.Variables!;
        var segment = new FlowSegment(flow, row);
        Span<double> hazardLeft = stackalloc double[hazardTerms];
        double hazard = flow.Rates > 0 ? random.NextExponential() : 1;
        Boundary reached = Boundary.None;
        while (reached == Boundary.None && path.Elapsed < until)
        {
            segment.Begin(path.Elapsed, until);
            double rate = SpendHazard(segment, hazard, hazardLeft, row);
            if (CountStep(ref path))
            {
                problem.System.RequireFinite(row);
                FlowProblem.RequireNoPileUp(problem.System, row, path.Elapsed, path.Steps, Stopped.MaxStep);
                CheckBudget(path.Steps, row[slot], path.Elapsed, cancellation);
            }

            double eventAt = Polynomial.FirstRoot(hazardLeft, segment.End);
            double s = Math.Min(eventAt, segment.End);
            for (int i = 0; i < sides.Length; i++)
            {
                if (Polynomial.FirstRoot(segment[flow.Rates + i], s) is var root && root <= s)
                {
                    s = root;
                    reached = sides[i];
                }
            }

            RequireRatesUpTo(s, segment, row, until);
            path.Elapsed = segment.ElapsedAt(s, until);
            bool hasMoved = segment.MoveTo(s, path.Elapsed);
            (double lower, double upper) = watch.At(row);
            if (reached == Boundary.None && !hasMovingLevel && (row[slot] == lower || row[slot] == upper) && double.IsFinite(row[slot]))
            {
                // A level that the flow only tends to is met by rounding alone.
                row[slot] = row[slot] == lower ? Math.BitIncrement(lower) : Math.BitDecrement(upper);
                hasMoved &= flow.Variables.Length > 1;
            }

            if (reached != Boundary.None)
            {
                row[slot] = s == 0 ? row[slot] : reached == Boundary.Lower ? lower : upper;
            }
            else if (s == eventAt)
            {
                reached = Happen(Pick(segment, s, ref random), ref path, ref random);
                hazard = random.NextExponential();
            }
            else
            {
                hazard = Math.Max(Polynomial.At(hazardLeft, s), double.Epsilon);
                bool isAtRest = !hasMoved && rate == 0 && flow.IsAutonomous && s == 1 && segment.Length >= flow.FirstStep;
                path.Elapsed = (isAtRest || path.Elapsed > Eternity) && double.IsInfinity(until) ? until : path.Elapsed;
            }
        }

        segment.Dispose();
        return reached;
    }

    // Gives the polynomial of the hazard that is left, and the total rate at the segment's start.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double SpendHazard(in FlowSegment segment, double hazard, Span<double> left, double[] row)
    {
        left.Clear();
        left[0] = hazard;
        double total = 0;
        for (int rate = 0; rate < flow.Rates; rate++)
        {
            ReadOnlySpan<double> series = segment[rate];
            total += series[0];
            for (int k = 0; k < series.Length; k++)
            {
                left[k + 1] -= segment.Length * series[k] / (k + 1);
            }
        }

        return total < double.PositiveInfinity ? total : throw problem.BadRates(row);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RequireRatesUpTo(double end, in FlowSegment segment, double[] row, double until)
    {
        Span<double> room = stackalloc double[FlowSeries.Terms];
        for (int rate = 0; rate < flow.Rates; rate++)
        {
            Span<double> raised = room[..segment[rate].Length];
            segment[rate].CopyTo(raised);
            double variation = Polynomial.Variation(raised, end);
            if (raised[0] >= variation)
            {
                continue;
            }

            raised[0] += (PathFaults.Rounding * (segment.SizeOf(rate) + variation)) + (HazardRounding / segment.Length);
            if (Polynomial.FirstRoot(raised, end) is var root && root <= end)
            {
                segment.MoveTo(root, segment.ElapsedAt(root, until));
                throw problem.System.BadRate(problem.Rates[rate], row, isNegative: true);
            }
        }
    }

    private int Pick(in FlowSegment segment, double s, ref RandomStream random)
    {
        int picked = 0;
        double total = 0;
        for (int rate = 0; rate < flow.Rates && flow.Rates > 1; rate++)
        {
            // Each takes over with its share of the total so far, which gives each its share of the whole.
            double own = Math.Max(Polynomial.At(segment[rate], s), 0);
            total += own;
            picked = own > 0 && (own == total || random.NextUniform() * total < own) ? rate : picked;
        }

        return problem.Sources[picked];
    }

    private Boundary Happen(int source, ref PathState path, ref RandomStream random)
    {
        double[] row = path.Auxiliary.Variables!;
        if (events is null)
        {
            LegNotes.Of(row).Source = source;
            return Interruption.Stop;
        }

        double before = row[slot];
        events.Fire(source, row, ref random);
        path.Events++;
        Boundary reached = watch.Reached(row, before);
        path.ByEvent = reached != Boundary.None;
        return reached;
    }
}
