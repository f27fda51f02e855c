using System.Globalization;
using System.Runtime.InteropServices;

namespace ExactSim.Tables;

/// <summary>The row that a text file or a sheet is at. One is used for row after row, so that reading makes no garbage.</summary>
internal sealed class FileRow
{
    private readonly List<char> letters = [];
    private readonly List<Cell> cells = [];

    public int Line { get; private set; }

    /// <summary>The number of cells, empty ones included.</summary>
    public int Count => cells.Count;

    /// <summary>The number of cells up to the last that is filled.</summary>
    public int Width { get; private set; }

    /// <summary>Whether a cell was in quotes, or in a sheet was typed as text.</summary>
    public bool IsQuoted { get; set; }

    public void Start(int line)
    {
        letters.Clear();
        cells.Clear();
        Line = line;
        Width = 0;
        IsQuoted = false;
    }

    /// <summary>Adds a cell, as <see cref="TableColumn"/> holds it: text, a true number or both, or text and why it is no value.</summary>
    public void Add(ReadOnlySpan<char> text, double? number = null, string? fault = null)
    {
        text = text.Trim();
        cells.Add(new Cell(letters.Count, text.Length, number, fault));
        letters.AddRange(text);
        Width = text.IsEmpty && number is null ? Width : cells.Count;
    }

    public ReadOnlySpan<char> Text(int i) => CollectionsMarshal.AsSpan(letters).Slice(cells[i].Start, cells[i].Length);

    /// <summary>Gives a column its cell of the table's last row.</summary>
    public void CopyTo(TableColumn column, int i)
    {
        column.Set(Text(i));
        if (cells[i].Number is { } number)
        {
            column.Set(number);
        }

        if (cells[i].Fault is { } fault)
        {
            column.SetFault(fault);
        }
    }

    /// <summary>A copy as plain text, from which the table's layout is found.</summary>
    public SampleRow Sample()
    {
        string Shown(int i) => cells[i] is { Length: 0, Number: { } number } ? number.ToString(CultureInfo.InvariantCulture) : Text(i).ToString();
        return new SampleRow(Line, [.. Enumerable.Range(0, Count).Select(Shown)], IsQuoted);
    }

    public FileRow Copy()
    {
        var copy = new FileRow { Line = Line, Width = Width, IsQuoted = IsQuoted };
        copy.letters.AddRange(letters);
        copy.cells.AddRange(cells);
        return copy;
    }

    private readonly record struct Cell(int Start, int Length, double? Number, string? Fault);
}
