using System.Collections;
using System.Management.Automation;

namespace ExactSim.PowerShell.Binding;

/// <summary>Reads lists and matrices of numbers, each entry as strictly as <see cref="Argument.Number"/> does.</summary>
internal static class ArrayArgument
{
    /// <summary>A list, or one number as a list of one.</summary>
    public static double[] Numbers(object? value)
    {
        double[] numbers = [.. (Items(value) ?? [value]).Select(item => Argument.Number(item))];
        return numbers.Length > 0 ? numbers : throw Argument.Refuse($"The list is empty. Give at least one number.");
    }

    /// <summary>A list of rows, a two-dimensional array, or the entries of a square matrix row after row.</summary>
    public static double[,] Matrix(object? value)
    {
        double[][] rows = Rows(value);
        double[,] matrix = new double[rows.Length, rows[0].Length];
        for (int i = 0; i < rows.Length; i++)
        {
            if (rows[i].Length != rows[0].Length)
            {
                throw Argument.Refuse(
                    $"Row {i + 1} has {rows[i].Length} numbers, but row 1 has {rows[0].Length}. Give rows of one length, as in (1, 0.5), (0.5, 1).");
            }

            Buffer.BlockCopy(rows[i], 0, matrix, i * rows[i].Length * sizeof(double), rows[i].Length * sizeof(double));
        }

        return matrix;
    }

    private static double[][] Rows(object? value)
    {
        if (Items(value) is { } items && items.Any(item => Items(item) is not null))
        {
            return [.. items.Select(Numbers)];
        }

        double[] flat = Numbers(value);
        if (Argument.Unwrap(value) is Array { Rank: 2 } grid)
        {
            return [.. flat.Chunk(grid.GetLength(1))];
        }

        int side = (int)Math.Sqrt(flat.Length);
        return side * side == flat.Length
            ? [.. flat.Chunk(side)]
            : throw Argument.Refuse($"{flat.Length} numbers do not fill a square matrix. Give it row by row, as in (1, 0.5), (0.5, 1).");
    }

    private static IEnumerable<object?>? Items(object? value) =>
        Argument.Unwrap(value) is IEnumerable list and not (string or IDictionary) ? list.Cast<object?>() : null;
}

/// <summary>Binds a list of finite numbers.</summary>
internal sealed class NumbersAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) => ArrayArgument.Numbers(inputData);
}

/// <summary>Binds a matrix of finite numbers.</summary>
internal sealed class MatrixAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) => ArrayArgument.Matrix(inputData);
}
