using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Tests the records that a plan lets through until its proviso fails, and then scans the rest of the table.</summary>
/// <param name="planned">In the order of a scan.</param>
internal sealed class ProvisionalStream(RecordSource table, RecordStream planned, RecordTest test, Proviso proviso) : RecordStream
{
    private RecordStream? _rest;
    private RecordId? _lastTested;

    public override ReadOnlySpan<byte> Record => (_rest ?? planned).Record;
    public override RecordId Id => (_rest ?? planned).Id;

    /// <summary>Whether a query with this filter may get such a stream, which asks its source again if the proviso fails.</summary>
    public static bool MayServe(Filter filter) =>
        filter.PartInTurn?.Proviso is not null || filter.Nodes().Any(node => node is Filter.Computed { IsCurrent: not null });

    public override bool Next()
    {
        while (_rest is null && (_lastTested is null || proviso.Holds()))
        {
            if (!planned.Next())
                return false;
            _lastTested = planned.Id;
            if (test(planned.Record))
                return true;
        }

        _rest ??= table.Run(Query.Everything);
        while (_rest.Next())
        {
            if (_lastTested!.Value.IsBefore(_rest.Id) && proviso.WholeTest(_rest.Record))
                return true;
        }

        return false;
    }

    public override void Dispose()
    {
        planned.Dispose();
        _rest?.Dispose();
        base.Dispose();
    }
}
