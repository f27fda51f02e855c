using CsCheck;
using ExactSim.Diffusions;
using ExactSim.Diffusions.Methods.Cells;
using ExactSim.Numerics;
using ExactSim.Randomness;
using MathNet.Numerics;

namespace ExactSim.Tests;

/// <summary>What the kernels build on, at both widths.</summary>
public class LaneTests
{
    [Fact]
    public void TheGeneratorIsNumPysSfc64()
    {
        // Its words number 1, 2 and 1,000 from the state 11, 22, 33, 1.
        ulong[] known = [34, 321, 13027132107284276056];
        Assert.Equal(known, Words<FourLanes>());
        Assert.Equal(known, Words<EightLanes>());

        static ulong[] Words<T>()
            where T : struct, ILanes<T>
        {
            T a = T.Word(11), b = T.Word(22), c = T.Word(33), counter = T.Word(1);
            ulong Next() => BitConverter.DoubleToUInt64Bits(WordLanes.Next(ref a, ref b, ref c, ref counter).Lane(3));
            ulong[] words = [.. Enumerable.Range(0, 1000).Select(_ => Next())];
            return [words[0], words[1], words[^1]];
        }
    }

    [Fact]
    public void TheRatiosKeepTheirDigits() => Property.ForAll(Gen.Double[-1, 1].Array[2], 5000, v =>
    {
        double x = 4 * v[0] * Math.Pow(10, -20 * Math.Max(v[1], 0));
        double exp = Math.Abs(x) > 1 ? (Math.Exp(x) - 1) / x : Enumerable.Range(0, 25).Sum(k => Math.Pow(x, k) / SpecialFunctions.Factorial(k + 1));
        Assert.Equal(1, LaneMath.ExpRatio<FourLanes>(x).Lane(0) / exp, 1e-14);
        Assert.Equal(1, LaneMath.LogRatio<EightLanes>(x * exp).Lane(7) * exp, 1e-13);
    });

    [Fact]
    public void TheCeilingIsJustAboveMinusTheLogarithm() => Property.ForAll(Gen.Double[0, 1], 5000, v =>
    {
        foreach (double u in (double[])[Math.Pow(2, -53 * v), Math.Pow(2, -Math.Round(53 * v))])
        {
            Assert.InRange(LaneMath.MinusLogCeiling<FourLanes>(u).Lane(0) + Math.Log(u), -1e-14, 0.06);
        }
    });

    [Fact]
    public async Task TheLoopsCanBeCompiledAheadOfTheirUse() => Assert.Null(await Record.ExceptionAsync(EarlyCompilation.Start));

    [Fact]
    public void MasksAndBitsAreInverses()
    {
        Assert.All(Enumerable.Range(0, 512), bits => Assert.Equal((uint)bits % 16, FourLanes.Bits(FourLanes.Mask((uint)bits))));
        Assert.All(Enumerable.Range(0, 512), bits => Assert.Equal((uint)bits % 256, EightLanes.Bits(EightLanes.Mask((uint)bits))));
    }
}
