namespace PSRecordDb.Engine;

/// <summary>A command's warnings. Input may be read twice, or come in batches, so each thing is said once.</summary>
internal sealed class Warnings(Action<string> write)
{
    private readonly HashSet<string> _topics = [];
    private List<Gathered>? _gathered;

    /// <summary>For a reading of the input whose findings another reading will report.</summary>
    public static Warnings Unheard => new(_ => { });

    public void Say(string message) => Say(message, message);

    public void Say(string topic, string message)
    {
        if (_topics.Add(topic))
            write(message);
    }

    /// <summary>Holds a warning about a column until <see cref="Flush"/>, so that all columns with one cause share one warning.</summary>
    /// <param name="message">Is given those columns, in the order of their gathering. Only the first column's is used.</param>
    public void Gather(string cause, string column, Func<List<string>, string> message)
    {
        if (!_topics.Add($"{cause}\0{column}"))
            return;
        _gathered ??= [];
        if (_gathered.Find(each => each.Cause == cause) is { } alike)
            alike.Columns.Add(column);
        else
            _gathered.Add(new(cause, [column], message));
    }

    /// <summary>A command that writes calls this before its commit, so that -WarningAction Stop leaves nothing stored.</summary>
    public void Flush()
    {
        List<Gathered>? gathered = _gathered;
        _gathered = null;
        gathered?.ForEach(each => write(each.Message(each.Columns)));
    }

    private sealed record Gathered(string Cause, List<string> Columns, Func<List<string>, string> Message);
}
