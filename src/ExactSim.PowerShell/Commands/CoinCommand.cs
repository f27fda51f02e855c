using System.Management.Automation;
using ExactSim.Factories;
using ExactSim.PowerShell.Binding;
using ExactSim.Sampling;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of a cmdlet that flips a coin: a simulated one, a script block, or recorded tosses from the pipeline.</summary>
public abstract class CoinCommand : SamplingCommand, IFileParameters
{
    /// <summary>Simulates a coin with this probability of heads, on all threads. The factory sees its tosses only.</summary>
    [Parameter(Position = 1), Number]
    public double Probability { get; set; }

    /// <summary>
    /// A script block that tosses the coin once, and returns true, false, 1 or 0. It runs on the pipeline thread, and -Seed does not govern it.
    /// </summary>
    [Parameter, ValidateNotNull]
    public ScriptBlock? Coin { get; set; }

    /// <summary>Recorded tosses: true, false, 1 or 0, or their text from a file. Without -Count, draws are made until they run out.</summary>
    [Parameter(ValueFromPipeline = true), Alias("Toss")]
    public PSObject? InputObject { get; set; }

    /// <summary>The property of each input object that holds the toss. An object with only one needs no name.</summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string? Property { get; set; }

    /// <summary>A text file or an Excel workbook of recorded tosses, in place of the pipeline.</summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string? Path { get; set; }

    /// <summary>The workbook's sheet, by its name or its number from 1. By default it is the visible one that holds the data.</summary>
    [Parameter, ValidateNotNullOrEmpty]
    public string? Sheet { get; set; }

    /// <summary>Takes the file's first row as names, even if they are numbers.</summary>
    [Parameter]
    public SwitchParameter Header { get; set; }

    /// <summary>Takes the file's first row as data. The columns are then Column1, Column2 and so on.</summary>
    [Parameter]
    public SwitchParameter NoHeader { get; set; }

    private protected sealed override bool IsCountADefault => base.IsCountADefault && !HasTosses;

    private bool HasInput => MyInvocation.ExpectingInput || IsBound(nameof(InputObject));

    private bool HasTosses => HasInput || Path is not null;

    private TossReader Recorded => field ??= new TossReader(Property, WriteWarning);

    /// <summary>The problem, on the user's coin if there is one.</summary>
    private protected abstract FactoryProblem Problem(Coin? coin);

    /// <summary>The coin that one of two parameters gives, if either does.</summary>
    private protected Coin? CoinOf(string probabilityName, double probability, string scriptName, ScriptBlock? script) =>
        (IsBound(probabilityName), script) switch
        {
            (true, null) => Factories.Coin.Simulated(probability),
            (false, not null) => FactoryScripts.Coin(script, scriptName),
            (false, null) => null,
            _ => throw ExactSimException.Invalid($"-{probabilityName} and -{scriptName} are two ways to give one coin. Give one of them."),
        };

    private protected sealed override void Process()
    {
        if (HasInput)
        {
            Recorded.Add(InputObject);
        }
    }

    private protected sealed override void End()
    {
        var files = DataFile.For(this, hasFile: Path is not null, Cancellation);
        Coin? coin = CoinOf(nameof(Probability), Probability, nameof(Coin), Coin);
        if (HasTosses && coin is not null)
        {
            throw ExactSimException.Invalid($"The input's tosses are the coin. Leave out -Probability and -Coin, or pipe nothing in.");
        }

        if (HasTosses)
        {
            Replay(new RecordedCoin(Recorded.Finish(Path, files)));
        }
        else if (Property is null)
        {
            Emit(() => Problem(coin).Prepare());
        }
        else
        {
            throw ExactSimException.Invalid($"-Property names the toss in piped objects, and none were piped in. Leave it out.");
        }
    }

    // A trial run counts the draws that the tosses complete, so that every output form can be given exactly those.
    private void Replay(RecordedCoin coin)
    {
        Simulation<FactoryDraw, double> simulation = Problem(coin).Prepare();
        long? wanted = IsBound(nameof(Count)) ? Count : null;
        RunOptions options = RequestedOptions();
        options.Validate();
        TossTally tally = coin.Tally(simulation, options, wanted);
        string counts = $"{tally.Used} tosses were used and {tally.LeftOver} left over";
        string shortfall = $"The tosses ran out after {tally.Draws}{(wanted is null ? "" : $" of {wanted}")} draws: {counts}.";
        if (tally.Draws > 0)
        {
            Emit(options with { Count = tally.Draws }, () => simulation);
        }
        else if (AsArray || Summary || OutFile is not null)
        {
            throw ExactSimException.Limit($"{shortfall} Pipe in more.");
        }

        if (tally.Draws == wanted)
        {
            WriteVerbose($"{counts}.");
        }
        else
        {
            WriteWarning(shortfall);
        }
    }
}
