using System.Globalization;

namespace ExactSim.Inference;

/// <summary>Named columns of data, all of one length. Only the columns that formulas use are read, so the others may hold anything.</summary>
public sealed class Observations
{
    private readonly Func<string, double[]> read;

    /// <summary>Data from arrays of finite numbers, which must not change afterwards.</summary>
    /// <exception cref="ExactSimException">There are no rows, or the columns differ in length.</exception>
    public Observations(IReadOnlyDictionary<string, double[]> columns)
        : this([.. columns.Keys], columns.Values.FirstOrDefault()?.Length ?? 0, name => columns[name], null)
    {
    }

    internal Observations(string[] names, int count, Func<string, double[]> read, Func<int, string>? place)
    {
        Names = names;
        Count = count;
        this.read = read;
        Place = place ?? (row => string.Create(CultureInfo.InvariantCulture, $"row {row + 1}"));
        if (count == 0)
        {
            throw ExactSimException.Invalid($"There are no rows in -Data. Give at least one.");
        }
    }

    internal string[] Names { get; }

    internal int Count { get; }

    /// <summary>Names a row, given its number from 0.</summary>
    internal Func<int, string> Place { get; }

    internal double[] Read(string name)
    {
        double[] values = read(name);
        if (values.Length != Count)
        {
            throw ExactSimException.Invalid($"In -Data, '{name}' has {values.Length} values but '{Names[0]}' has {Count}. Give columns of one length.");
        }

        int row = Array.FindIndex(values, value => !double.IsFinite(value));
        return row < 0 ? values : throw ExactSimException.Invalid($"In -Data, {Place(row)}, '{name}' is {values[row]}. Give a finite number.");
    }
}
