using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace ExactSim.Loader;

/// <summary>
/// Holds the core and its dependencies. The core is in here too, because an assembly of the default context
/// would take whichever newer MathNet.Numerics another module had put there.
/// </summary>
internal sealed class CoreContext(string folder) : AssemblyLoadContext(CoreName)
{
    public const string CoreName = "ExactSim";

    /// <summary>Answers the default context's requests for the core, and for nothing else.</summary>
    public Assembly? Lend(AssemblyLoadContext asker, AssemblyName name) => name.Name == CoreName ? LoadFromAssemblyName(name) : null;

    /// <summary>Prefers a copy that was precompiled for this platform. What the module does not ship is the framework's.</summary>
    protected override Assembly? Load(AssemblyName assemblyName)
    {
        string file = assemblyName.Name + ".dll";
        string precompiled = Path.Combine(folder, "precompiled", RuntimeInformation.RuntimeIdentifier, file), portable = Path.Combine(folder, file);
        return File.Exists(precompiled) ? LoadFromAssemblyPath(precompiled) : File.Exists(portable) ? LoadFromAssemblyPath(portable) : null;
    }
}
