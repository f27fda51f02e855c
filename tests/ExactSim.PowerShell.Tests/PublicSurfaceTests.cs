using System.Management.Automation;
using System.Reflection;
using System.Runtime.CompilerServices;
using ExactSim.PowerShell.Commands;

namespace ExactSim.PowerShell.Tests;

/// <summary>Holds the build to the record of what scripts and programs may rely on: cmdlets, parameters, output properties and the C# API.</summary>
public class PublicSurfaceTests
{
    private const BindingFlags Declared = BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    private static readonly string[] Recorded = File.ReadAllLines(RecordPath());

    private static readonly string[] Built =
    [
        .. typeof(ExactSimCommand).Assembly.GetExportedTypes().SelectMany(type => type.IsAssignableTo(typeof(Cmdlet)) ? OfCmdlet(type) : OfType(type))
            .Concat(typeof(ExactSimException).Assembly.GetExportedTypes().SelectMany(OfType)).Distinct().Order(StringComparer.Ordinal),
    ];

    [Fact]
    public void NothingThatWasReleasedIsGoneOrChanged() => Assert.Empty(Recorded.Except(Built));

    [Fact]
    public void EveryAdditionIsRecorded()
    {
        string copy = Path.Combine(AppContext.BaseDirectory, "public-surface.txt");
        File.WriteAllLines(copy, Built);
        Assert.False(
            Built.Except(Recorded).Any(),
            $"These are new. A new mandatory parameter or required member breaks users; if there is none, copy {copy} to tests/reference.\n"
                + string.Join("\n", Built.Except(Recorded)));
    }

    private static string RecordPath([CallerFilePath] string here = "") => Path.Combine(Path.GetDirectoryName(here), "../reference/public-surface.txt");

    // A line for each fact, so that adding an alias, a set or a choice changes no older line.
    private static IEnumerable<string> OfCmdlet(Type type)
    {
        if (type.GetCustomAttribute<CmdletAttribute>() is not { } cmdlet)
        {
            return [];
        }

        string name = $"{cmdlet.VerbName}-{cmdlet.NounName}";
        IEnumerable<string> outputs = type.GetCustomAttributes<OutputTypeAttribute>().SelectMany(output => output.Type).Select(output => Short(output.Type));
        return outputs.Select(output => $"{name} emits {output}").Concat(
            from property in type.GetProperties()
            from parameter in property.GetCustomAttributes<ParameterAttribute>()
            let start = $"{name} -{property.Name}"
            from line in (string[])
            [
                $"{start} {Short(property.PropertyType)}{Binding(parameter)}",
                .. property.GetCustomAttribute<AliasAttribute>()?.AliasNames.Select(alias => $"{start} is also -{alias}") ?? [],
                .. property.GetCustomAttribute<ValidateSetAttribute>()?.ValidValues.Select(value => $"{start} takes {value}") ?? [],
            ]
            select line);
    }

    private static string Binding(ParameterAttribute parameter) => string.Concat(
        parameter.ParameterSetName == ParameterAttribute.AllParameterSets ? "" : $" in {parameter.ParameterSetName}",
        parameter.Mandatory ? ", mandatory" : "",
        parameter.Position >= 0 ? $", position {parameter.Position}" : "",
        parameter.ValueFromPipeline ? ", pipeline" : "");

    private static IEnumerable<string> OfType(Type type) => type.GetMembers(Declared)
        .Where(IsWrittenByHand)
        .Select(member => $"{Short(type)}.{Signature(member)}")
        .Append($"{Short(type)} is {Kind(type)} in {type.Namespace}");

    private static bool IsWrittenByHand(MemberInfo member) => !member.IsDefined(typeof(CompilerGeneratedAttribute))
        && member is not (MethodInfo { IsSpecialName: true, Name: not ['o', 'p', '_', ..] } or FieldInfo { IsSpecialName: true } or Type);

    private static string Kind(Type type) => type switch
    {
        { IsEnum: true } => "an enum",
        { IsInterface: true } => "an interface",
        { IsValueType: true } => "a struct",
        _ => $"a {Short(type.BaseType)}",
    };

    private static string Signature(MemberInfo member) => member switch
    {
        PropertyInfo property => $"{property.Name}: {Short(property.PropertyType)}"
            + (property.SetMethod?.IsPublic == true ? ", settable" : "")
            + (property.IsDefined(typeof(RequiredMemberAttribute)) ? ", required" : ""),
        FieldInfo field => FormattableString.Invariant(
            $"{field.Name}: {Short(field.FieldType)}{(field.IsLiteral ? $" = {field.GetRawConstantValue()}" : "")}"),
        MethodBase method => method.Name.Replace(".ctor", "new", StringComparison.Ordinal)
            + $"({string.Join(", ", method.GetParameters().Select(Declaration))})"
            + (method is MethodInfo { ReturnType: var result } ? $": {Short(result)}" : ""),
        _ => member.Name,
    };

    private static string Declaration(ParameterInfo parameter) => $"{Short(parameter.ParameterType)} {parameter.Name}{(parameter.IsOptional ? "?" : "")}";

    private static string Short(Type type) => type.IsArray ? $"{Short(type.GetElementType())}[{new string(',', type.GetArrayRank() - 1)}]"
        : Nullable.GetUnderlyingType(type) is { } inner ? $"{Short(inner)}?"
        : type.IsGenericType ? $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GetGenericArguments().Select(Short))}>"
        : type.Name;
}
