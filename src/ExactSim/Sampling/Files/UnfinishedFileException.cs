namespace ExactSim.Sampling;

/// <summary>A file failed after work had gone into it.</summary>
/// <param name="outcome">What became of the file and of the work, in whole sentences.</param>
/// <param name="cause">The system's error.</param>
internal sealed class UnfinishedFileException(string outcome, Exception cause) : IOException($"{cause.Message.TrimEnd('.')}. {outcome}", cause);
