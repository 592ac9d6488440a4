using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>
/// Joins rows of the left with a table of the right's. A joined record's id is the place of the left's, and a count of the records
/// made for that place, so ids rise as the records come.
/// </summary>
/// <param name="matchedBefore">
/// Where the right comes in several tables: told for each row of the left in turn whether this table has a match, it says whether the
/// row is not to be given as unmatched.
/// </param>
internal sealed class ProbeStream(JoinPlan plan, JoinTable table, SideRows left, Func<bool, bool>? matchedBefore = null) : RecordStream
{
    private readonly JoinedRecords _maker = new(plan);
    private readonly Predicate? _test = plan.NewTest?.Invoke();
    private readonly ByteBuffer _leftRow = new();
    private readonly ByteBuffer _record = new();
    private readonly TimeMatches? _byTime = plan.Times.Positions.Length == 0 ? null : new(plan.Times, table);
    private RecordId _id = new(new(-1, 0), 0);
    private int _match;
    private int _nextUnmatched = -1;

    public override ReadOnlySpan<byte> Record
    {
        [MethodImpl(Portable.Hot)]
        get => _record.Span;
    }

    public override RecordId Id
    {
        [MethodImpl(Portable.Hot)]
        get => _id;
    }

    /// <summary>Bytes that sort as the current record does among all the join's.</summary>
    public void WriteOrder(ByteBuffer key)
    {
        RecordId leftId = _nextUnmatched < 0 ? left.Id : new(plan.PlaceOfUnmatched, 0);
        leftId.Write(key.Extend(RecordId.Size));
        key.Add(_match == JoinTable.None ? stackalloc byte[RecordId.Size] : table.PayloadOf(_match)[..RecordId.Size]);
    }

    [MethodImpl(Portable.Hot)]
    public override bool Next()
    {
        while (_nextUnmatched < 0 ? NextOfLeft() || NextUnmatched() : NextUnmatched())
        {
            if (_test is null || _test.Test(_record.Span))
                return true;
        }

        return false;
    }

    [MethodImpl(Portable.Hot)]
    private bool NextOfLeft()
    {
        if (_match != JoinTable.None)
            _match = _byTime?.Next() ?? table.FindNext(_match, left.Key);
        while (_match == JoinTable.None)
        {
            if (!left.Next())
                return false;

            _match = _byTime?.First(left.Key) ?? table.Find(left.Key);
            bool isMatched = matchedBefore?.Invoke(_match != JoinTable.None) ?? _match != JoinTable.None;
            if (plan.Type == JoinType.LeftOnly)
                _match = JoinTable.None;
            if (_match == JoinTable.None && (isMatched || !plan.KeepsUnmatchedLeft))
                continue;

            _leftRow.Set(left.Row);
            break;
        }

        if (plan.KeepsUnmatchedRight && _match != JoinTable.None)
            table.NoteMatch(_match);
        Make(_leftRow.Span, left.Id);
        return true;
    }

    private bool NextUnmatched()
    {
        do
        {
            _nextUnmatched++;
            if (!plan.KeepsUnmatchedRight || _nextUnmatched >= table.Count)
                return false;
            _match = table.Entries[_nextUnmatched];
        } while (table.WasMatched(_match));

        Make([], new(plan.PlaceOfUnmatched, 0));
        return true;
    }

    [MethodImpl(Portable.Inline)]
    private void Make(ReadOnlySpan<byte> leftRow, RecordId leftId)
    {
        _record.Set(_maker.Of(leftRow, _match == JoinTable.None ? [] : table.PayloadOf(_match)[RecordId.Size..]));
        _id = plan.NextId(_id, leftId);
    }

    /// <summary>The table's entries under every restatement of a key, in the order that they were added.</summary>
    private sealed class TimeMatches(TimeKeys times, JoinTable table)
    {
        private readonly ByteBuffer _key = new();
        private readonly int[] _next = new int[times.Restatements];

        public int First(ReadOnlySpan<byte> key)
        {
            for (int i = 0; i < _next.Length; i++)
                _next[i] = table.Find(times.Restate(key, i, _key));
            return Next();
        }

        public int Next()
        {
            int earliest = 0;
            for (int i = 1; i < _next.Length; i++)
            {
                if (_next[i] != JoinTable.None && (_next[earliest] == JoinTable.None || _next[i] < _next[earliest]))
                    earliest = i;
            }

            int entry = _next[earliest];
            if (entry != JoinTable.None)
                _next[earliest] = table.FindNext(entry, table.KeyOf(entry));
            return entry;
        }
    }
}
