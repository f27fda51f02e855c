using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>
/// A system's start and its events, compiled, for solvers that are not generic over the code. A path's row holds its state; then x, t and z again
/// and the values that it carries for its noisy variable, which make the row of that variable's formulas; and last its <see cref="LegNotes"/>.
/// </summary>
internal abstract class SystemEvents
{
    /// <param name="system">The system.</param>
    /// <param name="carried">Formulas of the state, which are worked out at the start and after each event.</param>
    public static SystemEvents Compile(ModelSystem system, Expr[] carried) =>
        SystemCompiler.Instantiate<SystemEvents>(typeof(Compiled<>), ProgramOf(system, carried), system.Names.Length);

    private static SystemProgram ProgramOf(ModelSystem system, Expr[] carried)
    {
        int first = system.Names.Length + Coefficient.Variables.Length;
        RowStatement Carry(Func<Expr, bool> isStale) =>
            RowStatement.Set(carried.Index().Where(value => isStale(value.Item)).Select(value => (first + value.Index, value.Item)));
        return new SystemProgram(system)
        {
            Start = [.. system.HasRandomStart ? SystemProgram.StartOf(system) : [], Carry(_ => true)],
            Refresh = [Carry(_ => true)],
            Fire = Array.ConvertAll(
                system.Sources, source => (RowStatement[])[.. SystemProgram.EventOf(system, source), Carry(Expr.AnyOf(source.Changed).DependsOn)]),
        };
    }

    /// <summary>Draws the random constants and starts.</summary>
    public abstract void Start(double[] row, ref RandomStream random);

    /// <summary>Works out the carried values again.</summary>
    public abstract void Refresh(double[] row);

    public abstract void Fire(int source, double[] row, ref RandomStream random);

    private sealed class Compiled<TCode>(object[] laws, int slots) : SystemEvents
        where TCode : struct, ISystemCode
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Start(double[] row, ref RandomStream random) => default(TCode).Start(ref row[0], ref row[slots], 0, laws, ref random);

        public override void Refresh(double[] row) => default(TCode).Refresh(ref row[0], ref row[slots], 0);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Fire(int source, double[] row, ref RandomStream random) =>
            default(TCode).Fire(ref row[0], ref row[slots], 0, laws, ref random, source);
    }
}
