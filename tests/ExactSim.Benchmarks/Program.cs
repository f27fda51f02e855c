using System.Globalization;
using System.Runtime.InteropServices;
using ExactSim.Benchmarks;

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
Console.WriteLine($"{RuntimeInformation.FrameworkDescription} on {RuntimeInformation.RuntimeIdentifier}, {Environment.ProcessorCount} cores");
if (args is ["Digest"])
{
    Console.WriteLine($"{Digest.Hardware}\n{Digest.OfBulkDraws()}");
    return 0;
}

if (args is ["Pins"])
{
    Array.ForEach(PinnedCase.All, pinned => Console.WriteLine($"{pinned.Name}\t[{string.Join(", ", PinnedCase.PinsOf(pinned.Draw()))}]"));
    return 0;
}

if (args is ["Baseline", var folder])
{
    BaselineBenchmark.Run(folder);
    return 0;
}

if (args is ["Accuracy", var count, .. var parts])
{
    return AccuracyRun.Run((long)double.Parse(count, CultureInfo.InvariantCulture), parts) ? 0 : 1;
}

foreach ((_, Action run) in PartAttribute.All().Where(part => args.Length == 0 || args.Contains(part.Name, StringComparer.OrdinalIgnoreCase)))
{
    run();
}

return 0;
