using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ExactSim.Numerics;

/// <summary>
/// Asks Linux to back a large new array with huge pages, as NumPy does. Otherwise the first write to each
/// 4 KB page faults, which in a virtual machine costs several times more than drawing the numbers on it.
/// </summary>
internal static class HugePages
{
    private const long PageBytes = 2 << 20;
    private const int UseHugePages = 14;

    private static readonly Lazy<Advise?> MemoryAdvise = new(() =>
        OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? Marshal.GetDelegateForFunctionPointer<Advise>(address)
            : null);

    private delegate int Advise(nint start, nint length, int advice);

    /// <summary>It is only advice: where it is not taken, the array is the same, and slower to fill.</summary>
    public static void Request<T>(T[] array)
    {
        long bytes = (long)array.Length * Unsafe.SizeOf<T>();
        if (bytes >= 2 * PageBytes && MemoryAdvise.Value is { } advise)
        {
            using var pin = new PinnedGCHandle<T[]>(array);
            long address = Marshal.UnsafeAddrOfPinnedArrayElement(array, 0), start = (address + PageBytes - 1) & -PageBytes;
            advise((nint)start, (nint)(((address + bytes) & -PageBytes) - start), UseHugePages);
        }
    }
}
