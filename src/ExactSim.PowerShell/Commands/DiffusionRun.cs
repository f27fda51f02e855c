using System.Collections;
using System.Management.Automation;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions;
using ExactSim.Distributions;
using ExactSim.PowerShell.Binding;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>What the cmdlets do around a diffusion problem: its warnings, and a sweep over its constants.</summary>
internal sealed class DiffusionRun(Cmdlet cmdlet)
{
    /// <summary>The models that have been used.</summary>
    private static readonly ConditionalWeakTable<JumpDiffusionModel, object> UsedModels = [];

    /// <summary>A record with a property for each variable. Added properties come first in tables and CSV, so its own are added too.</summary>
    public static PSObject WithVariables(object record)
    {
        VariableValues variables = (record is FirstPassage passage ? passage.Variables : ((PathPoint)record).Variables)!;
        (string[] names, object[] own) = record switch
        {
            FirstPassage { Winners: { } who } p => (FirstPassageSampler.OwnInRace, [p.Index, p.Time, p.Value, p.Hit, p.Boundary, p.ByJump, p.Jumps, who]),
            FirstPassage p => (FirstPassageSampler.Own, [p.Index, p.Time, p.Value, p.Hit, p.Boundary, p.ByJump, p.Jumps]),
            StoppedPathPoint p => (StatePathSampler.Own, [p.Path, p.Time, p.Value, p.Hit]),
            PathPoint p => (StatePathSampler.Own[..^1], (object[])[p.Path, p.Time, p.Value]),
            _ => throw new ArgumentException("This is no record of a path.", nameof(record)),
        };
        PSObject row = Row.Of([.. names, .. variables.Names], i => i < own.Length ? own[i] : variables.Values[i - own.Length], record);
        row.TypeNames.Insert(0, "ExactSim.State");
        return row;
    }

    /// <summary>Warns of constants that no formula reads, and of a start that has hit at once.</summary>
    public TProblem Check<TProblem>(TProblem problem)
        where TProblem : DiffusionProblem
    {
        WarnOfUnread(problem, problem.Model);
        WarnOfExtremes(problem);
        WarnOfStart(problem, []);
        return problem;
    }

    /// <summary>Writes the estimates for every combination. All have the same seed, so that they differ by the constants more than by chance.</summary>
    public void Sweep<TProblem, TRecord, TValue>(IDictionary table, TProblem basis, RunOptions options, Func<TProblem, Simulation<TRecord, TValue>> prepare)
        where TProblem : DiffusionProblem
    {
        var sweep = new ConstantSweep(VariableTable.Read("Sweep", table, ArrayArgument.Numbers));
        Dictionary<string, string>? columns = null;
        foreach ((KeyValuePair<string, double>[] values, TProblem problem) in sweep.Over(basis))
        {
            if (columns is null)
            {
                WarnOfUnread(problem, basis.Model);
                WarnOfExtremes(problem);
                columns = values.ToDictionary(pair => pair.Key, pair => ColumnFor(pair.Key, problem.Method));
            }

            WarnOfStart(problem, values);
            Simulation<TRecord, TValue> simulation = ConstantSweep.Explaining(values, () => prepare(problem));
            IReadOnlyList<Estimate> estimates = ConstantSweep.Explaining(values, () => simulation.Summarize(options));
            foreach (string warning in simulation.Warnings(estimates).Prepend(MultilevelFaults.Warning(estimates)).OfType<string>())
            {
                cmdlet.WriteWarning(ConstantSweep.Label(values) + warning);
            }

            foreach (Estimate estimate in estimates)
            {
                var row = PSObject.AsPSObject(estimate);
                row.TypeNames.Insert(0, EstimateArgument.SweptType);
                Array.ForEach(values, pair => row.Properties.Add(new PSNoteProperty(columns[pair.Key], pair.Value)));
                cmdlet.WriteObject(row);
            }
        }
    }

    // A constant must not hide a property of the estimate, such as Mean or Scale.
    private string ColumnFor(string constant, PathMethod method)
    {
        Type kind = method == PathMethod.Multilevel ? typeof(MultilevelEstimate) : typeof(Estimate);
        if (!Array.Exists(kind.GetProperties(), property => property.Name.Equals(constant, StringComparison.OrdinalIgnoreCase)))
        {
            return constant;
        }

        cmdlet.WriteWarning($"An estimate has a property '{constant}' of its own, so the column of that constant is called '{constant}_'.");
        return $"{constant}_";
    }

    // A model's constants are looked at only at its first use, since a later one need not read those that are meant for a level.
    private void WarnOfUnread(DiffusionProblem problem, JumpDiffusionModel model)
    {
        bool isUsed = UsedModels.TryGetValue(model, out _);
        if (isUsed && problem is not PayoffProblem)
        {
            return;
        }

        IEnumerable<string> ofModel = isUsed ? problem.Model.Unread : [];
        string[] unread = [.. problem.UnreadConstants().Except(ofModel).Order(StringComparer.Ordinal)];
        UsedModels.TryAdd(model, model);
        if (unread.Length == 0)
        {
            return;
        }

        string hint = unread.Except(problem.Model.Unread).Any(model.Parameter.ContainsKey)
            ? "The model keeps its own constants; -Sweep gives them other values."
            : $"The model is {problem.Model}.";
        cmdlet.WriteWarning($"{ConstantTable.Warning(unread)} {hint}");
    }

    private void WarnOfExtremes(DiffusionProblem problem)
    {
        if ((problem as PayoffProblem)?.ExtremesWarning() is { } warning)
        {
            cmdlet.WriteWarning(warning);
        }
    }

    private void WarnOfStart(DiffusionProblem problem, KeyValuePair<string, double>[] values)
    {
        if (ConstantSweep.Explaining(values, problem.StartWarning) is { } warning)
        {
            cmdlet.WriteWarning(ConstantSweep.Label(values) + warning);
        }
    }
}
