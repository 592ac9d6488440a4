using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>Steps through records. Each is good until the next step.</summary>
internal abstract class RecordStream : IDisposable
{
    public abstract ReadOnlySpan<byte> Record { get; }

    public abstract RecordId Id { get; }

    public abstract bool Next();

    public virtual void Dispose() { }
}

/// <summary>The records that a fetch found. What it did not find is passed over.</summary>
internal abstract class FetchStream : RecordStream
{
    /// <summary>Which of the keys or ids the current record answers, counted from 0.</summary>
    public abstract int Answers { get; }
}
