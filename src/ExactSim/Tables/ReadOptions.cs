namespace ExactSim.Tables;

/// <summary>What the reader of a table is told besides the data.</summary>
internal sealed record ReadOptions
{
    /// <summary>Whether a name is one that the caller looks for. Such names help to find the header below a title, and the sheet of a workbook.</summary>
    public Func<string, bool>? IsExpected { get; init; }

    /// <summary>A workbook's sheet, by its name or its number from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>The parameter that gives the sheet, as messages call it.</summary>
    public string SheetParameter { get; init; } = "-Sheet";

    /// <summary>Whether the table's first row holds names. Null leaves that to be found out.</summary>
    public bool? HasHeader { get; init; }

    /// <summary>Whether a row may be the total of others, and is then left out.</summary>
    public bool MayHaveTotals { get; init; } = true;

    /// <summary>Is told of whatever is left out, rescaled or in doubt.</summary>
    public Action<string>? Warn { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>The same options, for a caller that looks for these columns.</summary>
    public ReadOptions Expecting(IEnumerable<string>? names)
    {
        HashSet<string> keys = [.. (names ?? []).Select(Table.Key).Where(key => key.Length > 0)];
        bool IsWanted(string name) => keys.Contains(Table.Key(name)) || keys.Contains(Table.Key(HeaderUnit.Of(name).Stem));
        return this with { IsExpected = keys.Count == 0 ? null : IsWanted };
    }
}
