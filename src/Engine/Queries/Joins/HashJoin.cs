using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>A join whose right side fits in memory.</summary>
internal sealed class HashJoin(JoinPlan plan, JoinTable table, RecordStream left) : RecordStream
{
    private readonly ProbeStream _whole = new(plan, table, new StreamedRows(plan.Left, left));

    public override ReadOnlySpan<byte> Record => _whole.Record;

    public override RecordId Id => _whole.Id;

    public override bool Next() => _whole.Next();

    // The right's unmatched rows are known only when all of the left has been read.
    public override RecordStream[] Split(Func<Predicate>? newSieve = null) =>
        plan.KeepsUnmatchedRight
            ? [this]
            : Array.ConvertAll(left.Split(), share => new ProbeStream(plan, table, new StreamedRows(plan.Left, share)));

    public override void Dispose()
    {
        _whole.Dispose();
        left.Dispose();
        base.Dispose();
    }
}
