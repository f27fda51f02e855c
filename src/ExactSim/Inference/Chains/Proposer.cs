using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference.Proposals;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Chains;

/// <summary>The law that proposes one variable, given the chain's state.</summary>
internal sealed class Proposer
{
    private readonly ChainModel model;
    private readonly CompiledLaw law;
    private readonly PlacedLaw? fixedLaw;
    private readonly Routine low, high, offset, scale;

    public Proposer(ChainModel model, int variable, FormulaText source)
    {
        this.model = model;
        Variable = variable;
        Stated = (InnerCall.FirstLaw(source) ?? InnerCall.FirstUnknown(source)) is not null ? model.ParseLaw(source) : throw ExactSimException.Invalid(
            $"{source} draws from no law, so it proposes nothing at random. Write one with its arguments, as in '{model.Variables[variable]} + Normal(0, 1)'.");
        Routine Compile(Expr formula) => new(model.Layout, model.Whole(formula, source));
        law = new CompiledLaw(model, Stated, Compile);
        Distribution? plain = Stated.Call.IsFixed ? Stated.Call.Fix() : null;
        fixedLaw = Stated.IsFixed ? law.At(new double[model.Layout.Width], NewValues()) : null;
        Name = Stated.IsPlain ? plain?.Expression ?? source.Text : source.Text;
        if (ProposalLaw.HasAtom(Stated.Call))
        {
            throw ExactSimException.Invalid($"{source} gives one value a probability and the others a density. Give it degrees of freedom above 0.");
        }

        (Expr least, Expr most) = Stated.Call.Support();
        (low, high) = (Compile(least), Compile(most));
        (offset, scale) = (Compile(Stated.Offset), Compile(Stated.Scale));
        Expr place = model.Layout.Add(new StateEntry.Free());
        Place = (int)place.Value;
        LogDensity = Stated.LogDensity(place, model);
    }

    public int Variable { get; }

    public StatedLaw Stated { get; }

    /// <summary>The law as messages show it.</summary>
    public string Name { get; }

    public bool IsDiscrete => Stated.Call.IsDiscrete;

    /// <summary>The place in a row for the value to which a move leads.</summary>
    public int Place { get; }

    /// <summary>The logarithm of the density of that value, given the row's variables.</summary>
    public Expr LogDensity { get; }

    public double[] NewValues() => law.NewValues();

    public PlacedLaw At(double[] row, double[] values) => fixedLaw ?? law.At(row, values);

    public double Draw(double[] row, double[] values, ref RandomStream random)
    {
        PlacedLaw here = At(row, values);
        double draw = here.Place(fixedLaw is null ? here.Law.DrawOnce(ref random) : here.Law.Draw(ref random));
        return !IsDiscrete || double.IsInteger(draw) ? draw : throw ExactSimException.Invalid(
            $"{Stated.Source} proposed {draw} for {model.Variables[Variable]}. A discrete proposal must give whole numbers: shift and scale it by those.");
    }

    /// <summary>Why the variable cannot move on from a state; null if it can.</summary>
    public string? DeadEnd(double[] row)
    {
        try
        {
            PlacedLaw here = At(row, NewValues());
            return here.Law.Range.Width == 0 && here.Place(here.Law.Range.Low) == row[Variable] ? $"-Proposal '{Name}' can only stay" : null;
        }
        catch (ExactSimException)
        {
            return $"-Proposal '{Name}' has an argument out of its range";
        }
    }

    /// <summary>Why a chain cannot start at a state; null if it can. One that can never come back to its start would never leave it.</summary>
    public string? ObjectionToStart(double[] row)
    {
        bool isReached = fixedLaw is { } law ? double.IsFinite(law.Law.LogDensity(law.Unplace(row[Variable]).Low)) : Stated.Range.Contains(row[Variable]);
        return DeadEnd(row) ?? (isReached ? null : $"the density of -Proposal '{Name}' is zero or infinite");
    }

    /// <summary>Bounds on all that it proposes from the states in a box.</summary>
    public Interval Reach(Interval[] box) => offset.Enclose(box) + (scale.Enclose(box) * new Interval(low.Enclose(box).Low, high.Enclose(box).High));
}
