using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Makes the keys by which one side of a comparison is sorted.</summary>
/// <param name="byInstant">A local time has the key of the same instant in UTC. Otherwise every time goes by its clock.</param>
internal sealed class MatchKeys(TableSchema schema, IndexColumn[] columns, bool byInstant)
{
    private readonly KeyMaker _keys = new(schema, columns);
    private readonly Field[] _times =
    [
        .. columns.Select(column => schema.FieldOf(column.Id)).Where(field => field.Kind == DataType.DateTime),
    ];
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _copy = new();
    private bool _hasLocal;
    private bool _hasUtc;

    /// <summary>One side has had local times and the other times in UTC, so their clock times do not show which are the same.</summary>
    public static bool NeedInstants(MatchKeys one, MatchKeys other) => (one._hasLocal && other._hasUtc) || (one._hasUtc && other._hasLocal);

    /// <summary>Good until the next call.</summary>
    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> Of(ReadOnlySpan<byte> record)
    {
        _keys.Write(_times.Length == 0 ? record : WithMatchingTimes(record), _key.Clear());
        return _key.Span;
    }

    private ReadOnlySpan<byte> WithMatchingTimes(ReadOnlySpan<byte> record)
    {
        _copy.Set(record);
        foreach (Field field in _times)
        {
            if (field.IsNull(record))
                continue;
            DateTime time = ValueCodec.ReadDateTime(field.Bytes(record));
            _hasLocal |= time.Kind == DateTimeKind.Local;
            _hasUtc |= time.Kind == DateTimeKind.Utc;
            if (byInstant && time.Kind == DateTimeKind.Local)
                ValueCodec.ToBytes(DataType.DateTime, time.ToUniversalTime()).CopyTo(_copy.Span.Slice(field.Position, field.Width));
        }

        return _copy.Span;
    }
}
