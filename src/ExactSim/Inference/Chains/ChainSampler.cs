using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Inference.Chains;

/// <summary>Gives a run of chains the four output forms.</summary>
internal sealed class ChainSampler(ChainPlan plan, Action<string>? warn) : Simulation<ChainDraw, double>
{
    private const double MaxIterations = 1e18;

    private string outcome = "";

    public override string Method => plan.Kernel.Method;

    public override string Description => FormattableString.Invariant($"{plan.Chains} chains, each with a burn-in of {plan.BurnIn} iterations{outcome}");

    public override IEnumerable<ChainDraw> Stream(RunOptions options) =>
        Draws(Checked(options)).Select(draw => new ChainDraw(draw.Index, plan.Chains, draw.Values.ToArray()));

    public override double[] ToArray(RunOptions options)
    {
        var run = new ChainRun(plan, Checked(options), isSummary: false);
        double[] values = ArrayBudget.Allocate<double>(options.Count, plan.Size);
        int filled = 0;
        foreach (ReadOnlyMemory<double> piece in run.Rounds())
        {
            piece.CopyTo(values.AsMemory(filled));
            filled += piece.Length;
        }

        Finish(run, options);
        return values;
    }

    public override IReadOnlyList<Estimate> Summarize(RunOptions options)
    {
        if (Checked(options).Count / plan.Chains < Diagnostics.ShortestChain)
        {
            throw ExactSimException.Invalid(
                $"-Count is {options.Count}, too few draws to judge the error of {plan.Chains} chains.",
                $"Give at least {Diagnostics.ShortestChain * plan.Chains}, and better 1e5.");
        }

        var run = new ChainRun(plan, options, isSummary: true);
        foreach (ReadOnlyMemory<double> _ in run.Rounds())
        {
        }

        return Finish(run, options).Estimates(warn);
    }

    public override void WriteCsv(string path, RunOptions options, bool overwrite = true)
    {
        Checked(options);
        using var file = new PendingFile(path, overwrite, "OutFile", options.Cancellation);
        var csv = new CsvBuffer();

        // A variable's name is letters, digits and _, so it needs no quotes.
        csv.Add(string.Join(',', [nameof(ChainDraw.Index), nameof(ChainDraw.Chain), nameof(ChainDraw.Iteration), .. plan.Model.Variables]));
        csv.EndRow();
        foreach ((long index, ReadOnlyMemory<double> values) in Draws(options))
        {
            csv.Add(index);
            csv.Add(index % plan.Chains);
            csv.Add(index / plan.Chains);
            foreach (double value in values.Span)
            {
                csv.Add(value);
            }

            csv.EndRow();
            if (index % 4096 == 0)
            {
                csv.MoveTo(file.Stream);
            }
        }

        csv.MoveTo(file.Stream);
        file.Commit();
    }

    private RunOptions Checked(RunOptions options)
    {
        options.Validate();
        if (options.Skip != 0)
        {
            throw ExactSimException.Invalid($"-Skip cannot be used with a Markov chain, whose every draw depends on the one before. Use -BurnIn.");
        }

        if (plan.BurnIn + ((double)options.Count * plan.Thin) > MaxIterations)
        {
            throw ExactSimException.Limit($"-BurnIn plus -Count times -Thin passes the limit of 1e18 iterations. Lower them.");
        }

        return options;
    }

    private IEnumerable<(long Index, ReadOnlyMemory<double> Values)> Draws(RunOptions options)
    {
        var run = new ChainRun(plan, options, isSummary: false);
        long index = 0;
        foreach (ReadOnlyMemory<double> piece in run.Rounds())
        {
            for (int start = 0; start < piece.Length; start += plan.Size)
            {
                yield return (index++, piece.Slice(start, plan.Size));
            }
        }

        Finish(run, options);
    }

    private ChainReport Finish(ChainRun run, RunOptions options)
    {
        var report = new ChainReport(plan, run, options);
        outcome = FormattableString.Invariant($"; {100 * report.AcceptanceRate:G3}% of proposals accepted");
        report.Warnings().ToList().ForEach(warning => warn?.Invoke(warning));
        return report;
    }
}
