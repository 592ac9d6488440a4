using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>Finds the whole past of some records, and removes it. The commits are then counted as if they had never touched them.</summary>
internal sealed class Eraser
{
    private readonly TableHistory _history;
    private readonly Query _entries;
    private readonly KeySet _lines = new();
    private readonly Dictionary<long, Tally> _tallies = [];

    /// <param name="areLost">The table lacks the records through damage, so the last change of each was no removal.</param>
    public Eraser(TableHistory history, SoughtLines sought, bool areLost = false)
    {
        _history = history;

        // A record that was removed before the table got its present key may have a line that the key does not lead to.
        bool hasLinesWithoutKey = history.State.KeyedSince >= Math.Max(1, history.State.FirstKept);
        _entries = hasLinesWithoutKey || areLost ? Query.Everything : new(sought.FilterOn(history.Entries.Key));
        using var versions = new Versions(history);
        versions.AddEntries(_entries, presentUpTo: long.MaxValue);
        List<(long Commit, Tally Tally)> changes = [];
        for (Versions.Reader version = versions.Read(); version.NextLine(); changes.Clear())
        {
            bool hasKey = version.Line[^1] == KeyCodec.Null;
            bool isSought = sought.NumberOf(version.Line) >= 0;
            while (version.IsInLine && version.Commit != Versions.Present)
            {
                (long commit, bool wasThere) = (version.Commit, !version.Record.IsEmpty);
                isSought |= !hasKey && !areLost && wasThere && sought.NumberOf(versions.LineOf(version.Record)) >= 0;
                version.Step();
                changes.Add((commit, Tally.Of(wasThere, isThere: version.IsInLine ? !version.Record.IsEmpty : areLost)));
            }

            if (isSought)
                Take(version.Line, changes);
        }
    }

    /// <summary>How many records have a past to erase.</summary>
    public int Records => _lines.Count;

    public long Changes => _tallies.Values.Sum(tally => tally.Total);

    public void Erase(RecordingSession session)
    {
        EntryTable entries = _history.Entries;
        var line = new ByteBuffer();
        session.Remove(
            entries.Table,
            _entries,
            entry =>
            {
                entries.WriteLine(entry, line.Clear());
                return _lines.Contains(line.Span);
            }
        );

        int table = _history.State.TableId;
        var log = CommitLog.Require(session);
        foreach (KeyValuePair<long, Tally> erased in _tallies)
        {
            if (log.WithId(erased.Key) is { } commit)
                log.Put(session, commit with { Tallies = new(commit.Tallies) { [table] = commit.TallyOf(table) - erased.Value } });
            else if (session.Pending.Tallies.TryGetValue(table, out Tally pending))
                session.Pending = session.Pending.WithTally(table, pending - erased.Value);
        }
    }

    private void Take(ReadOnlySpan<byte> line, List<(long Commit, Tally Tally)> changes)
    {
        _lines.Add(line);
        foreach ((long commit, Tally tally) in changes)
            _tallies[commit] = tally + (_tallies.TryGetValue(commit, out Tally soFar) ? soFar : default);
    }
}
