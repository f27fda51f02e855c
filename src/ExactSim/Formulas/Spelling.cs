namespace ExactSim.Formulas;

/// <summary>Finds the name that a typing slip was meant to be.</summary>
internal static class Spelling
{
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
