using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>A time, or else a commit.</summary>
internal readonly record struct Moment(DateTime? Utc, long CommitId = 0)
{
    /// <summary>The time that the commit had when it was listed, if it was given as such and not by its id.</summary>
    public DateTime? Listed { get; init; }
}

/// <summary>A table as it was after a commit, in today's columns. Its records come in the order of their keys, and have no ids.</summary>
internal sealed class PastTable : RecordSource
{
    private readonly TableHistory _history;
    private readonly long _commit;
    private readonly Warnings _warnings;

    private PastTable(TableHistory history, long commit, Warnings warnings)
        : base(history.Table.Session, new(history.Schema.Definition with { Id = TableDefinition.MadeId }))
    {
        _history = history;
        _commit = commit;
        _warnings = warnings;
    }

    public override SourceSize Size => new(_history.Table.Size.Most + _history.Entries.Table.Size.Most, IsFiltered: false);

    public Table Present => _history.Table;

    private Filter LaterEntries => EntryTable.Within(CommitRange.From(_commit + 1));

    public static PastTable At(Table table, Moment moment, CommitTimes times, Warnings warnings)
    {
        var history = TableHistory.Require(table);
        var log = CommitLog.Require(table.Session);
        times.RequireSame(moment);
        long commit = moment.Utc is { } time ? times.LastBy(time) : log.WithId(moment.CommitId)?.Id ?? -1;
        if (commit >= history.State.Since)
        {
            WarnOfRepair(table, commit, warnings);
            return new(history, commit, warnings);
        }

        if (moment.Utc is null && moment.CommitId > log.Last?.Id)
            throw TableHistory.NotAvailable($"There is no commit {moment.CommitId}.", "Get-RdbCommit lists them. For a time, give a date.");

        string start = log.WithId(history.State.Since) is { } first ? $"{Dating.Show(times.AsShown(first).Time)}, with " : "";
        throw TableHistory.NotAvailable(
            $"The history of table '{table.Schema.Name}' begins later than that: {start}commit {history.State.Since}."
        );
    }

    public override IEnumerable<Ancestor> Ancestors() => _history.Table.Ancestors();

    public override bool CanSeek(int columnId) => false;

    public override Found Find(Query query, List<PlanStep>? steps = null)
    {
        steps?.Add(new($"Take back the changes to {Schema.Name} after commit {_commit}"));
        return new(
            Find(query.Filter.Assuming(externalsHold: true), new(LaterEntries), steps),
            !query.Filter.HasExternalPart,
            IsOrdered: false
        );
    }

    /// <summary>For each key in turn, the record that had it.</summary>
    public void ForEachByKey(SoughtLines sought, Action<RecordId, byte[]> take)
    {
        IndexColumn[] key = _history.State.Key;
        Query entries = new(LaterEntries);
        if (_commit >= _history.State.KeyedSince)
        {
            Filter filter = Filter.AllOf([LaterEntries, sought.FilterOn(_history.Entries.Key)]);
            entries = sought.IsSingle ? _history.Entries.Earliest(filter) : new(filter);
        }

        List<(int Number, byte[] Record)> found = [];
        using (Stream records = Find(sought.FilterOn(key), entries, null))
        {
            while (records.Next())
                found.Add((sought.NumberOf(records.Versions.LineOf(records.Record)), records.Record.ToArray()));
        }

        ILookup<int, byte[]> byNumber = found.ToLookup(each => each.Number, each => each.Record);
        foreach (byte[] record in sought.Numbers.SelectMany(number => byNumber[number]))
            take(default, record);
    }

    private static void WarnOfRepair(Table table, long commit, Warnings warnings)
    {
        string id = FormattableString.Invariant($"{table.Schema.Definition.Id}");
        List<CommitNote>? losses = CommitNotes.Find(table.Session)?.Of(NoteKind.Loss, CommitRange.From(commit + 1));
        if (losses?.Find(note => note.Text?.Split(' ').Contains(id) == true) is { } repair)
            warnings.Say(
                $"Table '{table.Schema.Name}' was repaired in commit {repair.Commit}. As of commit {commit} it lacks any records that the "
                    + "damage cost, even if they were added again later. Do not put it back with -RemoveMissing."
            );
    }

    private Stream Find(Filter filter, Query entries, List<PlanStep>? steps)
    {
        var versions = new Versions(_history);
        try
        {
            versions.AddEntries(entries);
            versions.AddPresent(_history.Table.Run(new(filter), steps));
            if (versions.HasNotes)
                WarnOfLostValues(versions.Read());
            return new(versions, Compile(filter));
        }
        catch
        {
            versions.Dispose();
            throw;
        }
    }

    /// <summary>Also of records that the filter leaves out, since it may have matched the lost value.</summary>
    private void WarnOfLostValues(Versions.Reader version)
    {
        string? first = null;
        long count = 0;
        while (version.NextLine())
        {
            if (version.Note.IsEmpty)
                continue;
            first ??= $"{_history.Schema.Identify(version.Record)}, where {Wording.Shorten(StoredText.Read(version.Note))}";
            count++;
        }

        if (first is not null)
            _warnings.Say(
                $"lost values of {Schema.Name}",
                $"Table '{Schema.Name}' as of commit {_commit} shows null for old values in {Wording.Count(count, "record")}, "
                    + $"such as {first}. They did not fit when a column's type was changed. "
                    + "Get-RdbHistory has their text in its Summary."
            );
    }

    /// <summary>The earliest version of each line is how the first of the later commits found it.</summary>
    private sealed class Stream(Versions versions, Predicate test) : RecordStream
    {
        private readonly Versions.Reader _reader = versions.Read();
        private long _count;

        public Versions Versions => versions;

        public override ReadOnlySpan<byte> Record => _reader.Record;

        public override RecordId Id => new(Place.FromOrdinal(_count), 0);

        public override bool Next()
        {
            _count++;
            while (_reader.NextLine())
            {
                if (!Record.IsEmpty && test.Test(Record))
                    return true;
            }

            return false;
        }

        public override void Dispose()
        {
            versions.Dispose();
            base.Dispose();
        }
    }
}
