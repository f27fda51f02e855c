namespace ExactSim.Tables;

/// <summary>Finds what parts the columns of a text file, and reads it.</summary>
internal static class DelimitedFile
{
    /// <summary>In order of preference: a comma may also be a decimal mark.</summary>
    private const string Separators = "\t;|,";

    public static Table Read(TextFile file, ReadOptions options)
    {
        try
        {
            (char separator, TableLayout layout) = Survey(file, options);
            var table = new Table(file.Name, options.Warn)
            {
                HeaderLine = layout.HasHeader ? layout.First.Line : 0,
                RowWord = "line",
                UsualMarks = separator == ';' ? DecimalMark.None : DecimalMark.Point,
            };
            return TableFiller.Fill(table, TextRows.Read(file, separator, isStrict: true), layout, options);
        }
        catch (Exception failure) when (failure is NotSupportedException or InvalidDataException)
        {
            throw ExactSimException.Invalid($"{file.Name} has a row of more than 16 million characters. Look for a quotation mark that is never closed.");
        }
    }

    private static (char Separator, TableLayout Layout) Survey(TextFile file, ReadOptions options)
    {
        TableLayout? Under(char separator) => TableLayout.Of(TextRows.Read(file, separator, isStrict: false), options);
        (char Separator, TableLayout Layout)[] tried =
        [
            .. Separators.Select(separator =>
                (separator, Under(separator) ?? throw ExactSimException.Invalid($"{file.Name} is empty. Give a file with a header and rows."))),
        ];
        static (int, bool, bool, double) Fit(TableLayout layout) => (layout.Matches, layout.First.Width > 1, layout.First.Numbers == 0, layout.NumberShare);
        (char Separator, TableLayout Layout) best = tried.MaxBy(one => Fit(one.Layout));
        TableLayout whole = tried[0].Layout;
        if (Under(TextRows.Spaces) is { } spaced && PrefersSpaces(file, spaced, best.Layout))
        {
            return (TextRows.Spaces, spaced);
        }

        if (best.Separator != ',' || best.Layout.First is { Width: 1 } || best.Layout.First.Numbers < best.Layout.First.Width || whole.NumberShare == 0)
        {
            return best;
        }

        // Bare numbers around commas are also one column with decimal commas, which is what a header of one name says they are.
        if (whole.HasHeader && whole.First.Line < best.Layout.First.Line)
        {
            return tried[0];
        }

        return whole.NumberShare < 1 || options.HasHeader == true ? best : throw ExactSimException.Invalid(
            $"{file.Name}, line {best.Layout.First.Line}: the comma is ambiguous, since it could separate columns or be part of a number.",
            $"Add a header that names the columns, or give -Header if this line names two.");
    }

    // Names and numbers may hold spaces, so spaces part the columns only where that gives regular rows, and more numbers or more expected names.
    private static bool PrefersSpaces(TextFile file, TableLayout spaced, TableLayout other)
    {
        List<SampleRow> data = spaced.Below.Count > 0 ? spaced.Below : [spaced.First];
        int regular = data.Count(row => row.Width == data[0].Width);
        if (data[0].Width < 2 || 2 * regular <= data.Count || spaced.DataShare == 0)
        {
            return false;
        }

        if (spaced.Matches != other.Matches)
        {
            return spaced.Matches > other.Matches;
        }

        if (other.First.Width > 1)
        {
            return spaced.DataShare > other.DataShare && spaced.First.Line <= other.First.Line && spaced.First.Width == data[0].Width;
        }

        if (other.DataShare < 1)
        {
            return spaced.DataShare > other.DataShare || spaced.DataShare == 1;
        }

        // Each line is one number, such as 1 250. It is two as well, unless a line or the header is otherwise.
        bool fitsBoth = spaced.DataShare == 1 && regular == data.Count && spaced.First.Width == data[0].Width && spaced.First.Line == other.First.Line;
        if (fitsBoth && spaced.First.Numbers == other.First.Numbers * spaced.First.Width)
        {
            throw Ambiguous(file, data[0]);
        }

        return fitsBoth;
    }

    private static ExactSimException Ambiguous(TextFile file, SampleRow row) => ExactSimException.Invalid(
        $"{file.Name}, line {row.Line}: the space in {TableColumn.Quote(string.Join(' ', row.Cells))} is ambiguous,",
        $"since it could separate columns or group thousands. Part columns with tabs or semicolons, or give one column a header of one word.");
}
