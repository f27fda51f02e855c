using System.Collections;
using System.Management.Automation;
using ExactSim.Credit;
using ExactSim.Diffusions;
using ExactSim.Tables;

namespace ExactSim.PowerShell.Binding;

/// <summary>Binds a portfolio, and rebuilds one that came through a job, remoting, CLIXML or JSON as a bag of properties.</summary>
internal sealed class PortfolioAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) => Argument.Unwrap(inputData) switch
    {
        CreditPortfolio live => live,
        PSObject bag when bag.Properties[nameof(CreditPortfolio.UniformJump)] is not null => Rebuild(bag, engineIntrinsics),
        _ => throw Argument.Refuse($"This is not a portfolio. Make one with Import-CreditPortfolio or New-CreditPortfolio."),
    };

    private static CreditPortfolio Rebuild(PSObject bag, EngineIntrinsics engine)
    {
        object? Read(string name) => Argument.Unwrap(bag.Properties[name]?.Value);
        object?[] Items(string name, int? count = null) => Read(name) is IEnumerable list and not string && list.Cast<object?>().ToArray() is var items && items.Length == (count ?? items.Length)
            ? items
            : throw Damaged($"its {name} is not a list of the right length.");
        double[] Numbers(string name, int? count = null) => Array.ConvertAll(Items(name, count), item => Argument.Number(item));

        string[] names = Array.ConvertAll(Items(nameof(CreditPortfolio.Name)), name => $"{name}");
        var columns = new NameColumns(names, field => Numbers(field.Name, names.Length), (_, _, fault) => Damaged(fault), row => $"row {row + 1}");
        double[] jumps = Numbers(nameof(CreditPortfolio.Jump));
        int[] Positions(string name) => Array.ConvertAll(Numbers(name, jumps.Length), position => position >= 0 && position < names.Length ? (int)position : throw Damaged($"its {name} has no name at {position}."));
        Link[] links = [.. Positions(nameof(CreditPortfolio.JumpFrom)).Zip(Positions(nameof(CreditPortfolio.JumpTo)), jumps).Select(entry => new Link(entry.First, entry.Second, entry.Third))];
        return new CreditPortfolio(
            columns,
            links.Length > 0 ? new Contagion(names.Length, links, (_, fault) => Damaged(fault)) : new Contagion(names.Length, Argument.Number(Read(nameof(CreditPortfolio.UniformJump)))),
            Read(nameof(CreditPortfolio.CommonFactor)) is { } factor ? (CommonFactor)new CommonFactorAttribute().Transform(engine, factor) : null);
    }

    private static ArgumentTransformationMetadataException Damaged(FormattableString fault) => Argument.Refuse($"The portfolio was damaged on its way: {fault} Export it again.");
}

/// <summary>Binds a common factor: a table of four numbers, or a model, live or as a bag of properties.</summary>
internal sealed class CommonFactorAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) => Argument.Unwrap(inputData) switch
    {
        CommonFactor live => live,
        JumpDiffusionModel model => new CommonFactor(model),
        IDictionary or PSObject => FromParts([.. TableArgument.Fields(inputData)], engineIntrinsics),
        _ => throw Argument.Refuse($"This is not a common factor. Give @{{ MeanReversion = 1; LongRunIntensity = 0.02; Volatility = 0.1 }}, or a model from New-JumpDiffusionModel."),
    };

    private static CommonFactor FromParts(KeyValuePair<string, object?>[] parts, EngineIntrinsics engine)
    {
        if (!Array.Exists(parts, part => part.Key == nameof(JumpDiffusionModel.Equation)))
        {
            return CommonFactor.FromNumbers(parts.Select(part => KeyValuePair.Create(part.Key, Argument.Number(part.Value))));
        }

        var bag = new PSObject();
        Array.ForEach(parts, part => bag.Properties.Add(new PSNoteProperty(part.Key, part.Value)));
        return new CommonFactor((JumpDiffusionModel)new ModelAttribute().Transform(engine, bag));
    }
}

/// <summary>Reads -Contagion: one jump for every pair, a square matrix in the order of the names, or the rows of a table.</summary>
internal static class ContagionArgument
{
    public static Contagion Read(object? value, NameColumns names)
    {
        try
        {
            object[] items = Argument.Unwrap(value) is IEnumerable list and not (string or IDictionary) ? [.. list.Cast<object>()] : [value!];
            return Array.TrueForAll(items, item => Argument.Unwrap(item) is PSObject or IDictionary) ? FromRows(items, names)
                : Argument.Unwrap(value) is IList ? FromMatrix(ArrayArgument.Matrix(value), names.Names.Length)
                : new Contagion(names.Names.Length, Argument.Number(value));
        }
        catch (ArgumentTransformationMetadataException failure)
        {
            throw ExactSimException.Invalid($"-Contagion: {failure.Message} For a file, use -ContagionPath.");
        }
    }

    private static Contagion FromRows(object[] items, NameColumns names)
    {
        var rows = new TableBuilder("-Contagion");
        Array.ForEach(items, rows.AddObject);
        return items.Length > 0 ? ContagionTable.Read(rows.Build(), names) : new Contagion(names.Names.Length, 0);
    }

    private static Contagion FromMatrix(double[,] matrix, int size) => matrix.GetLength(0) == size && matrix.GetLength(1) == size
        ? new Contagion(
            size,
            [.. matrix.Cast<double>().Select((jump, entry) => new Link(entry / size, entry % size, jump))],
            (entry, fault) => ExactSimException.Invalid($"-Contagion, row {(entry / size) + 1}, column {(entry % size) + 1}: {fault}"))
        : throw ExactSimException.Invalid($"-Contagion is {matrix.GetLength(0)} by {matrix.GetLength(1)}, but the portfolio has {size} names. Give a row and a column for each.");
}
