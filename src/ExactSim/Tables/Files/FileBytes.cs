namespace ExactSim.Tables;

/// <summary>The one place where a data file is opened.</summary>
internal static class FileBytes
{
    /// <summary>Reads the file, even while a spreadsheet has it open.</summary>
    public static byte[] Read(string path)
    {
        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            if (!stream.CanSeek || stream.Length > Array.MaxLength)
            {
                throw ExactSimException.Limit($"{path} is not an ordinary file of at most 2 GB. Save it as one.");
            }

            byte[] bytes = new byte[stream.Length];
            stream.ReadExactly(bytes);
            return bytes;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            if (Directory.Exists(path))
            {
                throw ExactSimException.Invalid($"{path} is a folder. Name a file in it.");
            }

            throw File.Exists(path)
                ? ExactSimException.Invalid($"{path} cannot be read. {failure.Message}")
                : ExactSimException.Invalid($"{path} does not exist. Check the path.");
        }
    }
}
