using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>Passes on those records of another stream that a test accepts, after skipping some and up to a count.</summary>
internal sealed class NarrowedStream(RecordStream source, Predicate? test, long skip, long count) : RecordStream
{
    public override ReadOnlySpan<byte> Record => source.Record;

    public override RecordId Id => source.Id;

    public override bool Next()
    {
        while (count > 0 && source.Next())
        {
            if (test?.Test(source.Record) == false)
                continue;
            if (skip > 0)
            {
                skip--;
                continue;
            }

            count--;
            return true;
        }

        return false;
    }

    public override void Dispose()
    {
        source.Dispose();
        base.Dispose();
    }
}
