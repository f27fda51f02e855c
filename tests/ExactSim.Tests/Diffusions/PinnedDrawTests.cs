using ExactSim.Benchmarks;

namespace ExactSim.Tests;

/// <summary>
/// A change that fails here changes users' draws for a seed. If it is meant to, raise the module's version, note it in the changelog and pin anew.
/// </summary>
public class PinnedDrawTests
{
    /// <summary>Room for another C library's last digits. One draw that took another branch moves the mean a hundred thousand times further.</summary>
    private const double Tolerance = 1e-10;

    public static TheoryData<string> Names => [.. PinnedCase.All.Select(pinned => pinned.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void ASeedGivesTheDrawsThatItGaveBefore(string name)
    {
        PinnedCase pinned = PinnedCase.All.Single(one => one.Name == name);
        Assert.Equal(pinned.Pins, PinnedCase.PinsOf(pinned.Draw()), (before, now) => Math.Abs(now - before) <= Tolerance * Math.Abs(before));
    }
}
