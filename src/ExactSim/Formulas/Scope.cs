namespace ExactSim.Formulas;

/// <summary>The names that a formula may use: its variables, the user's constants and the built-in ones. Case is ignored.</summary>
internal sealed class Scope
{
    public const int MaxNamesShown = 12;

    private readonly Dictionary<string, Expr> names = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<string> own = [];
    private readonly string[] variables;
    private HashSet<string> unread = new(StringComparer.OrdinalIgnoreCase);

    /// <param name="variables">They are numbered in the order given. One that is no name only holds its number.</param>
    /// <param name="constants">The user's constants.</param>
    /// <param name="isSymbolic">Whether constants stand as symbols, numbered on from the variables, and not as their values.</param>
    public Scope(string[] variables, IEnumerable<KeyValuePair<string, double>>? constants = null, bool isSymbolic = false)
    {
        this.variables = variables;
        Main = variables is [var only] ? new MainVariable(only, "The variable") : null;
        for (int i = 0; i < variables.Length; i++)
        {
            names.Add(variables[i], Expr.Variable(i));
            own.Add(variables[i]);
        }

        int symbols = variables.Length;
        own.RemoveAll(name => !Lexer.IsName(name));

        names["pi"] = names["π"] = Math.PI;
        foreach ((string name, double value) in constants ?? [])
        {
            Define(name, value, isSymbolic ? Expr.Symbol(symbols++) : value);
        }

        names.TryAdd("e", Math.E);
    }

    private Scope(Scope other, string[] hidden)
    {
        names = new(other.names, other.names.Comparer);
        own = [.. other.own.Except(hidden, StringComparer.OrdinalIgnoreCase)];
        unread = other.unread;
        Main = other.Main is { } main && !hidden.Contains(main.Name) ? main : null;
        Declarer = other.Declarer;
        variables = other.variables;
        Array.ForEach(hidden, name => names.Remove(name));
    }

    /// <summary>Functions of one quoted key, such as tau('Acme'), each of which gives the expression that the key stands for.</summary>
    public Dictionary<string, Func<string, Expr>> Lookups { get; private init; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The variable that an unknown name may well have been meant for.</summary>
    public MainVariable? Main { get; init; }

    /// <summary>The parameter by which a constant is named, as advice gives it; null within a model's equations.</summary>
    public string? Declarer { get; init; } = "-Parameter";

    /// <summary>What follows the refusal of a variable that is hidden.</summary>
    public string ForHidden { get; set; } = "";

    /// <summary>The user's constants that no formula has named so far, in this scope or in one made from it.</summary>
    public IEnumerable<string> Unread => own.Where(unread.Contains);

    /// <summary>The same scope, for a formula that may not use these variables.</summary>
    public Scope Without(params string[] hidden) => new(this, hidden) { Lookups = Lookups };

    /// <summary>The same scope, for a formula whose names do not count as read.</summary>
    public Scope Aside() => new(this, []) { Lookups = Lookups, unread = [] };

    /// <summary>Lets a name stand for an expression, unless it has a meaning already. It may hide e.</summary>
    public void Abbreviate(string name, Expr meaning, bool isShown = true)
    {
        if (!names.ContainsKey(name) || (name is "e" or "E" && !own.Contains(name, StringComparer.OrdinalIgnoreCase)))
        {
            names[name] = meaning;
            own.AddRange(isShown ? [name] : []);
        }
    }

    public Expr? Find(string name) => names.GetValueOrDefault(Declared(name));

    public bool IsVariable(string name) => variables.Contains(name, StringComparer.OrdinalIgnoreCase);

    /// <summary>Finds a name for a formula that uses it.</summary>
    public Expr? Read(string name)
    {
        unread.Remove(Declared(name));
        return Find(name);
    }

    /// <summary>Says why a name is not known, and what may have been meant.</summary>
    public string Explain(string name)
    {
        string usable = own.Count == 0 ? "This formula takes numbers only." : $"This formula may use {string.Join(", ", own.Take(MaxNamesShown))}.";
        if (IsVariable(name))
        {
            return $"'{name}' cannot be used here. {usable}{ForHidden}";
        }

        if (name.ToUpperInvariant() is "NAN" or "INF" or "INFINITY")
        {
            return $"'{name}' is not a finite number. Give one that is.";
        }

        if (Notation.ForName(name, Main) is { } mend)
        {
            return $"{mend} {usable}";
        }

        string guess = (Product(name) ?? Spelling.Nearest(name, own)) is { } meant ? $"Did you mean '{meant}'? " : "";
        string variable = Main is null || guess.Length > 0 ? "" : $"{Main.Role} is called {Main.Name}. ";
        string declaration = Declarer is null ? $"add the statement {name} = 1.5" : $"name it with {Declarer} @{{ {name} = 1.5 }}";
        return $"'{name}' is not a known name. {guess}{variable}{usable} If it is a fixed number, {declaration}.";
    }

    // The name as it was declared, which may have a Greek letter where the formula spells it out, or the other way round.
    private string Declared(string name) => names.ContainsKey(name) ? name : own.Find(known => Greek.AreSame(known, name)) ?? name;

    private string? Product(string name) => own
        .Where(first => name.StartsWith(first, StringComparison.OrdinalIgnoreCase) && names.ContainsKey(name[first.Length..]))
        .Select(first => $"{first}*{name[first.Length..]}")
        .FirstOrDefault();

    private void Define(string name, double value, Expr meaning)
    {
        if (!Lexer.IsName(name))
        {
            throw ExactSimException.Invalid($"-Parameter '{name}' is not a name. Use letters, digits and _, and begin with a letter.");
        }

        if (!double.IsFinite(value))
        {
            throw ExactSimException.Invalid($"-Parameter '{name}' is {value}. Give a finite number.");
        }

        if (!names.TryAdd(name, meaning))
        {
            string holder = IsVariable(name) ? "variable" : "constant";
            throw ExactSimException.Invalid(
                $"-Parameter '{name}' would shadow the {holder} {name.ToLowerInvariant()}, since names ignore case. Give it another name.");
        }

        own.Add(name);
        unread.Add(name);
    }
}
