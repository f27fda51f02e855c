using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>One problem for every combination of some constants' values. The last constant varies fastest.</summary>
internal sealed class ConstantSweep
{
    private const int MaxCombinations = 1_000_000;

    private readonly KeyValuePair<string, double[]>[] axes;

    public ConstantSweep(KeyValuePair<string, double[]>[] axes)
    {
        this.axes = axes;
        if (axes.Length == 0 || Array.Exists(axes, axis => axis.Value.Length == 0 || !Lexer.IsName(axis.Key)))
        {
            throw ExactSimException.Invalid($"-Sweep needs the name of each constant with its values, as in @{{ B = 60, 70, 80 }}.");
        }

        if (axes.Aggregate(1.0, (count, axis) => count * axis.Value.Length) > MaxCombinations)
        {
            throw ExactSimException.Limit($"-Sweep passes the limit of {MaxCombinations:N0} combinations. Give fewer values.");
        }
    }

    /// <summary>Each combination, with the problem that it makes.</summary>
    public IEnumerable<(KeyValuePair<string, double>[] Values, TProblem Problem)> Over<TProblem>(TProblem basis)
        where TProblem : DiffusionProblem
    {
        foreach (KeyValuePair<string, double>[] values in Combinations())
        {
            yield return (values, (TProblem)Explaining(values, () => At(basis, values)));
        }
    }

    /// <summary>Does some work for one combination, and names that in any refusal.</summary>
    public static T Explaining<T>(KeyValuePair<string, double>[] values, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (ExactSimException refusal) when (values.Length > 0)
        {
            throw new ExactSimException(refusal.Reason, $"{Label(values)}{refusal.Message}");
        }
    }

    /// <summary>What a message about one combination begins with.</summary>
    public static string Label(KeyValuePair<string, double>[] values) =>
        values.Length == 0 ? "" : $"For {string.Join(", ", values.Select(pair => FormattableString.Invariant($"{pair.Key} = {pair.Value}")))} of -Sweep: ";

    private static DiffusionProblem At(DiffusionProblem basis, KeyValuePair<string, double>[] values)
    {
        JumpDiffusionModel model = basis.Model;
        bool IsStart(KeyValuePair<string, double> pair) => Greek.AreSame(pair.Key, nameof(model.InitialValue)) && !model.Parameter.ContainsKey(pair.Key);
        string Declared(string name) =>
            model.Parameter.ContainsKey(name) ? name : model.Parameter.Keys.FirstOrDefault(known => Greek.AreSame(known, name)) ?? name;

        KeyValuePair<string,
            double>[] constants = [.. values.Where(pair => !IsStart(pair)).Select(pair => KeyValuePair.Create(Declared(pair.Key), pair.Value))];
        double? start = values.Where(IsStart).Select(pair => (double?)pair.Value).FirstOrDefault();
        DiffusionProblem problem = basis.With(start, constants);

        // A name that is both the model's and the payoffs' is idle only if both leave it unread.
        string[] unread = [.. problem.UnreadConstants()];
        foreach (string name in constants.Select(pair => pair.Key))
        {
            if (unread.Count(idle => Greek.AreSame(idle, name)) >= problem.Declarations(name))
            {
                string guess = Spelling.Nearest(name, model.Parameter.Keys.Except(unread)) is { } meant ? $"Did you mean '{meant}'? " : "";
                throw ExactSimException.Invalid(
                    $"no formula reads '{name}', so every row would be the same. {guess}Write it in a formula of the model, a level or a payoff.");
            }
        }

        return problem;
    }

    private IEnumerable<KeyValuePair<string, double>[]> Combinations()
    {
        IEnumerable<KeyValuePair<string, double>[]> all = [[]];
        foreach ((string name, double[] values) in axes)
        {
            all = all.SelectMany(_ => values, (first, value) => (KeyValuePair<string, double>[])[.. first, new(name, value)]);
        }

        return all;
    }
}
