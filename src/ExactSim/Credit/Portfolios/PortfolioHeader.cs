using ExactSim.Formulas;
using ExactSim.Tables;

namespace ExactSim.Credit;

/// <summary>Settles which column of a table gives which of a portfolio's numbers, and warns wherever it had to choose.</summary>
internal sealed class PortfolioHeader
{
    private const string Name = "Name";

    /// <summary>A Recovery and an LGD that add up to 1 within this say the same.</summary>
    private const double Agreement = 1e-9;

    private readonly Table table;
    private readonly PortfolioTerms terms;
    private readonly ColumnHeading[] headings;
    private readonly Dictionary<NameField, TableColumn> chosen = [];

    /// <summary>The fields for which the user named a column, or none.</summary>
    private readonly HashSet<NameField> mapped = [];

    /// <summary>The columns that are not read, and of which no more need be said.</summary>
    private readonly HashSet<TableColumn> dismissed = [];

    public PortfolioHeader(Table table, PortfolioTerms terms)
    {
        this.table = table;
        this.terms = terms;
        headings = [.. table.Columns.Select(column => new ColumnHeading(column.Name))];
        foreach ((string key, string? column) in terms.Columns)
        {
            Map(key, column);
        }

        foreach (NameField field in NameField.All.Except(mapped))
        {
            Find(field);
        }

        foreach ((NameField first, NameField second) in GivenNumbers.Rivals)
        {
            Settle(first, second);
        }

        // Without reversion, the start alone would fix the chance of default.
        if (!Has(NameField.MeanReversion))
        {
            Settle(NameField.Pd, NameField.Intensity);
        }

        foreach (NameField field in NameField.All.Except(mapped).Where(field => !Has(field) && !Has(RivalOf(field))))
        {
            Guess(field);
        }
    }

    /// <summary>The column that -Column gives for the names, or null.</summary>
    public TableColumn? Names { get; private set; }

    /// <summary>The columns that hold numbers, and give no field.</summary>
    public IEnumerable<TableColumn> Unread => table.Columns.Where(column => IsFree(column) && column.Census.HasNumbers);

    public TableColumn? this[NameField field] => chosen.GetValueOrDefault(field);

    /// <summary>Whether a column's name is one that a portfolio's table may have.</summary>
    public static bool IsKnown(string name) => name.Any(char.IsLetter) && (ObligorColumn.IsKnown(name) || new ColumnHeading(name).Field is not null);

    /// <summary>The field that says the same in another way, or else the field itself.</summary>
    public static NameField RivalOf(NameField field) =>
        GivenNumbers.Rivals.Where(pair => pair.First == field || pair.Second == field)
            .Select(pair => pair.First == field ? pair.Second : pair.First)
            .FirstOrDefault(field);

    /// <summary>The -Column that reads a field from a column, as a user would type it.</summary>
    public static string Mapping(string field, TableColumn column) =>
        $"-Column @{{ {field} = '{column.Name.ReplaceLineEndings(" ").Replace("'", "''", StringComparison.Ordinal)}' }}";

    public ColumnHeading HeadingOf(TableColumn column) => headings[column.Index];

    /// <summary>Whether a column or a parameter gives the field.</summary>
    public bool Has(NameField field) => chosen.ContainsKey(field) || terms.Shared.ContainsKey(field);

    private static string Quote(TableColumn column) => TableColumn.Quote(column.Name);

    private bool IsFree(TableColumn column) => column != Names && !chosen.ContainsValue(column) && !dismissed.Contains(column);

    private bool IsExplicit(NameField field) => mapped.Contains(field) || terms.Shared.ContainsKey(field);

    private void Map(string key, string? name)
    {
        NameField? field = Array.Find(NameField.All, field => field.IsCalled(key));
        if (field is null && ObligorColumn.IsKnown(key))
        {
            Names = table.Require(name ?? throw ExactSimException.Invalid($"-Column gives no column for {key}. Name one, or leave {key} out."));
            return;
        }

        if (field is null)
        {
            string[] fields = [Name, .. NameField.All.Select(known => known.Name)];
            string hint = Spelling.Nearest(key, fields) is { } meant ? $"Did you mean {meant}? " : "";
            throw ExactSimException.Invalid(
                $"-Column has no key {TableColumn.Quote(key)}. {hint}The field comes first and the column second, as in @{{ Exposure = 'Drawn' }}.",
                $"The fields are {string.Join(", ", fields)}.");
        }

        if (!mapped.Add(field) || (name is not null && terms.Shared.ContainsKey(field)))
        {
            throw ExactSimException.Invalid($"{field.Name} is given twice, once as -Column @{{ {key} = ... }}. Leave one out.");
        }

        dismissed.UnionWith(table.Columns.Where(other => HeadingOf(other).Field == field));
        if (name is not null)
        {
            chosen[field] = table.Require(name);
        }
    }

    // A column of text under one of the trade's names, such as a grade under PD, yields to one of numbers.
    private void Find(NameField field)
    {
        (bool, bool, int, bool) Order(TableColumn column) => (
            !column.Census.HasNumbers && HeadingOf(column).Rank > 0,
            !FitsHorizon(column),
            HeadingOf(column).Rank,
            !column.Name.All(char.IsLetterOrDigit));
        TableColumn[] found = [.. table.Columns.Where(column => IsFree(column) && HeadingOf(column).Field == field).OrderBy(Order)];
        if (found.Length == 0 || (!found[0].Census.HasNumbers && HeadingOf(found[0]).Rank > 0 && found[0].Census.Labels > 0))
        {
            return;
        }

        dismissed.UnionWith(found);
        if (terms.Shared.ContainsKey(field))
        {
            table.Warn($"In {table.Source}, the column {Quote(found[0])} is not read, since -{field.Name} gives every name one value.");
            return;
        }

        if (found is [var best, var next, ..] && Order(best) == Order(next))
        {
            throw table.HeaderError(
                $"columns {best.Index + 1} ({Quote(best)}) and {next.Index + 1} ({Quote(next)}) could both be {field.Name}.",
                $"{(best.Name.Equals(next.Name, StringComparison.OrdinalIgnoreCase) ? "Rename one" : $"Choose, as with {Mapping(field.Name, best)}")}.");
        }

        chosen[field] = found[0];
        if (found.Skip(1).FirstOrDefault(column => column.Census.HasNumbers) is { } other)
        {
            WarnOfChoice(field, field, other);
        }
    }

    private bool FitsHorizon(TableColumn column) => HeadingOf(column).Years is not { } years || years == (terms.PdHorizon ?? 1);

    // What the user asked for goes before what the table happens to have. If both were asked for, both stay, and are refused.
    private void Settle(NameField first, NameField second)
    {
        (NameField winner, NameField loser) = IsExplicit(second) ? (second, first) : (first, second);
        if (!Has(winner) || IsExplicit(loser) || !chosen.Remove(loser, out TableColumn? unread))
        {
            return;
        }

        if (terms.Shared.ContainsKey(winner))
        {
            table.Warn($"In {table.Source}, the column {Quote(unread)} is not read, since -{winner.Name} gives every name one value.");
        }
        else if (!mapped.Contains(winner) && !(loser == NameField.Lgd && AddUpToOne(chosen[winner], unread)))
        {
            WarnOfChoice(winner, loser, unread);
        }
    }

    private void WarnOfChoice(NameField read, NameField other, TableColumn unread) => table.Warn(
        $"In {table.Source}, {Quote(chosen[read])} is read as the {read.Name}, and {Quote(unread)} is not read.",
        $"To read that in its place, give {Mapping(other.Name, unread)}.");

    private bool AddUpToOne(TableColumn one, TableColumn other) =>
        Peek(one) is { } first && Peek(other) is { } second && first.Zip(second).All(pair => Math.Abs(pair.First + pair.Second - 1) <= Agreement);

    private void Guess(NameField field)
    {
        bool Suits(TableColumn column) => IsFree(column) && HeadingOf(column).Guess == field && column.Census.IsNumeric
            && (field != NameField.Exposure || HeadingOf(column).Exponent >= 0)
            && Peek(column) is { } numbers && Array.TrueForAll(numbers, number => field.Fault(number) is null);
        if (table.Columns.Where(Suits).ToArray() is [var only])
        {
            chosen[field] = only;
            table.Warn($"In {table.Source}, {Quote(only)} is taken to be the {field.Name}. Confirm it with {Mapping(field.Name, only)}, or name another.");
        }
    }

    // The numbers of a column that need not be read, and so cannot be at fault; null if it has a cell that is none.
    private double[]? Peek(TableColumn column)
    {
        try
        {
            return column.Numbers(new NumberRules(Exponent: HeadingOf(column).Exponent));
        }
        catch (ExactSimException)
        {
            return null;
        }
    }
}
