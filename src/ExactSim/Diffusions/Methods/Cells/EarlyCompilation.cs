using System.Reflection;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Compiles the cells' hot loops on a spare core while the module is imported, so that the first draw need not wait for them. It runs none.</summary>
internal static class EarlyCompilation
{
    private const BindingFlags Own = BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>The loader calls this by name. If the task fails, the loops are compiled when they are first called, as they are with one core.</summary>
    public static Task Start() => Environment.ProcessorCount > 1 ? Task.Run(Compile) : Task.CompletedTask;

    private static void Compile()
    {
        // Code that is compiled after its tables are made need not test for them.
        RuntimeHelpers.RunClassConstructor(typeof(Ziggurat).TypeHandle);
        Type lanes = EightLanes.ArePreferred ? typeof(EightLanes) : typeof(FourLanes);
        Type[] types = [typeof(ProposalLanes), typeof(CellSqueeze), typeof(HomogeneousKernel), typeof(CellSolver<HomogeneousKernel>), typeof(PathBatch)];
        foreach (Type type in types)
        {
            foreach (MethodInfo method in type.GetMethods(Own))
            {
                if (method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveOptimization))
                {
                    Type[] arguments = method.IsGenericMethod ? [.. type.GenericTypeArguments, lanes] : type.GenericTypeArguments;
                    MethodInfo closed = method.IsGenericMethod ? method.MakeGenericMethod(lanes) : method;
                    RuntimeHelpers.PrepareMethod(closed.MethodHandle, Array.ConvertAll(arguments, argument => argument.TypeHandle));
                }
            }
        }
    }
}
