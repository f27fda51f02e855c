using System.Globalization;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference.Envelopes;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;

namespace ExactSim.Inference.Proposals;

/// <summary>A checked density and its proposal, and the logarithm of their ratio: as a formula to bound, and as a function to call.</summary>
internal sealed class Weighting
{
    private static readonly Expr X = Expr.Variable(0);

    // Few points are weighed one at a time, so these are not compiled.
    private readonly Tape ratio, density;
    private readonly Tape? floor;
    private readonly Enclosure ratioBounds;
    private readonly BulkLog ratios, densities;
    private readonly BulkFormula[] observers;
    private readonly DensityCheck check;
    private readonly Expr proposal;
    private readonly LogForm form;
    private readonly double least, most;

    public Weighting(ProposalProblem problem)
    {
        if ((problem.Density is null) == (problem.LogDensity is null))
        {
            throw ExactSimException.Invalid($"Give either -Density or -LogDensity, as a formula in x such as 'exp(-x^2/2)'.");
        }

        Scope scope = ConstantTable.ScopeOf(["x"], problem.Parameter);
        Source = problem.Density is null ? new("LogDensity", problem.LogDensity!) : new FormulaText("Density", problem.Density);
        Expr parsed = Parser.Parse(Source, scope);
        form = problem.Density is null ? LogForm.FromLog(parsed) : LogForm.Of(parsed);

        LawCall call = LawCatalog.Read(new FormulaText("Proposal", problem.Proposal), scope.Without("x"));
        Law = ProposalLaw.Continuous(call);
        Expr? exact = call.LogDensity(X);
        proposal = exact ?? LawFormula.NoncentralChiSquaredFloor(call.Arguments[0].Value, call.Arguments[1].Value, X);
        Ratio = form.LogOver(proposal);
        LogDensity = form.LogOver(0);
        ratio = new Tape(form.Checked(Ratio));
        ratioBounds = new Enclosure(form.Checked(Ratio));
        density = new Tape(form.Checked(LogDensity));
        floor = exact is null ? new Tape(proposal) : null;

        Marks = ProposalLaw.Landmarks(Law, ProposalLaw.Range(Law.Expression, Law.Range, problem.Lower, problem.Upper, "x"));
        least = Math.Max(Math.BitIncrement(Marks.Range.Low), -1e150);
        most = Math.Min(Math.BitDecrement(Marks.Range.High), 1e150);
        check = new DensityCheck(Source, form);
        check.Search(Marks);
        new SupportCheck("x", form.Checked(LogDensity), x => density.Evaluate(x))
            .Run(Law.Expression, Marks with { Range = Law.Range }, (problem.Lower, problem.Upper), problem.Warn);

        Quantities = Quantity.ParseAll(problem.Statistic, text => Parser.Parse(text, scope)) is { Length: > 0 } given ? given : [new(new("Value"), X)];
        ConstantTable.WarnOfUnread(problem.Parameter);
        observers = Array.ConvertAll(Quantities, quantity => new BulkFormula(quantity.Formula));
        ratios = new BulkLog(form.Checked(Ratio), Marks.Range, new Interval(least, most), LogWeight);
        densities = new BulkLog(form.Checked(LogDensity), Interval.Whole, Interval.Whole, LogDensityAt);
        Proposals = new ProposalSource(Law, Marks.Range);
        Identity = [parsed.Key, Source.Parameter, Law.Expression, Marks.Range.Low, Marks.Range.High, Quantities.Select(quantity => quantity.Formula.Key)];
    }

    public FormulaText Source { get; }

    public Distribution Law { get; }

    public ProposalSource Proposals { get; }

    public Landmarks Marks { get; }

    /// <summary>At least <see cref="LogWeight"/>, and equal to it for every proposal but the noncentral chi-squared.</summary>
    public Expr Ratio { get; }

    public Expr LogDensity { get; }

    public Quantity[] Quantities { get; }

    public object[] Identity { get; }

    /// <summary>
    /// The logarithm of the density over the proposal's. A draw that was rounded onto an end, where a pole may be, is weighed just inside it.
    /// </summary>
    public double LogWeight(double x)
    {
        if (!Marks.Range.Contains(x))
        {
            return double.NegativeInfinity;
        }

        x = x < least ? least : x > most ? most : x;
        double log = ratio.Evaluate(x);
        if (!(log < double.PositiveInfinity))
        {
            return check.Settle(x);
        }

        return floor is null || double.IsNegativeInfinity(log) ? log : log + floor.Evaluate(x) - Law.LogDensity(x);
    }

    /// <summary><see cref="LogWeight"/> at many points.</summary>
    public void LogWeights(Span<double> points, Span<double> logs)
    {
        if (floor is null)
        {
            ratios.Evaluate(points, logs);
            return;
        }

        for (int i = 0; i < points.Length; i++)
        {
            logs[i] = LogWeight(points[i]);
        }
    }

    /// <summary>Bounds on <see cref="LogWeight"/> over a box; null if the box holds an end of the range, or the density may have a fault there.</summary>
    public Interval? EncloseWeight(Interval box) =>
        box.High < Marks.Range.Low || box.Low > Marks.Range.High ? Enclosure.LogOfZero
        : box.Low >= least && box.High <= most && ratioBounds.Over(box) is { Doubts: Doubts.None, High: < Enclosure.Endless } bounds
            ? (floor is null ? bounds : new Interval(double.NegativeInfinity, bounds.High))
        : null;

    /// <summary>The logarithm of the density at a point within its range.</summary>
    public double LogDensityAt(double x) => density.Evaluate(x) is < double.PositiveInfinity and var log ? log : check.Settle(x);

    /// <summary><see cref="LogDensityAt"/> at many points.</summary>
    public void LogDensities(Span<double> points, Span<double> logs) => densities.Evaluate(points, logs);

    /// <summary>The values of one of the <see cref="Quantities"/> at some draws.</summary>
    public void Observe(int quantity, ReadOnlySpan<double> draws, Span<double> values)
    {
        observers[quantity].Evaluate(draws, values);
        for (int i = BulkMath.AreFinite(values) ? values.Length : 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                throw Quantities[quantity].Fault(values[i], string.Create(CultureInfo.InvariantCulture, $"x = {draws[i]:G6}"));
            }
        }
    }

    /// <summary>A sentence that names a proposal which covers the density, if there is one.</summary>
    public FormattableString BetterProposal(CancellationToken cancellation) => ProposalAdvice.For(form, Marks.Range, cancellation);

    /// <summary>A certified bound on the integral of the density times the size of a formula.</summary>
    public IntegralBounds Integral(Expr factor, CancellationToken cancellation)
    {
        LogForm product = form.Times(LogForm.Of(factor));
        return IntegralBounds.Of(product.LogOver(0), product.LogOver(proposal), Law, Marks, cancellation);
    }

    /// <summary>Whether the density squared, over the proposal's, certainly lies under a function that can be integrated.</summary>
    public bool HasFiniteVariance(CancellationToken cancellation)
    {
        Interval range = Marks.Range;
        Expr centred = (X - Marks.Centre) / Marks.Scale, integrable = range.IsBounded ? 0 : -0.505 * Function.Log.Of(1 + (centred * centred));
        foreach (Expr gap in new[] { range.Low, range.High }.Where(double.IsFinite).Select(end => Function.Abs.Of(X - end)))
        {
            integrable += 0.999 * (Function.Log.Of(1 + gap) - Function.Log.Of(gap));
        }

        return !new Supremum(form.Times(form).LogOver(proposal + integrable), Marks, cancellation, tolerance: Enclosure.Endless).Top.IsUnbounded;
    }
}
