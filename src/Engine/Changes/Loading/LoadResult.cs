using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>What one transaction's worth of rows came to.</summary>
internal sealed class LoadResult(Scratch scratch) : IDisposable
{
    private readonly Spool _rejections = new(scratch);

    public long Added { get; set; }

    public long Updated { get; set; }

    public long Skipped { get; set; }

    public long Rejected { get; private set; }

    public long Rows => Added + Updated + Skipped + Rejected;

    /// <summary>Filled only if the options ask for it.</summary>
    public RecordSpool Stored { get; } = new(scratch);

    public void Reject(Fault fault, object? row)
    {
        // A row's own level does not count towards the depth of its values.
        var cells = new ByteBuffer();
        cells.Add((byte)((row as ObjectMap)?.Kind ?? 0));
        foreach (KeyValuePair<object, object?> cell in (row as ObjectMap)?.Entries ?? [new("", row)])
        {
            ObjectCodec.Write(cell.Key, cells);
            ObjectCodec.Write(cell.Value, cells);
        }

        var reason = new ByteBuffer();
        FaultCodec.Write(fault.Advising(Outcomes.RowLeftOut), reason);
        _rejections.Add(reason.Span, cells.Span);
        Rejected++;
    }

    public void ReplayRejections(Action<EngineException, object?> report)
    {
        ItemReader items = _rejections.Read();
        while (items.Next())
        {
            var row = new ObjectMap((MapKind)items.Payload[0], []);
            var cells = new ByteReader(items.Payload[1..]);
            while (!cells.Rest.IsEmpty)
                row.Entries.Add(new(ObjectCodec.Read(ref cells)!, ObjectCodec.Read(ref cells)));
            report(FaultCodec.Read(items.Key).ToError(), row.Kind == 0 ? row.Entries[0].Value : row);
        }
    }

    public void Dispose()
    {
        _rejections.Dispose();
        Stored.Dispose();
    }
}
