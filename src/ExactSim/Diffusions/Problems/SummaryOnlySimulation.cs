using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>A simulation whose paths are no sample of the model. It gives estimates, and refuses the other three forms.</summary>
/// <param name="noDraws">Makes that refusal.</param>
internal abstract class SummaryOnlySimulation<TRecord>(Func<ExactSimException> noDraws) : Simulation<TRecord, double>
{
    public sealed override IEnumerable<TRecord> Stream(RunOptions options) => throw noDraws();

    public sealed override double[] ToArray(RunOptions options) => throw noDraws();

    public sealed override void WriteCsv(string path, RunOptions options, bool overwrite = true) => throw noDraws();
}
