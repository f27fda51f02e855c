using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>The columns that records of several variables have, one for each variable and random constant.</summary>
/// <param name="Slots">Their slots in the model's state.</param>
/// <param name="Names">Their names. One that a record has already, such as Time, gets an underscore after it.</param>
internal sealed record VariableColumns(int[] Slots, string[] Names)
{
    public static VariableColumns Of(JumpDiffusionModel model, int[] slots, IEnumerable<string> taken)
    {
        HashSet<string> reserved = new([.. taken, "PSObject", "PSBase", "PSAdapted", "PSExtended", "PSTypeNames"], StringComparer.OrdinalIgnoreCase);
        HashSet<string> own = new(slots.Select(slot => model.System.Names[slot]), StringComparer.OrdinalIgnoreCase);
        string Free(string name) => reserved.Contains(name) || own.Contains(name) ? Free($"{name}_") : name;
        return new(slots, Array.ConvertAll(slots, slot => model.System.Names[slot] is var name && reserved.Contains(name) ? Free(name) : name));
    }
}

/// <summary>The variables of one record.</summary>
/// <param name="Names">Their names.</param>
/// <param name="Values">Their values.</param>
internal sealed record VariableValues(string[] Names, double[] Values)
{
    public static IReadOnlyDictionary<string, double> ToTable(VariableValues? variables) =>
        new OrderedDictionary<string, double>((variables?.Names ?? []).Zip(variables?.Values ?? [], KeyValuePair.Create), StringComparer.OrdinalIgnoreCase);

    public void AddTo(CsvBuffer csv) => Array.ForEach(Values, csv.Add);
}
