namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>The files that a transaction has made and dropped, in order.</summary>
/// <param name="delete">Removes every trace of a file that was made.</param>
internal sealed class FileChanges(Action<int> delete)
{
    public List<int> Created { get; } = [];

    public List<int> Dropped { get; } = [];

    public Position Mark() => new(Created.Count, Dropped.Count);

    public void GoBackTo(Position mark)
    {
        Dropped.RemoveRange(mark.Dropped, Dropped.Count - mark.Dropped);
        while (Created.Count > mark.Created)
        {
            delete(Created[^1]);
            Created.RemoveAt(Created.Count - 1);
        }
    }

    internal readonly record struct Position(int Created, int Dropped);
}
