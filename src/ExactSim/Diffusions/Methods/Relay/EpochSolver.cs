using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;

namespace ExactSim.Diffusions.Methods.Relay;

/// <summary>For a problem that is constant in time between breaks: each epoch has a solver of its own. A level that leaps past a path is hit then.</summary>
internal sealed class EpochSolver : RelaySolver
{
    private readonly double[] ends;
    private readonly Lazy<StoppedProcess>[] epochs;
    private readonly Lazy<Solver>[] solvers;

    /// <param name="stopped">The problem.</param>
    /// <param name="ends">The elapsed times at which the epochs end.</param>
    /// <param name="plan">Chooses an epoch's solver, when a path first gets to it.</param>
    public EpochSolver(StoppedProcess stopped, double[] ends, Func<StoppedProcess, Solver> plan)
        : base(stopped)
    {
        this.ends = ends;
        epochs = [.. ends.Select((end, i) => new Lazy<StoppedProcess>(() => Epochs.Between(stopped, i == 0 ? 0 : ends[i - 1], end)))];
        solvers = Array.ConvertAll(epochs, epoch => new Lazy<Solver>(() => plan(epoch.Value)));
    }

    public override string Description =>
        FormattableString.Invariant($"a method for each of {ends.Length} stretches of time; for the first, {solvers[0].Value.Description}");

    public override int CellCount => solvers.Where(solver => solver.IsValueCreated).Sum(solver => solver.Value.CellCount);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Solver? Route(ref SamplePath path, ref double until, in CancellationToken cancellation)
    {
        ref PathState state = ref path.State;
        if (path.Reached != Boundary.None || state.Elapsed >= until)
        {
            path.Reached = path.Reached != Boundary.None ? path.Reached : Levels.Reached(state.X, Process.InitialTime + until);
            return null;
        }

        int found = ends.AsSpan(0, ends.Length - 1).BinarySearch(state.Elapsed);
        int epoch = found < 0 ? ~found : found + 1;
        path.Reached = epochs[epoch].Value.Levels.Reached(state.X, 0);
        if (path.Reached != Boundary.None)
        {
            return null;
        }

        until = epoch == ends.Length - 1 ? until : Math.Min(until, ends[epoch]);
        Solver solver = solvers[epoch].Value;
        return solver.TryResume(ref state) ? solver : throw PathFaults.Stranded(Process, state.X);
    }
}
