using System.Management.Automation;
using System.Reflection;
using System.Runtime.Loader;

namespace ExactSim.Loader;

/// <summary>
/// Isolates the module's dependencies. It is a nested module with an assembly of its own, because PowerShell
/// loads the cmdlets' types, which need the core, before it runs any initializer beside them.
/// </summary>
public sealed class ModuleInitializer : IModuleAssemblyInitializer
{
    // Once for the process, and never undone: assemblies stay loaded after Remove-Module, and other runspaces may be using them.
    private static readonly Lazy<Assembly> Core = new(LoadCore);

    /// <inheritdoc/>
    public void OnImport() => _ = Core.Value;

    private static Assembly LoadCore()
    {
        AssemblyLoadContext.Default.Resolving += new CoreContext(Path.GetDirectoryName(typeof(CoreContext).Assembly.Location)!).Lend;

        // Through the default context, so that a host which has its own reference to the core shares it with the cmdlets.
        Assembly core = AssemblyLoadContext.Default.LoadFromAssemblyName(new AssemblyName(CoreContext.CoreName));
        core.GetType("ExactSim.Diffusions.EarlyCompilation", throwOnError: true)!.GetMethod("Start")!.Invoke(null, null);
        NameTypes(core);
        return core;
    }

    // PowerShell does not search other contexts for a type literal. Accelerators are the way that about_Classes gives for exporting types.
    private static void NameTypes(Assembly core)
    {
        Action<string, Type> add = typeof(PSObject).Assembly.GetType("System.Management.Automation.TypeAccelerators", throwOnError: true)!
            .GetMethod("Add")!.CreateDelegate<Action<string, Type>>();
        foreach (Type type in core.GetExportedTypes())
        {
            add(type.FullName!, type);
        }
    }
}
