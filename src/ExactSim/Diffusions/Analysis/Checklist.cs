using ExactSim.Formulas;

namespace ExactSim.Diffusions.Analysis;

/// <summary>The assumptions of one method, as they are checked. Each Add says whether the assumption was shown to hold.</summary>
internal sealed class Checklist(string method)
{
    /// <summary>A bound beyond this counts as none.</summary>
    public const double Unbounded = 1e50;

    private readonly List<Assumption> items = [];

    public IReadOnlyList<Assumption> Items => items;

    public bool Add(string name, bool holds, FormattableString otherwise) => Add(name, holds ? Answer.Yes : Answer.No, otherwise);

    public bool Add(string name, Answer holds, FormattableString otherwise)
    {
        items.Add(new Assumption(method, name, holds, holds == Answer.Yes ? "" : FormattableString.Invariant(otherwise)));
        return holds == Answer.Yes;
    }

    /// <summary>The assumption that a function is bounded above, and below by <paramref name="floor"/>; by anything finite if that is null.</summary>
    public bool AddBounds(string name, Extent extent, double? floor)
    {
        Answer holds = extent.Bounds.High < Unbounded && extent.Bounds.Low >= (floor ?? -Unbounded) ? Answer.Yes
            : extent.Seen.Low < floor ? Answer.No
            : Answer.Unknown;
        string doubt = holds == Answer.Unknown ? ", and no such bound was found" : "";
        string detail = holds == Answer.Yes
            ? FormattableString.Invariant($"it lies between {extent.Bounds.Low:G4} and {extent.Bounds.High:G4}")
            : FormattableString.Invariant($"it takes values from {extent.Seen.Low:G4} to {extent.Seen.High:G4}{doubt}");
        items.Add(new Assumption(method, name, holds, detail));
        return holds == Answer.Yes;
    }

    /// <summary>An empty list for an attempt that may be dropped, and whose failure is then no refusal.</summary>
    public Checklist NewTrial() => new(method);

    /// <summary>Takes over the checks of an attempt that is kept.</summary>
    public void Keep(Checklist trial) => items.AddRange(trial.items);

    /// <summary>The refusal that names the first assumption not shown to hold.</summary>
    public ExactSimException Refusal()
    {
        Assumption failed = items.First(item => item.Holds != Answer.Yes);
        return ExactSimException.OutOfReach($"-Method {method} assumes that {failed.Name}, but {failed.Detail}. Use -Method Exact, which does not need this.");
    }
}
