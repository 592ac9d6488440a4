using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>
/// Loads rows into a table, making or widening the table first. For a new table it guesses the types from a sample and
/// loads at once; if a later row disagrees, it undoes that and reads all the input before it decides.
/// </summary>
internal sealed class Loader(RowSource source, LoadOptions options) : IDisposable
{
    private const int SampleRows = 1000;
    private Inference? _inference;
    private FittedTable? _table;
    private RowEncoder? _encoder;
    private RowCursor? _rows;
    private long _rowsDone;

    /// <summary>Null while there is no table and the input gave no columns to make one from.</summary>
    public TableSchema? Schema => _table?.Schema;

    public bool MadeTable { get; private set; }

    public bool IsDone { get; private set; }

    /// <summary>Rows that earlier transactions of the same command have committed.</summary>
    public long RowsCommitted { get; set; }

    /// <summary>The table that the input goes to, or null if it is to be made.</summary>
    public static TableSchema? FindTarget(ISchemas schemas, LoadOptions options)
    {
        TableSchema? existing = schemas.Find(options.Table);
        if (existing is null && !options.Create)
            throw schemas.NoSuchTable(options.Table).Advising("Use -Create to make it from the input.");
        if (existing is { Definition.IsSystem: true })
            throw StoreExtensions.Protected(existing.Name);
        if (
            existing is not null
            && options.PrimaryKey is { } key
            && !key.SequenceEqual(existing.PrimaryKey is null ? [] : existing.NamesOf(existing.PrimaryKey), CaseFold.Names)
        )
        {
            throw new EngineException(
                ErrorKind.InvalidSchema,
                $"Table '{existing.Name}' exists, and its primary key is not {string.Join(", ", key)}."
            )
            {
                Table = existing.Name,
                Remedy = "Leave out -PrimaryKey, or change the key with Add-RdbConstraint.",
            };
        }

        return existing;
    }

    /// <summary>Loads the next batch, or everything. The caller disposes the result.</summary>
    public LoadResult Run(IWriteSession session)
    {
        TableSchema? existing = StoreExtensions.Altering(() => FindTarget(session.Schemas, options));
        if (existing is null && source.Columns.Count == 0)
        {
            IsDone = true;
            return RejectAll(session);
        }

        MadeTable |= existing is null;
        if (existing is null && source.IsAllText && !options.SkipInvalid && options.BatchSize == 0)
        {
            _inference = new(source, options, null, mostRows: SampleRows);
            if (_inference is { IsGuess: true, IsFirm: true } && TryGuess(session) is { } guessed)
                return guessed;
            if (_inference.IsGuess)
                _inference = null;
        }

        if (_encoder is null || _encoder.Schema != existing)
        {
            // What a sample has shown of a new table holds if the sample was all there is.
            Inference? known = _encoder is null ? _inference : null;
            Prepare(StoreExtensions.Altering(() => TableFitter.Fit(session, FindTarget(session.Schemas, options), source, options, known)));
            _inference?.Warn();
        }

        return session.Rivals is not null && options.LooksAhead ? StoreAmongRivals(session) : StoreExcusingOrphans(session);
    }

    /// <summary>For a command that will go on with another batch of input.</summary>
    public void KeepPrecedents() => _encoder?.AddTo(options.Precedents, _inference);

    public void Dispose() => _rows?.Dispose();

    /// <summary>Without a good row there are no columns to make a table of.</summary>
    private LoadResult RejectAll(IWriteSession session)
    {
        var result = new LoadResult(session.Scratch);
        using RowCursor rows = source.Open();
        while (rows.Next())
        {
            if (rows.Fault is { } fault)
                result.Rejected.Add(fault, source, rows);
        }

        return result;
    }

    private void Prepare(FittedTable table)
    {
        _table = table;
        _inference = table.Inference;
        if (options.OnConflict != ConflictRule.Error && !Array.Exists(table.Schema.Definition.Indexes, index => index.IsUnique))
        {
            throw new EngineException(
                ErrorKind.InvalidSchema,
                $"Table '{table.Schema.Name}' has no primary or unique key, so -OnConflict has nothing to go by."
            )
            {
                Table = table.Schema.Name,
                Remedy = "Give it one with -PrimaryKey or Add-RdbConstraint.",
            };
        }

        _encoder = new(table, source, options, _ => options.IgnoreExtraColumns)
        {
            OffersWidening = table.Before is not null && !options.WidensColumns,
        };
    }

    private LoadResult? TryGuess(IWriteSession session)
    {
        try
        {
            return session.Atomically(() =>
            {
                Prepare(TableFitter.Fit(session, null, source, options, _inference));
                return Store(session, null, isTrial: true);
            });
        }
        catch (StartOver)
        {
            _encoder = null;
            Rewind();
            return null;
        }
    }

    /// <summary>The next try finds the record that a rival has added. A key that is refused again and again is refused rightly.</summary>
    private LoadResult StoreAmongRivals(IWriteSession session)
    {
        const int MostTriesEach = 3;
        List<string> refusals = [];
        while (true)
        {
            try
            {
                return session.Atomically(() => StoreExcusingOrphans(session));
            }
            catch (EngineException error) when (error.MayHaveLostRace)
            {
                refusals.Add(error.Message);
                if (refusals.Count(error.Message.Equals) == MostTriesEach)
                    throw;
                Rewind();
            }
        }
    }

    /// <summary>
    /// Whether a row refers to a missing row of its own table shows only at the end. Such rows are left out of a second try.
    /// </summary>
    private LoadResult StoreExcusingOrphans(IWriteSession session)
    {
        if (!options.SkipInvalid || !Array.Exists(Schema!.Definition.Indexes, index => index.Reference?.TableId == Schema.Definition.Id))
            return Store(session, null, isTrial: false);
        Dictionary<long, IndexDefinition> orphans = [];
        for (bool isFirstTry = true; ; isFirstTry = false)
        {
            try
            {
                return session.Atomically(() => Store(session, orphans, isTrial: false));
            }
            catch (StartOver)
            {
                Rewind();
            }

            // Leaving rows out has orphaned others. Trying again and again would take a try for each link of a chain.
            if (!isFirstTry)
                FollowChains(session, orphans);
        }
    }

    private void FollowChains(IWriteSession session, Dictionary<long, IndexDefinition> orphans)
    {
        var chains = new OrphanChains(session, _encoder!);
        for (long row = 0; (options.BatchSize == 0 || row < options.BatchSize) && _rows!.Next(); row++)
            chains.Add(_rows);
        chains.Follow(orphans);
        Rewind();
    }

    private LoadResult Store(IWriteSession session, Dictionary<long, IndexDefinition>? orphans, bool isTrial)
    {
        var result = new LoadResult(session.Scratch);
        try
        {
            using var storer = new RowStorer(session, source, _encoder!, options, result, RowsCommitted)
            {
                Orphans = orphans,
                IsTrial = isTrial,
            };
            if (_rowsDone == 0)
                storer.ReserveGivenIdentities();
            IsDone = storer.Run(_rows ??= source.Open());
            _rowsDone += result.Rows;
            DriftWarnings.Say(session, _table!, _encoder!, options, isStored: true);
            return result;
        }
        catch
        {
            result.Dispose();
            throw;
        }
    }

    private void Rewind()
    {
        _rows?.Dispose();
        _rows = source.Open();
        for (long row = 0; row < _rowsDone; row++)
            _rows.Next();
    }
}

/// <summary>Undoes an attempt at a load that has learnt it must be made differently.</summary>
internal sealed class StartOver : Exception;
