using System.Reflection;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>Readies the code of a first passage on a spare core while the module is imported, so that the first draw need not wait for it.</summary>
internal static class EarlyCompilation
{
    private const BindingFlags Own = BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>The loader calls this by name. If the task fails, the code is readied when it is first called, as it is with one core.</summary>
    public static Task Start() => Environment.ProcessorCount > 1 ? Task.Run(Ready) : Task.CompletedTask;

    // The loops take longest, and a draw comes to them last. So they go first, and the user's own thread shares in the rest.
    private static void Ready()
    {
        CompileLoops();
        var model = new JumpDiffusionModel(new() { Drift = "1 + cos(x)", InitialValue = 0, JumpRate = "1", JumpSize = "z", JumpMark = "Normal(0, 1)" });
        _ = new FirstPassageProblem(model) { Level = "1", Horizon = 1 }.Prepare().Stream(new RunOptions { Count = 1, Seed = 1 }).ToArray();
    }

    private static void CompileLoops()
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
