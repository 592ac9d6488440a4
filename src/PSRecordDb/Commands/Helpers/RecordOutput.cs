using System.Runtime.CompilerServices;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>The records that a command has found, on their way out. Those that cannot go at once wait until the read has ended.</summary>
internal sealed class RecordOutput(Connection db, RecordShape shape)
{
    private readonly RdbCommand _command = db.Command;
    private List<object>? _fetched;
    private RecordSpool? _held;

    public bool AsHashtables { get; init; }

    public bool AsCustomObjects { get; init; }

    /// <summary>They go at once, unless the pipeline could then change what is being read.</summary>
    public void Stream(RecordStream records)
    {
        if (!db.IsInTransaction)
        {
            Write(records);
            return;
        }

        _held = _command.Own(new RecordSpool(db.Scratch));
        _held.AddAll(records);
    }

    /// <summary>For a record that was named, which waits since a later name may be an error.</summary>
    public void Hold(RecordStream current) => (_fetched ??= []).Add(Present(current.Id, current.Record));

    /// <summary>After the read.</summary>
    public void WriteWaiting()
    {
        if (_fetched is not null)
            _command.WriteObject(_fetched, enumerateCollection: true);
        if (_held is not null)
            Write(_held.Read());
    }

    [MethodImpl(Portable.Hot)]
    private void Write(RecordStream records)
    {
        while (records.Next())
            _command.WriteObject(Present(records.Id, records.Record));
    }

    [MethodImpl(Portable.Inline)]
    private object Present(RecordId id, ReadOnlySpan<byte> record)
    {
        if (AsHashtables)
            return shape.ToHashtable(id, record);
        return AsCustomObjects ? shape.ToCustomObject(id, record) : shape.ToRecord(id, record);
    }
}
