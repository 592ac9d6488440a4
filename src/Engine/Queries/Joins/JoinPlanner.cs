using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>
/// Opens a join. The right side goes into a hash table, or temporary files, and the left is read against it. Whichever side turns out
/// to be small gives its keys to the other as a filter, which lets that use an index. Sizes are found by reading, never guessed.
/// </summary>
internal sealed class JoinPlanner(JoinPlan plan, List<PlanStep>? steps)
{
    // The other side must be so many times larger for the keys to be worth passing.
    private const int Disproportion = 8;

    private readonly List<IDisposable> _opened = [];

    private bool MayNarrowRight => !plan.KeepsUnmatchedRight;

    private bool MayNarrowLeft => !plan.KeepsUnmatchedLeft && Array.Exists(plan.Left.Key, column => plan.Left.Source.CanSeek(column.Id));

    public RecordStream Open()
    {
        try
        {
            return Join();
        }
        catch
        {
            _opened.ForEach(part => part.Dispose());
            throw;
        }
    }

    private RecordStream Join()
    {
        long leftSize = plan.Left.Source.Size.Most;
        long rightSize = plan.Right.Source.Size.Most;
        JoinSide right = plan.Right;
        RecordStream? left = null;
        bool mayBeFew = plan.Left.IsFiltered || (leftSize <= KeyValues.Most && leftSize * Disproportion <= rightSize);
        if (MayNarrowRight && mayBeFew && rightSize > Disproportion)
        {
            left = ReadAhead(Math.Min(KeyValues.Most, rightSize / Disproportion), out Filter? keys);
            right = right.NarrowedBy(keys);
        }

        KeyValues? rightKeys = left is null && MayNarrowLeft && (right.IsFiltered || rightSize <= KeyValues.Most) ? new(right) : null;
        var table = new JoinTable();
        using RecordStream rightRecords = right.Open(plan.InAnyOrder, steps);
        var rows = new StreamedRows(right, rightRecords) { IsRight = true };
        if (!TryFill(table, rows, rightKeys, right.IsFiltered ? 0 : rightSize))
            return Spill(table, rows, rightSize, left);

        table.Seal();
        Filter? wanted = rightKeys?.Count * Disproportion <= leftSize ? rightKeys!.FilterFor(plan.Left) : null;
        left ??= Own(plan.Left.NarrowedBy(wanted).Open(plan.InAnyOrder, steps));
        Note($"against {Wording.Count(table.Count, "record")} of {right.Schema.Name} in memory");
        return new HashJoin(plan, table, left);
    }

    /// <summary>Reads the start of the left, and gives a stream of all of it.</summary>
    /// <param name="keys">Null unless it has ended within so many records.</param>
    private Resumed ReadAhead(long most, out Filter? keys)
    {
        RecordStream records = Own(plan.Left.Open(plan.InAnyOrder, steps));
        RecordSpool start = Own(new RecordSpool(plan.Scratch));
        var rows = new StreamedRows(plan.Left, records);
        var values = new KeyValues(plan.Left);
        while (start.Count <= most && rows.Next())
        {
            start.Add(records.Id, records.Record);
            values.Add(rows);
        }

        keys = start.Count <= most ? values.FilterFor(plan.Right) : null;
        return new(start, records, hasEnded: start.Count <= most);
    }

    /// <param name="knownCount">
    /// Of all the rows, or 0. If the first show that these are far too many, the table is not filled in vain.
    /// </param>
    [MethodImpl(Portable.Hot)]
    private bool TryFill(JoinTable table, StreamedRows rows, KeyValues? keys, long knownCount)
    {
        int budget = plan.Scratch.SortBytes;
        for (long read = 0; table.Size < budget; read++)
        {
            if (table.Size > budget / 8 && table.Size * knownCount > 2 * read * budget)
                return false;
            if (!rows.Next())
                return true;
            if (rows.Key.IsEmpty && !plan.KeepsUnmatchedRight)
                continue;
            table.Add(rows);
            keys?.Add(rows);
        }

        return false;
    }

    private SpilledJoin Spill(JoinTable start, StreamedRows rest, long rightSize, RecordStream? left)
    {
        SpilledJoin join = Own(new SpilledJoin(plan, (double)start.Size / start.Count * Math.Max(rightSize, 2L * start.Count)));
        if (steps is null)
            join.TakeRight(start, rest);
        using RecordStream records = left ?? plan.Left.Open(inAnyOrder: plan.InAnyOrder, steps);
        if (steps is null)
            join.TakeLeft(records);
        Note($"against {plan.Right.Schema.Name} through temporary files");
        return join;
    }

    private void Note(string method) => steps?.Add(new($"{plan.Type} join of {plan.Left.Schema.Name} {method}"));

    private T Own<T>(T part)
        where T : IDisposable
    {
        _opened.Add(part);
        return part;
    }

    /// <summary>Records that were read ahead, and then the rest of their stream.</summary>
    private sealed class Resumed(RecordSpool start, RecordStream rest, bool hasEnded) : RecordStream
    {
        private RecordStream _current = start.Read();

        public override ReadOnlySpan<byte> Record => _current.Record;

        public override RecordId Id => _current.Id;

        public override bool Next()
        {
            if (_current.Next())
                return true;
            if (_current == rest || hasEnded)
                return false;
            _current = rest;
            return rest.Next();
        }

        public override void Dispose()
        {
            start.Dispose();
            rest.Dispose();
            base.Dispose();
        }
    }
}
