using ExactSim.Tables;

namespace ExactSim.Diffusions;

/// <summary>Reads a file of equations, in whichever encoding an editor has saved it.</summary>
internal static class EquationFile
{
    /// <summary>A character takes at most this many bytes.</summary>
    private const int WidestCharacter = 4;

    public static string Read(string path)
    {
        if (new FileInfo(path) is { Exists: true, Length: > (long)WidestCharacter * StatementReader.MaxLength and var bytes })
        {
            throw ExactSimException.Limit(
                $"-Path '{path}' has {bytes:N0} bytes, past the limit of {StatementReader.MaxLength:N0} characters. Name a file of equations, or shorten it.");
        }

        using TextReader reader = new TextFile($"-Path '{path}'", FileBytes.Read(path), "Save the equations as plain text.").Reader();
        return reader.ReadToEnd();
    }
}
