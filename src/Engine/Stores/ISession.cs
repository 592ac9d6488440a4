using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>
/// A transaction. Records cross the seam as bytes, whole and in the layout of the schema that they were asked for by.
/// Every stream must be disposed before the session is, and may be read on another thread while the session is idle.
/// </summary>
internal interface ISession : IDisposable
{
    /// <summary>Tells the database from any other that had or will have its location, its backups included.</summary>
    ulong DatabaseId { get; }

    /// <summary>That of the command at work, of which an explicit transaction has many in turn.</summary>
    Supervision Supervision { get; set; }

    /// <summary>Each request takes a round trip, and an open transaction ties up a connection.</summary>
    bool IsRemote { get; }

    Scratch Scratch { get; }

    /// <summary>The matcher that stored checks and filters use.</summary>
    WildcardFactory Wildcards { get; }

    ISchemas Schemas { get; }

    IUpkeep Upkeep { get; }

    /// <summary>
    /// At least the records that the filter matches, and no part of the filter that the host must run is run. The store may
    /// filter and order as far as it can do so exactly, and says what it did. It never skips or cuts.
    /// </summary>
    Found Find(TableSchema table, Query query);

    /// <summary>How <see cref="Find"/> would go about it.</summary>
    Access Explain(TableSchema table, Query query);

    /// <summary>The time in UTC by the store's own clock. Null if it has none, as a folder has not.</summary>
    DateTime? ReadClock();

    /// <summary>No more will be asked. A store may let go of its snapshot as soon as the open streams have all their records.</summary>
    void FinishAsking();

    long Count(TableSchema table);

    /// <summary>Roughly how many records there are, for choosing how to work. It is cheap, and locks nothing.</summary>
    long Estimate(TableSchema table);

    /// <summary>
    /// Null unless the store can work them out exactly, and more cheaply than by giving the records. They come in any order, and
    /// a group may have several, as for each spelling of a text. The columns go by their positions.
    /// </summary>
    List<Subtotal>? TryTotal(TableSchema table, Filter filter, int[] groupBy, int[] summed);

    /// <summary>The highest number that its identity column has held, or 0.</summary>
    long LastIdentity(TableSchema table);

    /// <summary>For each key in turn that the unique index has, its record. While a key occurs twice, that with the lower id.</summary>
    FetchStream FetchByKey(TableSchema table, IndexDefinition uniqueKey, KeyBatch keys);

    /// <summary>For each id in turn that is still a record's, that record.</summary>
    FetchStream FetchById(TableSchema table, IReadOnlyList<RecordId> ids);
}

/// <param name="OnProgress">Told now and then, from any thread, which table is being read and how far.</param>
internal readonly record struct Supervision(CancellationToken Cancellation, Action<string, double>? OnProgress = null)
{
    /// <summary>How long to wait for others, if not as long as the transaction was begun with.</summary>
    public TimeSpan? Patience { get; init; }

    /// <summary>The command is no step of its own, and yet its failure must leave the transaction usable.</summary>
    public bool OnlyReads { get; init; }
}
