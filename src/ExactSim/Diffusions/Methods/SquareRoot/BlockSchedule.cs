using ExactSim.Diffusions.Stepping;

namespace ExactSim.Diffusions.Methods.SquareRoot;

/// <summary>What a block of paths does from one stop to the next. A stop is an output time, a break or the date of an event.</summary>
/// <param name="Start">The elapsed time of the stop before.</param>
/// <param name="End">That of this stop, which may be the same for the first.</param>
/// <param name="Steps">The steps of each factor.</param>
/// <param name="ByFactor">What each factor's integral adds.</param>
/// <param name="ByTime">What the time adds, with the length of its clock.</param>
/// <param name="Dated">The sources that fire at the stop.</param>
/// <param name="Output">The number of the output time; -1 for another stop.</param>
internal sealed record BlockLeg(
    double Start, double End, BlockStep[][] Steps, Loading[] ByFactor, (Loading Loading, double Clock) ByTime, int[] Dated, int Output);

/// <summary>Lays out the legs of a system whose coefficients are the same on every path.</summary>
internal static class BlockSchedule
{
    /// <summary>Up to so many lengths of step have tables of their own. More are parted so as to share them.</summary>
    private const int FewLengths = 6;

    /// <summary>A schedule of more steps is left to paths that go one by one.</summary>
    private const int MaxSteps = 50_000;

    /// <summary>Null if a factor's law has no tables of its own, or the steps are too many.</summary>
    public static BlockLeg[]? For(SquareRootSystem system, SquareRootTerms terms, FlowingTerms? flowing, TimeGrid grid)
    {
        ModelSystem model = system.System;
        ILookup<double, int> dated = model.Sources.Index()
            .SelectMany(source => source.Item.Dates.Select(date => (Elapsed: date.Expr.Value - model.InitialTime, Source: source.Index)))
            .ToLookup(date => date.Elapsed, date => date.Source);
        IEnumerable<double> times = grid.Elapsed.Union(system.Breaks).Union(dated.Select(date => date.Key));
        double[] stops = [.. times.Where(stop => stop >= 0 && stop <= grid.Elapsed[^1]).Order()];
        bool sharesTables = stops.Zip([0, .. stops], (stop, before) => (float)(stop - before)).Where(gap => gap > 0).Distinct().Count() > FewLengths;
        double[] row = model.TypicalStart();
        Dictionary<(SquareRootLaw Law, double Length), BlockStep> known = [];
        int taken = 0;

        BlockStep[] StepsOf(SquareRootLaw law, double level, double time)
        {
            List<BlockStep> steps = [];
            for (; time > 0 && taken <= MaxSteps; taken++)
            {
                double length = law.FirstPart(time, Math.Max(level, law.Reversion > 0 ? law.Inflow / law.Reversion : 0), sharesTables);
                steps.Add(known.GetValueOrDefault((law, length)) ?? (known[(law, length)] = new BlockStep(law, length, sharesTables)));
                time -= length;
            }

            return [.. steps];
        }

        BlockLeg LegTo(double stop, int i)
        {
            double from = i > 0 ? stops[i - 1] : 0, to = stop;
            SquareRootValues values = terms.Between(from, ref to, row);
            return new BlockLeg(
                from,
                stop,
                [.. values.Laws.Select((law, j) => StepsOf(law, row[system.Factors[j].Variable.Slot], stop - from))],
                values.ByFactor,
                flowing is null ? (values.ByTime!, stop - from) : (flowing.Between(from, stop, row, CancellationToken.None), 1),
                [.. dated[stop]],
                Math.Max(-1, Array.BinarySearch(grid.Elapsed, stop)));
        }

        BlockLeg[] legs = stops.Length <= MaxSteps ? [.. stops.Select(LegTo)] : [];
        return legs is not [] && taken <= MaxSteps && known.Keys.All(step => step.Law.IsFixed) ? legs : null;
    }
}
