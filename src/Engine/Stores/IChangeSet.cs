using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>
/// One command's inserts, updates and removals. A store may refuse a record at once or at the finish; keys are judged only
/// on the end result. After any error the caller undoes the step or the transaction.
/// </summary>
internal interface IChangeSet : IDisposable
{
    /// <summary>One for each table that was asked for, or that a foreign key drew in, in that order.</summary>
    IReadOnlyList<ITableWriter> Writers { get; }

    ITableWriter For(TableSchema table);

    /// <summary>Applies the rules for deleted parents, and judges every unique and foreign key.</summary>
    /// <param name="excuse">
    /// Takes the rows of input that break a foreign key, in place of an error. The caller must then undo the changes.
    /// </param>
    void Finish(Action<long, IndexDefinition>? excuse = null);
}

/// <summary>Told of each change by the end of the finish; of those to one record, in their order.</summary>
/// <param name="before">Empty for an insert.</param>
/// <param name="after">Empty for a removal.</param>
internal delegate void ChangeListener(RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after);

/// <summary>The changes to one table. A row is the number that <see cref="Blame"/> names a change by.</summary>
internal interface ITableWriter
{
    TableSchema Schema { get; }

    long Inserted { get; }

    /// <summary>Not counting updates that changed nothing.</summary>
    long Updated { get; }

    long Removed { get; }

    /// <summary>The record with its identity column filled in, if it has one and left it null. Good until the next call.</summary>
    ReadOnlySpan<byte> Numbered(ReadOnlySpan<byte> record);

    /// <summary>Makes sure that numbers given from now on are above that of this record. Storing a record does so too.</summary>
    void ReserveIdentity(ReadOnlySpan<byte> record);

    /// <summary>The id is final, though the store may send the record on later.</summary>
    RecordId Insert(ReadOnlySpan<byte> record, long row);

    /// <param name="before">As this session last read or wrote it.</param>
    void Update(RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after, long row);

    void Remove(RecordId id, ReadOnlySpan<byte> record);
}
