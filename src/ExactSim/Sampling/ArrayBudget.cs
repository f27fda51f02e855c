using System.Runtime.CompilerServices;

namespace ExactSim.Sampling;

/// <summary>Allocates the array for <c>-AsArray</c>, or refuses before any draw is made.</summary>
internal static class ArrayBudget
{
    /// <summary>An array below this size is not worth a garbage collection to learn what is free.</summary>
    private const double SmallBytes = 256e6;

    public static T[] Allocate<T>(long draws, int valuesPerDraw)
    {
        double length = (double)draws * valuesPerDraw;
        double bytes = length * Unsafe.SizeOf<T>();
        if (length > Array.MaxLength)
        {
            throw TooLarge($"one array holds {Array.MaxLength:N0}");
        }

        if (bytes > SmallBytes)
        {
            // The memory load is only as fresh as the last collection.
            GC.Collect();
            GCMemoryInfo memory = GC.GetGCMemoryInfo();
            double free = (double)memory.TotalAvailableMemoryBytes + memory.TotalCommittedBytes - memory.HeapSizeBytes - memory.MemoryLoadBytes;
            if (bytes > free && memory.MemoryLoadBytes < memory.TotalAvailableMemoryBytes)
            {
                throw TooLarge($"only {free / 1e9:F1} GB of memory is free");
            }
        }

        try
        {
            return GC.AllocateUninitializedArray<T>((int)length);
        }
        catch (OutOfMemoryException)
        {
            throw TooLarge($"the memory for it could not be had");
        }

        ExactSimException TooLarge(FormattableString cause) => ExactSimException.Limit(
            $"-AsArray would hold {length:N0} numbers ({bytes / 1e9:F1} GB), but {cause}.",
            $"Use -Summary or -OutFile, which need no memory, or lower -Count.");
    }
}
