namespace ExactSim.Formulas;

/// <summary>A formula as offset^Order times Regular.</summary>
internal sealed record Factored(double Order, Expr Regular);

/// <summary>Takes the powers of the distance from one point out of a formula, by its structure.</summary>
/// <param name="variable">The variable.</param>
/// <param name="point">The point.</param>
/// <param name="side">1 or -1 for a formula that is wanted on that side alone, so that it may have roots of the distance; 0 for both.</param>
internal sealed class Factoring(Expr variable, double point, int side)
{
    /// <summary>The most zeros that are taken out of one factor.</summary>
    private const int MaxMultiplicity = 6;

    /// <summary>Orders such as 0.1 + 0.4 and 0.5 differ by rounding alone.</summary>
    private const double SameOrder = 1e-14;

    public DividedDifference Difference { get; } = new(variable, point, side < 0 ? -1 : 1);

    /// <summary>The formula with a regular part that is finite and not zero at the point; null if its structure shows no such form.</summary>
    public Factored? Of(Expr formula) => Fully(Read(formula).Form) is var form && IsFinite(form.Regular) && !Vanishes(form.Regular) ? form : null;

    /// <summary>The same function, written so that each 0/0 at the point has its limit.</summary>
    public Expr WithLimits(Expr formula) => Read(formula).Plain;

    public Expr Power(double order) => Expr.Pow(Difference.Offset, order);

    private static Factored Make(double order, Expr regular) =>
        new(Math.Abs(order - (Math.Round(2 * order) / 2)) < SameOrder ? Math.Round(2 * order) / 2 : order, regular);

    private bool Vanishes(Expr e) => Difference.At(e).Is(0);

    private bool IsFinite(Expr e) => !Expr.InOrder(Difference.At(e)).Exists(node => node.IsConstant && !double.IsFinite(node.Value));

    private Factored Fully(Factored form)
    {
        for (int zeros = 0; zeros < MaxMultiplicity && form.Regular.DependsOn(variable) && Vanishes(form.Regular); zeros++)
        {
            form = new Factored(form.Order + 1, Difference.Of(form.Regular));
        }

        return form;
    }

    // A node whose order comes out whole and not negative is an ordinary formula again.
    private Reading Read(Expr formula) => formula.Fold<Reading>((e, parts) =>
    {
        Expr[] arguments = Array.ConvertAll(parts, part => part.Plain);
        Expr plain = arguments.Zip(e.Arguments).All(pair => pair.First.Is(pair.Second)) ? e : e.With(arguments);
        if (!e.DependsOn(variable) || Combine(e, Array.ConvertAll(parts, part => part.Form)) is not { } form || !IsFinite(form.Regular))
        {
            return new Reading(plain, new Factored(0, plain));
        }

        Expr whole = Power(form.Order) * form.Regular;
        return form.Order >= 0 && double.IsInteger(form.Order) ? new Reading(whole, new Factored(0, whole)) : new Reading(plain, form);
    });

    // Null for a node in which there is nothing to take out.
    private Factored? Combine(Expr e, Factored[] parts)
    {
        bool isPlain = Array.TrueForAll(parts, part => part.Order == 0);
        double power = e.Function == Function.Sqrt ? 0.5 : e.Op == Op.Power && e[1].IsConstant ? e[1].Value : double.NaN;
        if (double.IsInteger(power) || (side != 0 && !double.IsNaN(power)))
        {
            bool isSmooth = isPlain && ((double.IsInteger(power) && power > 0) || !Vanishes(parts[0].Regular));
            return !isSmooth && Fully(parts[0]) is var root ? Make(root.Order * power, Expr.Pow(root.Regular, power)) : null;
        }

        if (isPlain && !(e.Op == Op.Divide && Vanishes(parts[1].Regular)))
        {
            return null;
        }

        switch (e.Op)
        {
            case Op.Multiply or Op.Divide:
                Factored first = Fully(parts[0]);
                Factored second = Fully(parts[1]);
                return Make(first.Order + (e.Op == Op.Divide ? -second.Order : second.Order), e.With([first.Regular, second.Regular]));
            case Op.Add or Op.Subtract:
                double least = Math.Min(parts[0].Order, parts[1].Order);
                return Fully(new Factored(least, e.With(Array.ConvertAll(parts, part => Power(part.Order - least) * part.Regular))));
            default:
                return null;
        }
    }

    private sealed record Reading(Expr Plain, Factored Form);
}
