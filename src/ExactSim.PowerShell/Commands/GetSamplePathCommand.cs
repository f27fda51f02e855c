using System.Collections;
using System.Management.Automation;
using ExactSim.Diffusions;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Draws a model's paths at given times.</summary>
/// <remarks>
/// <para>Gives each path's values at the times of -Time, or at evenly spaced times up to -Horizon. The values have the model's exact joint law however
/// far apart the times are, so ask only for the times that you need.</para>
/// <para>A record has Path, Time and Value, and -Count is the number of paths. Levels are watched between the times too: a path that reaches one keeps
/// the value with which it got there, and has Hit true from then on. -AsArray gives the values path after path. With several variables or with
/// random constants, a record also has a property for each.</para>
/// </remarks>
/// <example>
/// Two paths of a short rate, at three times.
/// <code>
/// New-JumpDiffusionModel -Preset Cir | Get-SamplePath -Time 0.5, 1, 5 -Count 2 -Seed 1
/// </code>
/// </example>
/// <example>
/// A Brownian bridge from 0 to 1.
/// <code>
/// New-JumpDiffusionModel -Preset Brownian | Get-SamplePath -Horizon 1 -StepCount 4 -EndValue 1 -Seed 1
/// </code>
/// </example>
/// <example>
/// A share price between three closes that are known, and for a day beyond the last.
/// <code>
/// New-JumpDiffusionModel -Drift 0 -Volatility '0.02*x' -InitialValue 100 |
///     Get-SamplePath -Horizon 4 -StepCount 8 -KnownTime 1, 2, 3 -KnownValue 101, 99.5, 102 -Seed 1
/// </code>
/// </example>
/// <example>
/// Two correlated stocks.
/// <code>
/// $stocks = 0.2, 0.4 | ForEach-Object { New-JumpDiffusionModel -Preset GeometricBrownian -Parameter @{ sigma = $_ } }
/// Get-SamplePath $stocks -Time 1, 2 -Correlation 0.7 -Seed 1
/// </code>
/// </example>
/// <seealso cref="NewJumpDiffusionModelCommand"/>
/// <seealso cref="MeasurePayoffCommand"/>
[Cmdlet(VerbsCommon.Get, "SamplePath", SupportsShouldProcess = true)]
[OutputType(typeof(PathPoint), typeof(double[]), typeof(Estimate))]
public sealed class GetSamplePathCommand : PathCommand
{
    private readonly List<JumpDiffusionModel> joint = [];

    /// <summary>The model. Several are drawn one after another, or with -Correlation together.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true), Model]
    public JumpDiffusionModel[] Model { get; set; } = [];

    /// <summary>The times, increasing.</summary>
    [Parameter(Position = 1), Numbers]
    public double[]? Time { get; set; }

    /// <summary>The last of evenly spaced times, which begin with the start.</summary>
    [Parameter, Number]
    public double? Horizon { get; set; }

    /// <summary>The number of steps up to -Horizon; 100 by default.</summary>
    [Parameter, WholeNumber]
    public long? StepCount { get; set; }

    /// <summary>A level that stops the path, on whichever side of the start it lies. Beside a sided level, it is on the other side.</summary>
    [Parameter, Formula]
    public string? Level { get; set; }

    /// <summary>Conditions paths on reaching no level by the last time.</summary>
    [Parameter]
    public SwitchParameter Survive { get; set; }

    /// <summary>Makes a bridge of a linear model: the value at the last time, of -Variable or of each of several.</summary>
    [Parameter, Number]
    public double? EndValue { get; set; }

    /// <summary>Makes a bridge of a linear system: the last values of some of its variables, such as @{ x = 1; v = 0 }.</summary>
    [Parameter, ValidateNotNull]
    public IDictionary? EndState { get; set; }

    /// <summary>Makes a bridge of a linear model through points at these times, in any order. After the last of them, paths run on freely.</summary>
    [Parameter, Numbers]
    public double[]? KnownTime { get; set; }

    /// <summary>
    /// The value of -Variable at each -KnownTime. For several variables, a table for each time, such as @{ x = 1 }, @{ x = 2; v = 0 }, or one table of lists.
    /// </summary>
    [Parameter, ValidateNotNullOrEmpty]
    public object[]? KnownValue { get; set; }

    /// <summary>For linear models of one variable, the correlation matrix of their Brownian motions, or one number for every pair.</summary>
    [Parameter, Matrix]
    public double[,]? Correlation { get; set; }

    /// <summary>
    /// Exact, the default; a paper's algorithm, which is exact but suits fewer models; or an approximate one for any model: Euler with -StepSize,
    /// or Multilevel with -Tolerance and -Summary.
    /// </summary>
    [Parameter, ValidateSet("Exact", "BeskosRoberts", "BeskosRoberts1", "BeskosRoberts2", "BernoulliFactory", "HerrmannMassin", "Euler", "Multilevel")]
    public string Method { get; set; } = "Exact";

    /// <summary>With -Method BeskosRoberts, also emits the start and the points at which the algorithm looked at the path.</summary>
    [Parameter]
    public SwitchParameter Skeleton { get; set; }

    private protected override PathMethod NamedMethod => Enum.Parse<PathMethod>(Method, ignoreCase: true);

    private protected override void Process()
    {
        if (Correlation is null)
        {
            Array.ForEach(Model, model => Draw(model, [], null));
        }
        else
        {
            joint.AddRange(Model);
        }
    }

    private protected override void End()
    {
        if (Correlation is not null && joint.Count > 0)
        {
            Draw(joint[0], joint[1..], Correlation.Length == 1 ? Uniform(Correlation[0, 0], joint.Count) : Correlation);
        }
    }

    private static double[,] Uniform(double correlation, int size)
    {
        double[,] matrix = new double[size, size];
        for (int cell = 0; cell < matrix.Length; cell++)
        {
            matrix[cell / size, cell % size] = cell / size == cell % size ? 1 : correlation;
        }

        return matrix;
    }

    private void Draw(JumpDiffusionModel model, List<JumpDiffusionModel> companions, double[,]? correlation)
    {
        (double[]? numbers, KeyValuePair<string, double>[][]? states) = KnownValueArgument.Read(KnownValue);
        var problem = new SamplePathProblem(model)
        {
            Time = Time,
            Horizon = Horizon,
            StepCount = StepCount,
            Level = Level,
            Survive = Survive,
            EndValue = EndValue,
            EndState = EndState is null ? null : VariableTable.Read(nameof(EndState), EndState, value => Argument.Number(value)),
            KnownTime = KnownTime,
            KnownValue = numbers,
            KnownState = states,
            Companions = companions,
            Correlation = correlation,
            Skeleton = Skeleton,
        };
        if (Sweep is not null && companions.Count > 0)
        {
            throw ExactSimException.Invalid($"-Sweep varies the constants of one model, so it cannot go with -Correlation. Leave out one of them.");
        }

        companions.ForEach(companion => new DiffusionRun(this).Check(new SamplePathProblem(companion)));
        Draw(problem, configured => configured.Prepare(Cancellation));
    }
}
