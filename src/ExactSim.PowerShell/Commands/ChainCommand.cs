using System.Management.Automation;
using ExactSim.Inference;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of cmdlets that run Markov chains.</summary>
public abstract class ChainCommand : InferenceCommand, IFileParameters
{
    /// <summary>Index, Chain and Iteration come before the variables.</summary>
    private const int CounterColumns = 3;

    private readonly List<object?> piped = [];

    /// <summary>
    /// The data: a file's path, rows, a table of columns such as @{ x = 1, 2; y = 3, 4 }, or bare numbers, which formulas call x, y or Value.
    /// </summary>
    [Parameter(ValueFromPipeline = true), Alias("Path"), AllowNull, AllowEmptyCollection]
    public object? Data { get; set; }

    /// <summary>The workbook's sheet, by its name or its number from 1. By default it is the visible one that holds the data.</summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string? Sheet { get; set; }

    /// <summary>Takes the file's first row as names, even if they are numbers.</summary>
    [Parameter]
    public SwitchParameter Header { get; set; }

    /// <summary>Takes the file's first row as data. The columns are then Column1, Column2 and so on.</summary>
    [Parameter]
    public SwitchParameter NoHeader { get; set; }

    /// <summary>Starting values, as in @{ mu = 0; sigma = 1 }. A list gives each chain its own, and a bare value serves for every variable.</summary>
    [Parameter, Alias("InitialValue"), ValidateNotNull]
    public object? Start { get; set; }

    /// <summary>Lower bounds, as in @{ sigma = 0 }. A bare value serves for every variable.</summary>
    [Parameter, ValidateNotNull]
    public object? Lower { get; set; }

    /// <summary>Upper bounds, as in @{ p = 1 }. A bare value serves for every variable.</summary>
    [Parameter, ValidateNotNull]
    public object? Upper { get; set; }

    /// <summary>The number of chains, which run in parallel and share -Count; 4 by default, or one for each starting value.</summary>
    [Parameter, WholeNumber]
    public long? Chain { get; set; }

    /// <summary>The iterations that each chain makes before it keeps any; 1000 by default, and for a tuned random walk 2000 plus 500 a variable.</summary>
    [Parameter, WholeNumber]
    public long? BurnIn { get; set; }

    /// <summary>Each chain keeps one iteration in this many; 1 by default.</summary>
    [Parameter, WholeNumber]
    public long Thin { get; set; } = 1;

    /// <summary>The problem, with the parameters that only this cmdlet has.</summary>
    private protected abstract ChainProblem Describe();

    private protected sealed override void Process() => piped.Add(Data);

    private protected sealed override void End()
    {
        DefaultCount(10_000);
        object? data = !MyInvocation.ExpectingInput ? Data : piped is [var only] && Argument.Unwrap(only) is FileSystemInfo or Array ? only : piped;
        var files = DataFile.For(this, hasFile: DataFile.PathOf(data) is not null, Cancellation);
        ChainProblem problem = Describe() with
        {
            Data = MyInvocation.ExpectingInput || IsBound(nameof(Data)) ? ObservationsArgument.Read(data, files) : null,
            Start = VariableTable.Read(nameof(Start), Start, ArrayArgument.Numbers),
            Lower = VariableTable.Read(nameof(Lower), Lower, Argument.Formula),
            Upper = VariableTable.Read(nameof(Upper), Upper, Argument.Formula),
            Chain = Chain,
            BurnIn = BurnIn,
            Thin = Thin,
            Statistic = Statistic,
            Parameter = this.Constants(Parameter),
            Warn = WriteWarning,
        };
        string[] names = [nameof(ChainDraw.Index), nameof(ChainDraw.Chain), nameof(ChainDraw.Iteration), .. problem.Variables];
        Emit(problem.Prepare, draw => Flatten(draw, names));
    }

    // A draw of one variable stays a number to Measure-Object and Sort-Object. One of several has no main number.
    private static PSObject Flatten(ChainDraw draw, string[] names)
    {
        object Cell(int i) => i switch { 0 => draw.Index, 1 => draw.Chain, 2 => draw.Iteration, _ => (object)draw.ValueOf(i - CounterColumns) };
        return Row.Of(names, Cell, baseObject: names.Length == CounterColumns + 1 ? draw : null);
    }
}
