namespace ExactSim.Formulas;

/// <summary>A function as formulas spell it: how many arguments it takes, and the expression that it stands for.</summary>
internal sealed record Builtin(int MinArguments, int MaxArguments, Func<Expr[], Expr> Build);

/// <summary>The functions of the formula language.</summary>
internal static class Builtins
{
    private static readonly Dictionary<string, Builtin> Table = Create();

    public static IEnumerable<string> Names => Table.Keys;

    public static Builtin? Find(string name) => Table.GetValueOrDefault(name);

    private static Dictionary<string, Builtin> Create()
    {
        Dictionary<string, Builtin> table = new(StringComparer.OrdinalIgnoreCase);
        foreach (Function function in Function.All)
        {
            table[function.Name] = new(1, 1, a => function.Of(a[0]));
        }

        table["ln"] = table["log"];
        table["arctan"] = table["atan"];
        table["ceiling"] = table["ceil"];
        table["log10"] = new(1, 1, a => Function.Log.Of(a[0]) / Math.Log(10));
        table["log2"] = new(1, 1, a => Function.Log.Of(a[0]) / Math.Log(2));
        table["acos"] = new(1, 1, a => (Math.PI / 2) - Function.Asin.Of(a[0]));
        table["atanh"] = new(1, 1, a => 0.5 * Function.Log.Of((1 + a[0]) / (1 - a[0])));
        table["erfc"] = new(1, 1, a => 2 * Function.NormalCdf.Of(-Math.Sqrt(2) * a[0]));
        table["pow"] = new(2, 2, a => Expr.Pow(a[0], a[1]));
        table["mod"] = new(2, 2, a => a[0] - (a[1] * Function.Floor.Of(a[0] / a[1])));
        table["min"] = new(2, int.MaxValue, a => a.Aggregate((left, right) => Expr.Apply(Op.Min, left, right)));
        table["max"] = new(2, int.MaxValue, a => a.Aggregate((left, right) => Expr.Apply(Op.Max, left, right)));
        table["if"] = new(3, 3, a => Expr.If(a[0], a[1], a[2]));
        return table;
    }
}
