using System.Runtime.CompilerServices;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;
using PSRecordDb.Filters;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

internal enum OutputForm
{
    Record,
    CustomObject,
    Hashtable,
}

/// <summary>The records that a command has found, on their way out. Those that cannot go at once wait until the read has ended.</summary>
/// <param name="calculated">Makes the objects in place of the shape, if there is one.</param>
internal sealed class RecordOutput(RdbCommand command, RecordShape shape, CalculatedShape? calculated, OutputForm form)
{
    private List<object>? _fetched;
    private RecordSpool? _held;

    public static OutputForm FormOf(bool asCustomObject, bool asHashtable) =>
        (asCustomObject, asHashtable) switch
        {
            (true, true) => throw new EngineException(ErrorKind.InvalidValue, "Give -AsCustomObject or -AsHashtable, not both."),
            (true, _) => OutputForm.CustomObject,
            (_, true) => OutputForm.Hashtable,
            _ => OutputForm.Record,
        };

    /// <summary>Runs a query. Its records go at once, unless the pipeline could then change what is being read.</summary>
    public static RecordOutput Of(Reading reading, RecordQuery query, Scratch scratch, OutputForm form)
    {
        var output = new RecordOutput(reading.Command, query.Shape, query.Calculated, form);
        using RecordStream records = query.Run();
        reading.FinishAsking();
        if (query.Report.OrderBy.Length > 0)
            reading.Command.Progress.Complete();
        if (reading.IsInTransaction)
            (output._held = reading.Command.Own(new RecordSpool(scratch))).AddAll(records);
        else
            output.Write(records);
        return output;
    }

    /// <summary>For a record that was named, which waits since a later name may be an error.</summary>
    public void Hold(RecordStream current) => (_fetched ??= []).Add(Present(current.Id, current.Record));

    public void Hold(RecordId id, byte[] record) => (_fetched ??= []).Add(Present(id, record));

    /// <summary>After the read.</summary>
    public void WriteWaiting()
    {
        if (_fetched is not null)
            command.WriteObject(_fetched, enumerateCollection: true);
        if (_held is not null)
            Write(_held.Read());
    }

    [MethodImpl(Portable.Hot)]
    private void Write(RecordStream records)
    {
        while (records.Next())
            command.WriteObject(Present(records.Id, records.Record));
    }

    [MethodImpl(Portable.Inline)]
    private object Present(RecordId id, ReadOnlySpan<byte> record)
    {
        if (form == OutputForm.Hashtable)
            return calculated?.ToHashtable(id, record) ?? shape.ToHashtable(id, record);
        if (calculated is not null)
            return calculated.ToCustomObject(id, record);
        return form == OutputForm.CustomObject ? shape.ToCustomObject(id, record) : shape.ToRecord(id, record);
    }
}
