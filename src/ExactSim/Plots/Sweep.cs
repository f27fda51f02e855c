using ExactSim.Statistics;

namespace ExactSim.Plots;

/// <summary>What tells the estimates of a sweep apart.</summary>
/// <param name="Names">For each row, what it estimates.</param>
/// <param name="Constants">The swept constants, in their order.</param>
internal sealed record Sweep(IReadOnlyList<string> Names, IReadOnlyList<SampleColumn> Constants)
{
    /// <summary>The constants that take more than one value.</summary>
    public SampleColumn[] Varying { get; } = [.. Constants.Where(constant => constant.Values.AsSpan().ContainsAnyExcept(constant.Values[0]))];

    /// <summary>For each row, the values of some constants, as in "B = 60, sigma = 0.2".</summary>
    public string[] Describe(IEnumerable<SampleColumn> constants)
    {
        (SampleColumn Constant, int Digits)[] shown = [.. constants.Select(constant => (constant, Wording.DigitsApart(constant.Values)))];
        string Row(int row) => string.Join(", ", shown.Select(each => $"{each.Constant.Name} = {Wording.Number(each.Constant.Values[row], each.Digits)}"));
        return [.. Enumerable.Range(0, Names.Count).Select(Row)];
    }
}
