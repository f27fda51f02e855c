using CsCheck;
using ExactSim.Diffusions;
using static ExactSim.Tests.EquationModels;

namespace ExactSim.Tests;

public class LanguageTests
{
    private const string Share = "dS = 0.05*S dt + 0.2*S dW; S(0) = 1";

    private static readonly Gen<string> Coefficients = Property.Pick("a", "-b", "a*X", "(a - X)", "sin(X + t)", "2", "0.5*cos(X)", "1/4", "e^-1", "-X/b", "f");

    [Theory]
    [InlineData("dS/S = 0.05 dt + 0.2 dW; S(0) = 1")]
    [InlineData("dS = S*(0.05*dt + 0.2dB)\r\nS(0) = 1")]
    [InlineData("S(0) = s0 # today\n\ns0 = 1; dS = r*S dt\n  + σ*S dZ1\nsigma = 0.2, r = 5/100")]
    [InlineData("dS_t = 0.05*S_t dt + 0.2*S_t dW_t; S(0) = 1")]
    [InlineData("dS(t) = mu(t)*S(t) dt + 0.2*S(t) dW(t); mu(t) = 0.05; S(0) = 1")]
    [InlineData("4 dS = 0.2*S dt + dW*0.8*S; s(0) = 1")]
    [InlineData("dS = 0.05*S dt + 0.12*S dW1 + 0.16*S dW2; S(0) = 1")]
    [InlineData("dS = drag dt + 0.1*S dW1 + 0.1*S dW2; corr(W1, W2) = 1; drag = 0.05*S; S(0) = 1")]
    public void AnEquationReadsAsItIsMeant(string text) =>
        Assert.All(Paths(Read(text)).Zip(Paths(Read(Share))), pair => Assert.Equal(pair.Second, pair.First, 1e-14));

    [Theory]
    [InlineData("dX/dt = -X; X(0) = 1", "X", 0.36787944117144233)]
    [InlineData("2*dX/dt = -2*X; X(0) = 1", "X", 0.36787944117144233)]
    [InlineData("dX = dt; dY = 2*X dX; X(0) = 0; Y(0) = X(0) + 1", "Y", 2)]
    [InlineData("dE = e0 dt; e0 = 3; E(0) = 0", "E", 3)]
    [InlineData("dX = -X dt + dD; dates(D) = -1, 0; X(0) = 0", "X", 0.36787944117144233)]
    [InlineData("dX = z dD; dates(D) = 0.1, 0.2; z ~ Normal(D, 1e-300); X(0) = 0", "X", 1)]
    [InlineData("dZ = dt; Z(-1) = 0", "Z", 2)]
    [InlineData("dX = Y dD; dY = -X dD; dates(D) = 0.5, 1, 7; X(0) = 1; Y(0) = 2; both = X + 10*Y", "both + 100*D", 184)]
    [InlineData("dX = -dt + 5 dD; dates(D) = 0.75; reflect 0 <= X <= 3; X(0) = 0.5", "X", 2.75)]
    public void AModelWithoutChanceHasItsValue(string text, string formula, double expected) => Assert.Equal(expected, At(text, 1, formula), 1e-14);

    [Theory]
    [InlineData("dX = -X dt + dW", 1, "dX", "X has no start", "X(0) = 0")]
    [InlineData("X(0) = 1\ndX = -X dt + z dN\nmark(N) ~ Exponential(1)", 3, "N)", "no rate", "rate(N) = 1")]
    [InlineData("X(0) = 1\ndX = -X dt + 2 dN", 2, "dN", "N has no rate", "rate(N) = 1")]
    [InlineData("dX = 1 - X dt + dW; X(0) = 0", 1, "1 -", "no differential", "(a - b*X) dt")]
    [InlineData("dX = dt + 0.2*X; X(0) = 0", 1, "0.2", "no differential", "Add dt")]
    [InlineData("dX = -X; X(0) = 0", 1, "-X", "no differential", "Add dt")]
    [InlineData("dX = X dt dW; X(0) = 0", 1, "dW", "one differential", "missing + or -")]
    [InlineData("dX = a dt; X(0) = 0\na = 2*b\nb = c + 1\nc = a", 2, "a =", "a reads b reads c reads a", "without the others")]
    [InlineData("dX = dW1 + dW2 + dW3; X(0) = 0\ncorr(W1, W2) = 0.9\ncorr(W2, W3) = 0.9", 3, "corr", "no correlation matrix", "State them too")]
    [InlineData("dX = dW1 + dW2; X(0) = 0\ncorr(W1, W2) = 1.2", 2, "corr", "is 1.2", "from -1 to 1")]
    [InlineData("dX = dW1 + dW2; X(0) = 0\ncorr(W1, W3) = 0.2", 2, "W3", "no Brownian motion", "corr(W1, W2)")]
    [InlineData("dX = k dt; X(0) = 0\nk = 1; K = 2", 2, "K =", "ignore case", "Rename")]
    [InlineData("dX = dt; X(0) = 0\nT = 2", 2, "T =", "is the time", "another name")]
    [InlineData("dX = z dN; X(0) = 0; rate(N) = 1", 1, "z dN", "no law", "mark(N) ~ Exponential(1)")]
    [InlineData("dX = z dW; X(0) = 0", 1, "z dW", "mark of an event", "z dN")]
    [InlineData("dX = kapa*X dt; X(0) = 0; kappa = 1", 1, "kapa", "not a known name", "'kappa'")]
    [InlineData("dX = dN; X(0) = 0\nrates(N) = 1", 2, "rates", "begins no statement", "'rate'")]
    [InlineData("dX = dN; X(0) = 0; rate(N) = 1\nmark(N) = Normal(0, 1)", 2, "= N", "has a law", "~ for =")]
    [InlineData("dX = dt; X(0) = 0\nreflect X >= t", 2, "t", "must be fixed", "constants")]
    [InlineData("dX = dt; X(0) = 0\ndY = dt; Y(1) = 0", 2, "1)", "start together", "t = 0")]
    [InlineData("dX = dt; X(0) = 0\nY(0) = 1", 2, "Y(", "no equation", "dY =")]
    [InlineData("dT = -T dt + dW; T(0) = 1", 1, "dT", "t is the time", "another name")]
    [InlineData("dX = dW; X(0) = Normal(0, 1)", 1, "= N", "is a law", "~ for =")]
    [InlineData("dX = dW; X0 = 1", 1, "dX", "no start", "X(0) = X0")]
    [InlineData("dX = -Xdt + dW; X(0) = 1", 1, "Xdt", "not a known name", "X dt")]
    [InlineData("X' = -X; X(0) = 1", 1, "'", "no meaning", "dX/dt")]
    [InlineData("dX = z dA + dB; rate(A) = 1; rate(B) = 1; z ~ Normal(0, 1); X(0) = 0", 1, "z ~", "several sources", "mark(A) ~")]
    [InlineData("dX = (1 + X dt\nX(0) = 0", 1, "(1", "never closed", "')'")]
    [InlineData("dX = dt; X(0) = 0; Remove-Item x", 1, "Remove", "no statement", "rate(N) = 2")]
    public void BadTextGetsItsLineACaretAndTheMend(string text, int line, string at, string fault, string mend)
    {
        string[] message = Agree.Refused(() => Read(text), $"-Equation, at line {line},", fault, mend).Message.Split(Environment.NewLine);
        Assert.StartsWith(at, message[1][message[2].IndexOf('^')..], StringComparison.Ordinal);
    }

    [Fact]
    public void LimitsAreStatedAndAThousandVariablesFit()
    {
        static string Chain(int count) => "dX0 = -dN0; X0(0) = 5; rate(N0) = X0\n" + string.Concat(
            Enumerable.Range(1, count - 1).Select(i => $"dX{i} = dN{i - 1} - dN{i}; rate(N{i}) = X{i}; X{i}(0) = 0\n"));

        // Each of five particles has made a Poisson number of moves.
        Agree.Mean(5 * Math.Exp(-3) * 27 / 6, Payoffs(Chain(1000), 3, 4000, "X3"));
        Assert.Equal(Refusal.LimitExceeded, Agree.Refused(() => Read(Chain(5001)), "line 5001", "limit of 5,000 variables").Reason);
        Assert.Equal(Refusal.LimitExceeded, Agree.Refused(() => Read(new string(' ', 1_000_001)), "limit of 1,000,000").Reason);
        string chained = string.Concat(Enumerable.Range(1, 20_000).Select(i => $"c{i} = c{i - 1} + 1\n"));
        Assert.Equal(20_000, At($"dX = c20000 dt; X(0) = 0; c0 = 0\n{chained}", 1));
    }

    [Fact]
    public void ParameterOverridesConstantsAndWhatFollowsFromThem()
    {
        const string Text = "dX = b dt; X(0) = a; a = 1; b = 2*a";
        double End(JumpDiffusionModel model) => new SamplePathProblem(model) { Time = [1] }.Prepare().ToArray(Draws(1))[0];
        Assert.Equal([3, 9, 8], [End(Read(Text)), End(Read(Text, ("A", 3))), End(Read(Text, ("b", 7)))]);
        Assert.Equal("dX = b dt; X(0) = a; a = 3; b = 2*a; level = 5", Read(Text, ("A", 3), ("level", 5)).Equation);
        Assert.Equal(12, End(new JumpDiffusionModel(new ModelDefinition { Equation = Text, InitialValue = 10 })));
        Agree.Refused(() => Read(Text, ("X", 3)), "is a variable", "X(0) = X0");
        Agree.Refused(() => Read("dX = f dt; f = -X; X(0) = 1", ("f", 3)), "f varies");
    }

    [Fact]
    public void AShortFormAndWhatItDisplaysGiveTheSameDraws()
    {
        Gen<ModelDefinition> models =
            from drift in Coefficients
            from volatility in Property.Pick("1", "0", "b", "2 + sin(x)", "a*exp(-t)")
            from rate in Property.Pick(null, "2", "a + cos(x)^2", "N")
            from mark in Property.Pick(null, "Exponential(b)", "Gamma(2, 3)")
            from wall in Property.Pick(null, null, "-a")
            from start in Property.Pick(0, -0.25, 1e-7)
            select new ModelDefinition
            {
                Drift = drift,
                Volatility = volatility,
                JumpRate = rate,
                JumpSize = rate is null ? null : mark is null ? "-x/2" : "z - x",
                JumpMark = rate is null ? null : mark,
                LowerWall = wall,
                InitialValue = start,
                InitialTime = start,
                Parameter = new Dictionary<string, double> { ["a"] = 0.5, ["b"] = 1.0 / 3, ["f"] = -1e-5, ["N"] = 3 },
            };
        Property.ForAll(models, 40, definition =>
        {
            var model = new JumpDiffusionModel(definition);
            JumpDiffusionModel read = Read(model.Equation);
            Assert.Equal(model.Equation, read.Equation);
            Assert.Equal(Paths(model), Paths(read));
        });
    }

    [Fact]
    public void StatementsStandInAnyOrderAndReadBackAsTheSameModel()
    {
        Gen<(string[] Statements, string Separator, int Seed)> texts =
            from drift in Coefficients
            from size in Coefficients
            from noise in Property.Pick("", " + 0.3 dW", " - b*dB2")
            from constant in Property.Pick("a = 0.5", "a ~ Uniform(0, 1)", "a = b/2 # half")
            from separator in Property.Pick("\n", "\r\n\r\n", "\n;")
            from seed in Gen.Int
            select ((string[])[$"dX = {drift} dt{noise} + {size} dN", "X(0) = b", "rate(N) = 2", "b = 1.5", "f = cos(X)*b", constant], separator, seed);
        Property.ForAll(texts, 25, text =>
        {
            JumpDiffusionModel model = Read(string.Join(text.Separator, text.Statements), ("b", 1.25));
            new Random(text.Seed).Shuffle(text.Statements);
            double[] paths = Paths(model);
            Assert.Equal(paths, Paths(Read(string.Join(text.Separator, text.Statements), ("b", 1.25))));
            Assert.Equal(paths, Paths(Read(model.Equation)));
            Assert.Equal(model.Equation, Read(model.Equation).Equation);
        });
    }

    [Fact]
    public void DamagedTextIsReadOrRefusedButNeverCrashes()
    {
        string[] pieces = System.Text.RegularExpressions.Regex.Split(
            "dS/S = if(K == 0, mu, -0.1) dt + 0.2 dW1 - z dN\ndK = (1 - 2*K) dN + 0 dW2 # c\nrate(N) = 1; dates(N) = 0.5, 1; mark(N) ~ Uniform(0, 1)\n"
            + "mu = 2*v; v ~ Normal(0, 1); S(0) = 1, K(0) ~ Bernoulli(0.5); corr(W1, W2) = 0.5; reflect 0 <= S <= 9; dY/dt = S(t); Y(0) = S(0)", @"\b|(?=\W)");
        string[] strays = [.. pieces, "", "", "N has rate", "reflected so that", "$(", "'", "_t", "d", "dt", "∼"];
        int read = 0;
        Property.ForAll(Gen.Select(Gen.Int[0, pieces.Length - 1], Gen.Int[0, strays.Length - 1], Gen.Int[0, 6]).Array[1, 3], 6000, edits =>
        {
            string[] damaged = [.. pieces];
            foreach ((int place, int stray, int cut) in edits)
            {
                Array.Fill(damaged, "", place, Math.Min(cut, damaged.Length - place));
                damaged[place] += strays[stray];
            }

            JumpDiffusionModel model = null;
            Exception failure = Record.Exception(() => model = Read(string.Concat(damaged)));
            Assert.True(failure is null or ExactSimException, $"{string.Concat(damaged)}\n{failure}");
            Assert.Equal(model?.Equation, model is null ? null : Read(model.Equation).Equation);
            read += failure is null ? 1 : 0;
        });
        Assert.InRange(read, 50, 3000);
    }
}
