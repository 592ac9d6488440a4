using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

/// <summary>
/// Where the fields of one version of a schema lie in a record.
/// <code>
/// 2 bytes          the version; its top bit makes the directory's entries 4 bytes, for records of 64 KiB and more
/// a bit a column   set for null
/// fixed fields     in column order, zeros if null
/// directory        2 bytes for each variable field: where it ends
/// variable fields  in column order
/// </code>
/// </summary>
internal sealed class RecordLayout
{
    public const int NullsAt = 2;
    public const int WideFlag = 0x8000;

    /// <summary>Leaves room for a forward in the record's place.</summary>
    public const int ShortestRecord = Place.Size;

    private readonly Field[] _ranged;
    private readonly Field[] _variable;
    private readonly bool _hasOnlyText;

    public RecordLayout(int version, IReadOnlyList<ColumnType> types)
    {
        Version = version;
        Fields = new Field[types.Count];
        int offset = NullsAt + ((types.Count + 7) / 8);
        int variable = 0;
        foreach (ColumnType type in types)
            DirectoryAt += type.Width;
        DirectoryAt += offset;
        foreach (ColumnType type in types)
            VariableCount += type.Width == 0 ? 1 : 0;
        for (int i = 0; i < types.Count; offset += types[i++].Width)
        {
            Fields[i] = new(types[i].Kind, i, types[i].Width, types[i].Width == 0 ? variable++ : offset, DirectoryAt, VariableCount);
        }

        _ranged = Array.FindAll(Fields, field => field.Kind > DataType.Double && field.Width > 0);
        _variable = Array.FindAll(Fields, field => field.Width == 0);
        _hasOnlyText = Array.TrueForAll(_variable, field => field.Kind == DataType.String);
    }

    public int Version { get; }

    public Field[] Fields { get; }

    public int DirectoryAt { get; }

    public int VariableCount { get; }

    /// <summary>The length of every record, or null if that varies.</summary>
    public int? FixedLength => VariableCount == 0 ? Math.Max(DirectoryAt, ShortestRecord) : null;

    [MethodImpl(Portable.Inline)]
    public static int VersionOf(ReadOnlySpan<byte> record) =>
        record.Length >= ShortestRecord ? record.UInt16At(0) & ~WideFlag : throw CutShort();

    [MethodImpl(Portable.Inline)]
    public static bool IsWide(ReadOnlySpan<byte> record) => record[1] >= WideFlag >> 8;

    public static EngineException CutShort() => EngineException.BadBytes("a record's fields lie outside it");

    /// <summary>After this, reading a field either succeeds or reports damage.</summary>
    [MethodImpl(Portable.Inline)]
    public void RequireFixedPart(ReadOnlySpan<byte> record)
    {
        if (record.Length < DirectoryAt + (VariableCount * (IsWide(record) ? 4 : 2)))
            throw CutShort();
    }

    /// <summary>After this, reading any field succeeds.</summary>
    [MethodImpl(Portable.Hot)]
    public void Validate(ReadOnlySpan<byte> record)
    {
        foreach (ref readonly Field field in _ranged.AsSpan())
        {
            if (!ValueCodec.IsInRange(field.Kind, record.Slice(field.Position, field.Width)) && !field.IsNull(record))
                throw ValueCodec.OutOfRange();
        }

        if (_hasOnlyText && HoldsAscii(record))
            return;
        foreach (ref readonly Field field in _variable.AsSpan())
        {
            if (!field.IsNull(record))
                ValueCodec.Validate(field.Kind, field.Bytes(record));
        }
    }

    /// <summary>Whether the variable fields lie in order within the record, and are all ASCII.</summary>
    [MethodImpl(Portable.Inline)]
    private bool HoldsAscii(ReadOnlySpan<byte> record)
    {
        int start = DirectoryAt + (2 * VariableCount);
        int end = start;
        for (int at = DirectoryAt; at < start; at += 2)
        {
            if (record.UInt16At(at) < end)
                return false;
            end = record.UInt16At(at);
        }

        return !IsWide(record) && end <= record.Length && Portable.IsAscii(record[start..end]);
    }
}

/// <summary>Reaches one field of a record in constant time.</summary>
internal readonly struct Field(DataType kind, int column, int width, int position, int directoryAt, int variableCount)
{
    public DataType Kind => kind;

    public int Width => width;

    /// <summary>The offset of a fixed field, or a variable field's number in the directory.</summary>
    public int Position => position;

    [MethodImpl(Portable.Inline)]
    public bool IsNull(ReadOnlySpan<byte> record) => (record[RecordLayout.NullsAt + (column >> 3)] & (1 << (column & 7))) != 0;

    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> Bytes(ReadOnlySpan<byte> record)
    {
        if (width != 0)
            return record.Slice(position, width);
        int start;
        int end;
        if (RecordLayout.IsWide(record))
        {
            start = position == 0 ? directoryAt + (4 * variableCount) : record.Int32At(directoryAt + (4 * position) - 4);
            end = record.Int32At(directoryAt + (4 * position));
        }
        else
        {
            start = position == 0 ? directoryAt + (2 * variableCount) : record.UInt16At(directoryAt + (2 * position) - 2);
            end = record.UInt16At(directoryAt + (2 * position));
        }

        if ((uint)end > (uint)record.Length || (uint)start > (uint)end)
            throw RecordLayout.CutShort();
        return record[start..end];
    }

    /// <summary>Whether two records have the very same value here, to the byte.</summary>
    [MethodImpl(Portable.Inline)]
    public bool IsSame(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b) => IsNull(a) == IsNull(b) && Bytes(a).SequenceEqual(Bytes(b));

    public object? Read(ReadOnlySpan<byte> record) => IsNull(record) ? null : ValueCodec.Read(kind, Bytes(record));
}
