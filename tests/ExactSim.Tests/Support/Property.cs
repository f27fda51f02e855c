using CsCheck;

namespace ExactSim.Tests;

/// <summary>Property tests in which every case, not only the first, follows from a fixed seed.</summary>
internal static class Property
{
    public static Gen<T> Pick<T>(params T[] options) => Gen.Int[0, options.Length - 1].Select(i => options[i]);

    public static void ForAll<T>(Gen<T> generator, int cases, Action<T> check)
    {
        var source = new PCG(1, 20261221);
        for (int i = 0; i < cases; i++)
        {
            T value = generator.Generate(source, null, out _);
            try
            {
                check(value);
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException($"Case {i} fails: {value}", failure);
            }
        }
    }
}
