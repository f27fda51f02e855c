using System.Buffers;
using System.Text.RegularExpressions;

namespace ExactSim.Tables;

/// <summary>
/// Finds totals, subtotals and averages, and leaves them out with a warning. A company may be called Total,
/// so a label that could be a name needs numbers that add up too. A row that is in doubt is kept, with a warning.
/// </summary>
internal static partial class TotalRows
{
    private const int LongestLabel = 60, PlacesShown = 5;

    /// <summary>A total is compared with the rows back to each of so many earlier ones, since subtotals nest.</summary>
    private const int MostNested = 64;

    /// <summary>A sum of rounded figures may be off by this share: more under a bare Total, and less under a label such as Total Retail.</summary>
    private const double LooseRounding = 0.02, TightRounding = 1e-3;

    /// <summary>With fewer rows above it, a last row that has no label may be their sum by chance.</summary>
    private const int FewestUnlabelled = 4;

    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;
    private const string Plain = "totals?|totale?s?|totaal|totalt|sum|summe|summa|somme|suma|gesamt|insgesamt|overall";
    private const string Certain = @"(?:sub|grand|sous)[\s_-]?total[es]?|zwischensumme|gesamtsumme|gesamtergebnis|total\sg[ée]n[ée]ral";

    /// <summary>Every label has one of these, and no number does.</summary>
    private static readonly SearchValues<char> Vowels = SearchValues.Create("aouAOU");

    private enum Label
    {
        /// <summary>A row with no label where the others have one, or the last of a table of numbers alone.</summary>
        None,
        Average,

        /// <summary>Total Retail, or Retail total.</summary>
        Qualified,
        Total,

        /// <summary>Subtotal or Grand total, which is nobody's name.</summary>
        Certain,
    }

    public static void LeaveOut(Table table)
    {
        Candidate[] labelled = [.. LabelledRows(table)];
        Candidate[] candidates = [.. labelled.Concat(Blank(table)).DistinctBy(candidate => candidate.Row).OrderBy(candidate => candidate.Row)];
        bool[]? isTotal = candidates.Length > labelled.Length ? Judge(table, candidates, needsEveryBlank: true) : null;
        if (isTotal is null)
        {
            // Some labels are merely missing, so only a last row without one may be a total.
            candidates = [.. labelled.Concat(LastRow(table)).DistinctBy(candidate => candidate.Row)];
            isTotal = Judge(table, candidates, needsEveryBlank: false)!;
        }

        // A label that is data on one row is data on all.
        HashSet<string> names = [.. candidates.Where((_, i) => !isTotal[i]).Select(candidate => candidate.Text)];
        Candidate[] totals = Array.FindAll(candidates, candidate => !names.Contains(candidate.Text));
        Candidate[] doubtful = Array.FindAll(candidates, candidate => names.Contains(candidate.Text) && candidate.Kind is Label.Total or Label.Qualified);
        if (doubtful.Length > 0)
        {
            table.Warn(
                $"In {table.Source}, what is labelled as a total is not the sum of the other rows, and is read as data:",
                $"{Places(table, doubtful)}. Remove it if it is a total.");
        }

        if (totals is [{ Kind: Label.None } last] && !HasLabels(table))
        {
            table.Warn($"{table.Locate(last.Row)}: the last row is the sum of the others, but has no label, and is read as data. Remove it if it is a total.");
        }
        else if (totals.Length > 0)
        {
            table.Warn($"In {table.Source}, totals of other rows are left out: {Places(table, totals)}. If such a row is data, give it another label.");
            table.LeaveOut(totals.Select(total => total.Row));
        }
    }

    // Which candidates are totals; null if one without a label had to be and is not.
    private static bool[]? Judge(Table table, Candidate[] candidates, bool needsEveryBlank)
    {
        int[] rows = Array.ConvertAll(candidates, candidate => candidate.Row);
        ColumnSums[] sums = rows.Length == 0 ? [] : [.. table.Columns.Select(column => new ColumnSums(column, rows))];
        bool[] isTotal = new bool[candidates.Length];
        for (int i = 0; i < candidates.Length; i++)
        {
            isTotal[i] = IsTotal(table, candidates, i, sums, isTotal);
            if (needsEveryBlank && !isTotal[i] && candidates[i].Kind == Label.None)
            {
                return null;
            }
        }

        return isTotal;
    }

    private static string Places(Table table, Candidate[] rows)
    {
        string Place(Candidate row) => $"{table.Place(row.Row)} ({(row.Text.Length > 0 ? TableColumn.Quote(row.Text) : "no label")})";
        string more = rows.Length > PlacesShown ? FormattableString.Invariant($" and {rows.Length - PlacesShown} more") : "";
        return string.Join(", ", rows.Take(PlacesShown).Select(Place)) + more;
    }

    private static bool IsLabel(TableColumn column, int row) => !column.IsEmpty(row) && !column.HoldsNumber(row);

    private static bool HasLabels(Table table) => table.RowCount > 0 && table.Columns.Any(column => IsLabel(column, 0));

    private static IEnumerable<Candidate> LabelledRows(Table table)
    {
        TableColumn[] worded = [.. table.Columns.Where(column => column.Letters.ContainsAny(Vowels))];
        return worded.Length == 0 ? [] : Enumerable.Range(0, table.RowCount).Select(row => Labelled(worded, row)).OfType<Candidate>();
    }

    // The rows that lack every label of the first row.
    private static IEnumerable<Candidate> Blank(Table table)
    {
        TableColumn[] labels = [.. table.Columns.Where(column => table.RowCount > 0 && IsLabel(column, 0))];
        return from row in Enumerable.Range(0, labels.Length > 0 ? table.RowCount : 0)
               where Array.TrueForAll(labels, column => column.IsEmpty(row))
               select new Candidate(row, Label.None, "");
    }

    private static IEnumerable<Candidate> LastRow(Table table)
    {
        // Live numbers are what a program made, and have no totals row.
        int last = table.RowCount - 1;
        bool isWritten = table.IsFile || table.Columns.Any(column => !column.Letters.IsEmpty);
        if (isWritten && last >= (last > 0 && HasLabels(table) ? 2 : FewestUnlabelled) && !table.Columns.Any(column => IsLabel(column, last)))
        {
            yield return new Candidate(last, Label.None, "");
        }
    }

    private static Candidate? Labelled(TableColumn[] columns, int row)
    {
        bool isFirst = true;
        foreach (TableColumn column in columns)
        {
            ReadOnlySpan<char> text = column.Text(row);
            if (text.Length <= LongestLabel && AnyLabel().IsMatch(text) && KindOf(text) is var kind && (isFirst || kind is Label.Total or Label.Certain))
            {
                return new Candidate(row, kind, text.ToString());
            }

            // A later cell may be a remark, such as 'paid in total'.
            isFirst &= text.IsEmpty || char.IsAsciiDigit(text[0]);
        }

        return null;
    }

    private static Label KindOf(ReadOnlySpan<char> text) => text switch
    {
        _ when CertainLabel().IsMatch(text) => Label.Certain,
        _ when TotalLabel().IsMatch(text) => Label.Total,
        _ when AverageLabel().IsMatch(text) => Label.Average,
        _ => Label.Qualified,
    };

    private static bool IsTotal(Table table, Candidate[] candidates, int at, ColumnSums[] sums, bool[] isTotal)
    {
        Candidate candidate = candidates[at];
        ColumnSums[] filled = Array.FindAll(sums, column => column.Has(at));

        // Short rates add up by chance, so amounts decide where there are any.
        filled = Array.Exists(filled, column => column.PassesOne) ? Array.FindAll(filled, column => column.PassesOne) : filled;
        double rounding = candidate.Kind is Label.Total ? LooseRounding : TightRounding;
        bool AddsUp(int from, int to)
        {
            // One row equals its own total in every column. Several need only add up in one, since rates do not add.
            bool Agrees(ColumnSums column) => column.Agrees(at, from, to, isTotal, rounding, isMean: false);
            int rows = filled.Max(column => column.Count(from, to));
            return rows > 1 ? Array.Exists(filled, Agrees) : rows == 1 && candidates.Length > 1 && Array.TrueForAll(filled, Agrees);
        }

        return candidate.Kind switch
        {
            Label.Certain => true,
            _ when filled.Length == 0 => false,
            Label.None when !HasLabels(table) => Array.TrueForAll(filled, column => column.Agrees(at, 0, at, isTotal, 0, isMean: false)),
            Label.Average => table.RowCount - candidate.Row == candidates.Length - at
                && Array.Exists(filled, column => column.Varies && column.Agrees(at, 0, at, isTotal, LooseRounding, isMean: true)),
            Label.Total when Array.Exists(sums, column => !column.Has(at) && column.IsFull) => true,
            _ => Enumerable.Range(0, Math.Min(at + 1, MostNested)).Any(back => AddsUp(at - back, at))
                || (candidates.Length - at <= MostNested && AddsUp(0, at))
                || (candidate.Kind != Label.None && (at > 0 || candidate.Row == 0) && AddsUp(at + 1, at + 1))
                || (candidate.Row == 0 && AddsUp(1, candidates.Length)),
        };
    }

    [GeneratedRegex($@"^\W*(?:{Certain}|{Plain})\b|\b(?:{Certain}|{Plain})\W*$|^\W*(?:average|avg|mean)\W*$", AnyCase)]
    private static partial Regex AnyLabel();

    [GeneratedRegex($@"\b(?:{Certain})\b", AnyCase)]
    private static partial Regex CertainLabel();

    [GeneratedRegex($@"^\W*(?:{Plain})\W*$", AnyCase)]
    private static partial Regex TotalLabel();

    [GeneratedRegex(@"^\W*(?:average|avg|mean)\W*$", AnyCase)]
    private static partial Regex AverageLabel();

    private sealed record Candidate(int Row, Label Kind, string Text);
}
