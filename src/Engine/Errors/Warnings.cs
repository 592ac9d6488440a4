namespace PSRecordDb.Engine;

/// <summary>A command's warnings. Input may be read twice, or come in batches, so each thing is said once.</summary>
internal sealed class Warnings(Action<string> write)
{
    private readonly HashSet<string> _topics = [];

    public void Say(string message) => Say(message, message);

    public void Say(string topic, string message)
    {
        if (_topics.Add(topic))
            write(message);
    }
}
