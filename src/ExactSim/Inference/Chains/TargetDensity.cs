using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Inference.Proposals;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Chains;

/// <summary>The density that Metropolis-Hastings chains sample, on a box.</summary>
internal sealed class TargetDensity
{
    private const int StartTries = 200;

    private readonly Expr formula;
    private readonly Routine log;
    private readonly double?[] medians;
    private readonly bool[] isWhole;

    /// <summary>The variables lie strictly within these. A whole number may be at an end of its range, so its walls are farther out.</summary>
    private readonly Interval[] walls;

    public TargetDensity(ChainModel model, Posterior posterior, (Expr Low, Expr High)[] bounds)
    {
        Model = model;
        formula = posterior.Log;
        log = new Routine(model.Layout, formula);
        medians = posterior.Medians;
        isWhole = posterior.IsWhole;
        Ranges = new Interval[bounds.Length];
        walls = new Interval[bounds.Length];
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
            Ranges[i] = isWhole[i] ? new Interval(Math.Ceiling(Ranges[i].Low), Math.Floor(Ranges[i].High)) : Ranges[i];
            walls[i] = isWhole[i] ? new Interval(Ranges[i].Low - 1, Ranges[i].High + 1) : Ranges[i];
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
            if (!(row[i] > walls[i].Low && row[i] < walls[i].High))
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
                box[i] = i == variable ? range : isWhole[i] ? reach : new Interval(Math.BitIncrement(reach.Low), Math.BitDecrement(reach.High));
            }

            return Enclosure.IsZero(new Routine(Model.Layout, Domain.OrZero(formula)).Enclose(box).High);
        }

        return new SupportCheck(Model.Variables[variable], line, x => LogAlong(variable, point, x))
        {
            VanishesOn = isDirect && Ranges.Length == 1 ? null : VanishesOn,
        };
    }

    /// <summary>The logarithm of the formula at a point, with another value for one variable.</summary>
    public double LogAlong(int variable, double[] point, double value) => log.Evaluate([.. point[..variable], value, .. point[(variable + 1)..]]);

    /// <summary>
    /// A guess at a variable, about the median of its prior if that is fixed. Guesses are scattered, so that R-hat can show whether chains forget them.
    /// </summary>
    public double Scatter(int variable, Interval likely, ref RandomStream random)
    {
        var map = new UnconstrainingMap(Ranges[variable].Within(likely.Low, likely.High) is { Width: > 0 } both ? both : Ranges[variable]);
        double unused = 0, centre = medians[variable] is { } median && map.ToFree(median) is var free && (free == median || Math.Abs(free) < 50) ? free : 0;
        double guess = map.ToRange(centre + (4 * random.NextUniform()) - 2, ref unused);
        return isWhole[variable] ? Math.Round(guess) : guess;
    }

    /// <summary>A row at which the density is positive, from the given values and from guesses at the others.</summary>
    /// <param name="given">The values of -Start.</param>
    /// <param name="guess">A new guess at a variable.</param>
    /// <param name="objection">What else keeps a chain from starting at a row, if anything.</param>
    public double[] Start(double?[] given, Func<int, double> guess, Func<double[], string?>? objection = null)
    {
        double[] row = new double[Model.Layout.Width];
        bool isGiven = Array.TrueForAll(given, value => value is not null);
        for (int attempt = 0; attempt < (isGiven ? 1 : StartTries); attempt++)
        {
            for (int i = 0; i < given.Length; i++)
            {
                row[i] = given[i] is { } value ? Checked(i, value) : guess(i);
            }

            if (objection?.Invoke(row) is null && double.IsFinite(LogDensity(row)))
            {
                return row;
            }
        }

        string where = isGiven ? "-Start" : $"all {StartTries} starting points that were tried, such as";
        if (objection?.Invoke(row) is { } obstacle)
        {
            throw ExactSimException.Invalid($"No chain can leave {where} {Model.Describe(row)}, where {obstacle}.", $"Mend the proposal, or -Start.");
        }

        string fault = double.IsNaN(log.Evaluate(row)) ? "has no value" : "is zero";
        throw ExactSimException.Invalid(
            $"The density {fault} at {where} {Model.Describe(row)}{Model.Blame(log, row)}.",
            $"Give a -Start where it is positive, and check the arguments of its laws.");
    }

    private double Checked(int variable, double start)
    {
        (double low, double high, _) = Ranges[variable];
        FormattableString allowed = isWhole[variable] ? (FormattableString)$"a whole number from {low} to {high}" : $"strictly between {low} and {high}";
        return start > walls[variable].Low && start < walls[variable].High && (!isWhole[variable] || double.IsInteger(start))
            ? start
            : throw ExactSimException.Invalid(
                $"The density is zero at -Start {Model.Variables[variable]} = {start}, which is not {allowed}.", $"Start within that range.");
    }

    private ExactSimException Negative(double[] row) => ExactSimException.Invalid(
        $"The density is negative or infinite at {Model.Describe(row)}{Model.Blame(log, row)}.",
        $"Keep the variables where it is a density, with -Lower and -Upper or with if(condition, density, 0).");
}
