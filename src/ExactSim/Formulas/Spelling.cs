namespace ExactSim.Formulas;

/// <summary>Finds the name that a typing slip was meant to be, and lists names.</summary>
internal static class Spelling
{
    private const int MostListed = 5;

    /// <summary>The closest candidate within a third of the word's length in edits, or one that the word begins.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates)
    {
        string typed = word.ToUpperInvariant();
        return candidates
            .Select(name => (Name: name, Edits: Edits(typed, name.ToUpperInvariant())))
            .Where(match => match.Edits <= typed.Length / 3 || (typed.Length >= 3 && match.Name.StartsWith(word, StringComparison.OrdinalIgnoreCase)))
            .OrderBy(match => match.Edits)
            .Select(match => match.Name)
            .FirstOrDefault();
    }

    /// <summary>Names in a row, for a message; of many, the first few and their number.</summary>
    public static string List(string[] names) => names.Length > MostListed
        ? FormattableString.Invariant($"{string.Join(", ", names[..(MostListed - 1)])} and {names.Length - MostListed + 1:N0} more")
        : names is [.. { Length: > 0 } most, var last] ? $"{string.Join(", ", most)} and {last}" : string.Concat(names);

    // Insertions, deletions, replacements and swaps of neighbours.
    private static int Edits(string a, string b)
    {
        int[,] cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0 ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
