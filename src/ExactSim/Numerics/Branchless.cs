using System.Runtime.CompilerServices;

namespace ExactSim.Numerics;

/// <summary>Choices by arithmetic, for conditions that are too random for the processor to predict.</summary>
internal static class Branchless
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int One(bool condition) => Unsafe.BitCast<bool, byte>(condition);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Select(bool condition, double then, double otherwise)
    {
        long other = BitConverter.DoubleToInt64Bits(otherwise);
        return BitConverter.Int64BitsToDouble(other ^ ((other ^ BitConverter.DoubleToInt64Bits(then)) & -(long)One(condition)));
    }
}
