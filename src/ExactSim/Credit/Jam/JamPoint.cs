namespace ExactSim.Credit;

/// <summary>A moment of one trial of the jump approximation method, under the measure by which it is drawn.</summary>
/// <param name="Trial">The number of the trial, from 0.</param>
/// <param name="Time">The time. That of a default comes twice: for just before it, and just after.</param>
/// <param name="Intensity">The survivors' total intensity.</param>
/// <param name="HeldRate">The rate at which the trial waits for its next default.</param>
/// <param name="Defaults">The defaults so far.</param>
public sealed record JamPoint(long Trial, double Time, double Intensity, double HeldRate, int Defaults);
