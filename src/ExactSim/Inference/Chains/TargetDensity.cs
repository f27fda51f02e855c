using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Inference.Proposals;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;

namespace ExactSim.Inference.Chains;

/// <summary>The density that Metropolis-Hastings chains sample, on a box.</summary>
internal sealed class TargetDensity
{
    private const int StartTries = 200;

    private readonly Expr formula;
    private readonly Routine log;
    private readonly double?[] medians;

    public TargetDensity(ChainModel model, Posterior posterior, (Expr Low, Expr High)[] bounds)
    {
        Model = model;
        formula = posterior.Log;
        log = new Routine(model.Layout, formula);
        medians = posterior.Medians;
        Ranges = new Interval[bounds.Length];
        SortedSet<int> used = model.Layout.Needs(posterior.Log);
        foreach ((int i, (Expr low, Expr high)) in bounds.Index())
        {
            string name = model.Variables[i];
            if (!low.IsConstant || !high.IsConstant)
            {
                throw ExactSimException.Invalid(
                    $"The -Lower or -Upper of {name} depends on the variables. Give a number, and put the condition in the density, as in -Prior 'a < b'.");
            }

            Ranges[i] = new Interval(Math.Max(low.Value, posterior.Ranges[i].Low), Math.Min(high.Value, posterior.Ranges[i].High));
            if (!(Ranges[i].Width > 0))
            {
                throw ExactSimException.Invalid(
                    $"-Lower, -Upper and -Prior leave {name} the range from {Ranges[i].Low} to {Ranges[i].High}, which is empty. Mend one of them.");
            }

            if (!used.Contains(i) && !Ranges[i].IsBounded)
            {
                throw ExactSimException.Invalid(
                    $"The density does not depend on {name}, so it has no finite integral. Give {name} a -Prior, or both -Lower and -Upper, or remove it.");
            }
        }
    }

    public ChainModel Model { get; }

    public Interval[] Ranges { get; }

    /// <summary>The logarithm of the density: minus infinity on and beyond the box's walls, and NaN where it has no value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogDensity(double[] row)
    {
        for (int i = 0; i < Ranges.Length; i++)
        {
            if (!(row[i] > Ranges[i].Low && row[i] < Ranges[i].High))
            {
                return double.NegativeInfinity;
            }
        }

        double value = log.Evaluate(row);
        return double.IsPositiveInfinity(value) ? throw Negative(row) : value;
    }

    /// <summary>The check of one variable's support, along the line through a point, while the others stay within what their proposals reach.</summary>
    public SupportCheck SupportAlong(int variable, double[] point, Interval[] reaches)
    {
        double[] row = [.. point];
        log.Evaluate(row);
        Expr Held(Expr place) => place.Value == variable ? Expr.Variable(0) : row[(int)place.Value];
        bool isDirect = new Routine(Model.Layout, formula, moving: variable).IsDirect;
        Expr? line = isDirect ? formula.Fold<Expr>((e, parts) => e.Op == Op.Variable ? Held(e) : e.With(parts)) : null;

        bool VanishesOn(Interval range)
        {
            var box = new Interval[Model.Layout.Width];
            for (int i = 0; i < Ranges.Length; i++)
            {
                // The ends have no weight, and a product such as x*y has no sign there.
                Interval reach = Ranges[i].Within(reaches[i].Low, reaches[i].High);
                box[i] = i == variable ? range : new Interval(Math.BitIncrement(reach.Low), Math.BitDecrement(reach.High));
            }

            return Enclosure.IsZero(new Routine(Model.Layout, Domain.OrZero(formula)).Enclose(box).High);
        }

        return new SupportCheck(Model.Variables[variable], line, x => log.Evaluate([.. point[..variable], x, .. point[(variable + 1)..]]))
        {
            VanishesOn = isDirect && Ranges.Length == 1 ? null : VanishesOn,
        };
    }

    /// <summary>The median of a variable's prior, if it has one with fixed arguments.</summary>
    public double? Median(int variable) => medians[variable];

    /// <summary>A row at which the density is positive, from the given values and from guesses at the others.</summary>
    public double[] Start(double?[] given, Func<int, double> guess)
    {
        double[] row = new double[Model.Layout.Width];
        bool isGiven = Array.TrueForAll(given, value => value is not null);
        for (int attempt = 0; attempt < (isGiven ? 1 : StartTries); attempt++)
        {
            for (int i = 0; i < given.Length; i++)
            {
                row[i] = given[i] ?? guess(i);
                if (given[i] <= Ranges[i].Low || given[i] >= Ranges[i].High)
                {
                    throw ExactSimException.Invalid(
                        $"The density is zero at -Start {Model.Variables[i]} = {row[i]}, which is not strictly between {Ranges[i].Low} and {Ranges[i].High}.",
                        $"Start within that range.");
                }
            }

            if (double.IsFinite(LogDensity(row)))
            {
                return row;
            }
        }

        string fault = double.IsNaN(log.Evaluate(row)) ? "has no value" : "is zero";
        string where = isGiven ? "-Start" : $"all {StartTries} starting points that were tried, such as";
        throw ExactSimException.Invalid(
            $"The density {fault} at {where} {Model.Describe(row)}{Model.Blame(log, row)}.",
            $"Give a -Start where it is positive, and check the arguments of its laws.");
    }

    private ExactSimException Negative(double[] row) => ExactSimException.Invalid(
        $"The density is negative or infinite at {Model.Describe(row)}{Model.Blame(log, row)}.",
        $"Keep the variables where it is a density, with -Lower and -Upper or with if(condition, density, 0).");
}
