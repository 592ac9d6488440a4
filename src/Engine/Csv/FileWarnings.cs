namespace PSRecordDb.Engine.Csv;

/// <summary>Warnings about how files are read. Files that are loaded together are often alike, so each cause is said once.</summary>
internal sealed class FileWarnings(Warnings warnings)
{
    private const int MostListed = 10;

    private List<Note>? _held;

    /// <param name="cause">The same for messages that have the same remedy.</param>
    public void Say(string cause, string file, string message)
    {
        if (_held is null)
            warnings.Say(cause, message);
        else
            _held.Add(new(cause, file, message));
    }

    /// <summary>Holds the warnings back while files are opened, so that each can list its files.</summary>
    public CsvFile[] Gather(IEnumerable<CsvFile> opening)
    {
        List<Note> notes = _held = [];
        CsvFile[] files = [.. opening];
        _held = null;
        foreach (IGrouping<string, Note> same in notes.GroupBy(note => note.Cause))
        {
            string[] others = [.. same.Skip(1).Select(note => note.File)];
            string listed = string.Join(", ", others.Take(MostListed));
            string more = others.Length > MostListed ? $" and {others.Length - MostListed} more" : "";
            warnings.Say(same.Key, same.First().Message + (others.Length == 0 ? "" : $" The same goes for {listed}{more}."));
        }

        return files;
    }

    private sealed record Note(string Cause, string File, string Message);
}
