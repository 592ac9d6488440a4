using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>Steps through records. Each is good until the next step.</summary>
internal abstract class RecordStream : IDisposable
{
    public abstract ReadOnlySpan<byte> Record { get; }

    public abstract RecordId Id { get; }

    public abstract bool Next();

    /// <summary>
    /// In place of reading this stream: some that share out its records as they are read, each on a thread of its own and in the
    /// order of their ids. They end with this one.
    /// </summary>
    /// <param name="newSieve">Gives each a further test, which may change as it is read. It only saves work, so it may be ignored.</param>
    public virtual RecordStream[] Split(Func<Predicate>? newSieve = null) => [this];

    public virtual void Dispose() { }
}

/// <summary>The records that a fetch found. What it did not find is passed over.</summary>
internal abstract class FetchStream : RecordStream
{
    /// <summary>Which of the keys or ids the current record answers, counted from 0.</summary>
    public abstract int Answers { get; }
}
