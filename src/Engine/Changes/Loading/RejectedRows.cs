using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>The rows that -SkipInvalid has left out, each with its fault, kept to be reported after the commit.</summary>
internal sealed class RejectedRows(Scratch scratch) : IDisposable
{
    private readonly Spool _rows = new(scratch);

    public long Count { get; private set; }

    /// <param name="row">At the row that is left out.</param>
    public void Add(Fault fault, RowSource source, RowCursor row)
    {
        // A row's own level does not count towards the depth of its values.
        object? given = row.Reproduce(source.GivenNames);
        var cells = new ByteBuffer();
        cells.Add((byte)((given as ObjectMap)?.Kind ?? 0));
        foreach (KeyValuePair<object, object?> cell in (given as ObjectMap)?.Entries ?? [new("", given)])
        {
            ObjectCodec.Write(cell.Key, cells);
            ObjectCodec.Write(cell.Value, cells);
        }

        var reason = new ByteBuffer();
        FaultCodec.Write(fault.At(source.PlaceOf(row.Row)).Advising(Outcomes.RowLeftOut), reason);
        _rows.Add(reason.Span, cells.Span);
        Count++;
    }

    public void Replay(Action<EngineException, object?> report)
    {
        ItemReader items = _rows.Read();
        while (items.Next())
        {
            var row = new ObjectMap((MapKind)items.Payload[0], []);
            var cells = new ByteReader(items.Payload[1..]);
            while (!cells.Rest.IsEmpty)
                row.Entries.Add(new(ObjectCodec.Read(ref cells)!, ObjectCodec.Read(ref cells)));
            report(FaultCodec.Read(items.Key).ToError(), row.Kind == 0 ? row.Entries[0].Value : row);
        }
    }

    public void Dispose() => _rows.Dispose();
}
