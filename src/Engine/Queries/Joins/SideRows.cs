using System.Runtime.CompilerServices;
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
    private readonly JoinKeyMaker _keys = new(side);
    private readonly Trimmer _trimmer = new(side.Schema, side.Kept);
    private readonly ByteBuffer _key = new();

    public bool IsRight { get; init; }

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

        _keys.Write(records.Record, _key);
        if (IsRight)
            side.Times.NoteRight(_key.Span);
        return true;
    }
}

/// <summary>Rows that were put aside, each under its key as a payload of its id and its bytes.</summary>
/// <param name="lists">One or more, which are read in turn.</param>
internal sealed class StoredRows(ItemReader[] lists) : SideRows
{
    private ItemReader _items = lists[0];
    private int _list;

    public override ReadOnlySpan<byte> Key
    {
        [MethodImpl(Portable.Hot)]
        get => _items.Key;
    }

    public override RecordId Id
    {
        [MethodImpl(Portable.Hot)]
        get => RecordId.Read(_items.Payload);
    }

    public override ReadOnlySpan<byte> Row
    {
        [MethodImpl(Portable.Hot)]
        get => _items.Payload[RecordId.Size..];
    }

    [MethodImpl(Portable.Hot)]
    public override bool Next()
    {
        while (!_items.Next())
        {
            if (_list + 1 == lists.Length)
                return false;
            _items = lists[++_list];
        }

        return true;
    }
}
