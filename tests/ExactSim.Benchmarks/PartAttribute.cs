using System.Reflection;

namespace ExactSim.Benchmarks;

/// <summary>Marks a static method as a part of the benchmark, which <c>build.ps1 Benchmark -Part</c> selects by name.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class PartAttribute(string name) : Attribute
{
    public string Name => name;

    public static IEnumerable<(string Name, Action Run)> All() =>
        from type in typeof(PartAttribute).Assembly.GetTypes()
        from method in type.GetMethods(BindingFlags.Public | BindingFlags.Static)
        let part = method.GetCustomAttribute<PartAttribute>()
        where part is not null
        orderby part.Name
        select (part.Name, method.CreateDelegate<Action>());
}
