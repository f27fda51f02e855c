using ExactSim.Formulas;

namespace ExactSim.Tests.Formulas;

public class LaneTapeTests
{
    private static readonly Expr X = Expr.Variable(0), Y = Expr.Variable(1);

    private static readonly double[] Points =
        [.. Enumerable.Range(0, 24).Select(i => (i - 11) * 0.37), 1, 100.5, -12345.678, 1e11, 3e15, 1e-9, double.NaN, double.PositiveInfinity];

    public static TheoryData<string> Formulas =>
    [
        "x*y + 2*x - y/3", "min(x, y) + max(x, 1)", "if(x < y, x, y^2) + (x <= 1) + (x == 1)", "x^3 + y^-2", "abs(x)^0.3 + x^1.5", "2^x + x^y", "x^40",
        "sin(x*y + 1)*(x*y + 1) + exp(x - y)/(x - y)", string.Join(" + ", Enumerable.Range(1, 90).Select(i => $"max(x, {i})*min(y, {i}/9)")),
        .. Function.All.Select(function => $"{function.Name}(x)"),
    ];

    [Theory]
    [MemberData(nameof(Formulas))]
    public void EveryLaneAgreesWithTheScalarFormula(string text)
    {
        Expr formula = Parser.Parse(new FormulaText("Drift", text), new Scope(["x", "y"]));
        LaneTable table = Run((2, formula));
        for (int lane = 0; lane < LaneTable.Width; lane++)
        {
            double expected = new Tape(formula).Evaluate(Points[lane], Points[^(lane + 1)]), found = table[2, lane];
            Assert.True(expected.Equals(found) || Math.Abs(expected - found) <= 2e-14 * (1 + Math.Abs(expected)), $"{expected} and {found} in lane {lane}");
        }
    }

    // A density is taken in logarithms, so a small value needs all its digits.
    [Theory]
    [InlineData("tanh(x)")]
    [InlineData("softplus(x)")]
    [InlineData("softplus(-x)")]
    [InlineData("x")]
    public void ASpanOfAnyLengthKeepsItsRelativeAccuracy(string text)
    {
        Expr formula = Parser.Parse(new FormulaText("Density", text), new Scope(["x"]));
        double[] points = [.. Enumerable.Range(-150, 171).Select(i => Math.Pow(-1.37, i))], values = new double[points.Length];
        new BulkFormula(formula).Evaluate(points, values);
        Assert.All(points, (x, i) => Assert.Equal(1, values[i] / new Tape(formula).Evaluate(x), 1e-13));
    }

    [Fact]
    public void EveryRowIsSetFromTheValuesBefore()
    {
        LaneTable table = Run((0, Y), (1, X + 1), (2, X + 1), (3, 2 * X));
        Assert.Equal(Points.Reverse(), table.Row(0).ToArray());
        Assert.All([1, 2], row => Assert.Equal(Points.Select(x => x + 1), table.Row(row).ToArray()));
        Assert.Equal(Points.Select(x => 2 * x), table.Row(3).ToArray());
    }

    // The tape runs as a list and compiled, and both must set the same.
    private static LaneTable Run(params (int Row, Expr Value)[] assignments)
    {
        const int Rows = 4;
        var layout = new LaneLayout(Rows);
        var tape = new LaneTape(layout, assignments);
        LaneTable Once()
        {
            LaneTable table = layout.NewTable();
            Points.CopyTo(table.Row(0));
            Points.Reverse().ToArray().CopyTo(table.Row(1));
            tape.Run(table);
            return table;
        }

        LaneTable listed = Once();
        tape.Compile();
        Assert.Equal(listed.Row(0, Rows).ToArray(), Once().Row(0, Rows).ToArray());
        return listed;
    }
}
