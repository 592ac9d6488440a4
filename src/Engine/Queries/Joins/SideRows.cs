using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>The records of one side as a join handles them: each with its key, and with only the columns that are kept.</summary>
internal abstract class SideRows
{
    /// <summary>Empty if it has a null or empty text, and so matches nothing.</summary>
    public abstract ReadOnlySpan<byte> Key { get; }

    public abstract RecordId Id { get; }

    /// <summary>In the layout of a <see cref="Trimmer"/> for the kept columns.</summary>
    public abstract ReadOnlySpan<byte> Row { get; }

    public abstract bool Next();
}

internal sealed class StreamedRows(JoinSide side, RecordStream records) : SideRows
{
    private readonly KeyMaker _keys = new(side.Schema, side.Key);
    private readonly Trimmer _trimmer = new(side.Schema, side.Kept);
    private readonly ByteBuffer _key = new();

    public override ReadOnlySpan<byte> Key
    {
        [MethodImpl(Portable.Hot)]
        get => _key.Span;
    }

    public override RecordId Id
    {
        [MethodImpl(Portable.Hot)]
        get => records.Id;
    }

    public override ReadOnlySpan<byte> Row
    {
        [MethodImpl(Portable.Hot)]
        get => _trimmer.Trim(records.Record);
    }

    /// <summary>With all the side's columns.</summary>
    public ReadOnlySpan<byte> Record => records.Record;

    [MethodImpl(Portable.Hot)]
    public override bool Next()
    {
        if (!records.Next())
            return false;

        ReadOnlySpan<byte> record = records.Record;
        bool canMatch = _keys.Write(record, _key.Clear());
        foreach (ref readonly Field field in _keys.Fields.AsSpan())
            canMatch &= field.Kind != DataType.String || !field.Bytes(record).IsEmpty;
        if (!canMatch)
            _key.Clear();
        return true;
    }
}

/// <summary>Rows that were put aside, each under its key as a payload of its id and its bytes.</summary>
internal sealed class StoredRows(ItemReader items) : SideRows
{
    public override ReadOnlySpan<byte> Key
    {
        [MethodImpl(Portable.Hot)]
        get => items.Key;
    }

    public override RecordId Id
    {
        [MethodImpl(Portable.Hot)]
        get => RecordId.Read(items.Payload);
    }

    public override ReadOnlySpan<byte> Row
    {
        [MethodImpl(Portable.Hot)]
        get => items.Payload[RecordId.Size..];
    }

    [MethodImpl(Portable.Hot)]
    public override bool Next() => items.Next();
}
