using System.Runtime.CompilerServices;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.SquareRoot;

/// <summary>A <see cref="SquareRootSystem"/>'s coefficients, for one stretch between events and breaks.</summary>
/// <param name="Laws">Each factor's.</param>
/// <param name="ByFactor">What each factor's integral adds.</param>
/// <param name="ByTime">What the time adds; null if that follows the flow.</param>
internal sealed record SquareRootValues(SquareRootLaw[] Laws, Loading[] ByFactor, Loading? ByTime);

/// <summary>Works out a system's coefficients from a path's row, and checks them. It keeps the latest few, for regimes and epochs that come again.</summary>
internal sealed class SquareRootTerms
{
    private const int Kept = 64;

    /// <summary>A factor has tables of its own if its law depends on nothing but this many conditions.</summary>
    private const int MostConditions = 32;

    private readonly SquareRootSystem system;
    private readonly CompiledRow[] varying;
    private readonly Dictionary<ExprKey, int> places;
    private readonly bool[] isFixed;
    private readonly Remembered?[] latest = new Remembered[Kept];

    public SquareRootTerms(SquareRootSystem system)
    {
        this.system = system;
        Expr[] formulas = [.. system.Coefficients.Where(formula => !formula.IsConstant).DistinctBy(formula => formula.Key)];
        varying = Array.ConvertAll(formulas, formula => formula.CompileRow());
        places = formulas.Index().ToDictionary(formula => formula.Item.Key, formula => formula.Index);
        isFixed = [.. system.Factors.Select((factor, j) => HasFewValues(factor.Inflow / system.ByFactor[j].Covariance[0][0]))];
    }

    /// <summary>The coefficients from one elapsed time on. Brings the other forward to the next break, and leaves the row's time between the two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SquareRootValues Between(double from, ref double to, double[] row)
    {
        int next = system.Breaks is [] ? ~0 : system.Breaks.AsSpan().BinarySearch(from);
        next = next < 0 ? ~next : next + 1;
        double begins = next > 0 ? system.Breaks[next - 1] : 0;
        double ends = next < system.Breaks.Length ? system.Breaks[next] : Math.Min(system.Part.Stopped.Duration, (2 * begins) + 1);
        to = next < system.Breaks.Length ? Math.Min(to, ends) : to;
        row[ModelSystem.TimeSlot] = system.System.InitialTime + (0.5 * (begins + ends));

        Span<double> values = stackalloc double[varying.Length];
        int hash = 0;
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = varying[i](ref row[0]);
            hash = HashCode.Combine(hash, values[i]);
        }

        ref Remembered? kept = ref latest[hash & (Kept - 1)];
        return (kept is { } known && values.SequenceEqual(known.Values) ? known : kept = Prepare([.. values], row)).Terms;
    }

    /// <summary>The loading for these values of some terms.</summary>
    public Loading LoadingOf(ClockTerms terms, Func<Expr, double> valueOf, double[] row)
    {
        Loading loading;
        try
        {
            loading = new Loading(terms, valueOf);
        }
        catch (ExactSimException)
        {
            int line = Array.FindIndex(terms.Covariance, entries => valueOf(entries[^1]) is not (>= 0 and < double.PositiveInfinity));
            StateVariable variable = line == 0 ? system.Factors[Array.IndexOf(system.ByFactor, terms)].Variable
                : system.Driven[line < 0 ? ^1 : line - 1].Variable;
            throw ExactSimException.OutOfReach(
                $"The noise in {variable.Drift} is undefined, or has a variance that can turn negative, at {Describe(terms.All, row)}. Mend the formula.");
        }

        int faulty = Array.FindIndex(loading.Drift, system.Driven.Length, rate => rate is not (>= 0 and < double.PositiveInfinity));
        return faulty < 0
            ? loading
            : throw system.System.BadRate(system.System.Sources[system.Waiting[faulty - system.Driven.Length]].Rate!, row, loading.Drift[faulty] < 0);
    }

    private static bool HasFewValues(Expr formula)
    {
        int conditions = 0;
        bool[] isFew = formula.Fold<bool[]>((node, parts) =>
        {
            bool isCondition = node.Op is Op.Less or Op.LessOrEqual or Op.Equal;
            conditions += isCondition || (node.Op == Op.If && !parts[0][0]) ? 1 : 0;
            return [isCondition || (node.Op != Op.Variable && parts.Skip(node.Op == Op.If ? 1 : 0).All(part => part[0]))];
        });
        return isFew[0] && conditions <= MostConditions;
    }

    private Remembered Prepare(double[] values, double[] row)
    {
        double ValueOf(Expr formula) => formula.IsConstant ? formula.Value : values[places[formula.Key]];
        Loading[] loadings = Array.ConvertAll(system.ByFactor, terms => LoadingOf(terms, ValueOf, row));
        SquareRootLaw LawOf(SquareRootFactor factor, int j) =>
            ValueOf(factor.Inflow) is >= 0 and < double.PositiveInfinity && double.IsFinite(ValueOf(factor.Reversion))
                ? new(ValueOf(factor.Inflow), ValueOf(factor.Reversion), loadings[j].Volatility, isFixed[j])
                : throw ExactSimException.OutOfReach(
                    $"The drift in {factor.Variable.Drift} is undefined, or drives {factor.Variable.Name} past the zero of its square root,",
                    $"at {Describe([factor.Inflow, factor.Reversion], row)}. Keep what it reads from such values.");
        return new(values, new([.. system.Factors.Select(LawOf)], loadings, system.FollowsFlow ? null : LoadingOf(system.ByTime, ValueOf, row)));
    }

    private string Describe(IEnumerable<Expr> formulas, double[] row) => system.System.Describe(Expr.AnyOf(formulas.SelectMany(one => one.Positions())), row);

    private sealed record Remembered(double[] Values, SquareRootValues Terms);
}
