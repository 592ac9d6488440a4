using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

/// <summary>Makes records: <see cref="Begin"/>, then one value for each column in order, then <see cref="Finish"/>.</summary>
internal sealed class RecordBuilder(RecordLayout layout, int mostBytes = Limits.RecordBytes)
{
    private readonly Field[] _fields = layout.Fields;
    private readonly int _headLength = layout.DirectoryAt + (2 * layout.VariableCount);
    private readonly int[] _ends = new int[layout.VariableCount];
    private readonly ByteBuffer _record = new();
    private int _column;

    /// <summary>Without the limit on a record's size, which columns added since it was stored may take it past.</summary>
    public static RecordBuilder ForReading(RecordLayout layout) => new(layout, int.MaxValue);

    [MethodImpl(Portable.Inline)]
    public void Begin()
    {
        Span<byte> head = _record.Clear().Extend(_headLength);
        head.Clear();
        head.PutUInt16(0, layout.Version);
        _column = 0;
    }

    [MethodImpl(Portable.Hot)]
    public void Add(ReadOnlySpan<byte> value)
    {
        ref readonly Field field = ref _fields[_column++];
        if (field.Width != 0)
        {
            value.CopyTo(_record.Array.AsSpan(field.Position, field.Width));
            return;
        }

        if (value.Length > mostBytes - _record.Length)
            throw Limits.Exceeded($"the record is larger than the limit of {Limits.RecordBytes >> 20} MiB.");
        _record.Add(value);
        _ends[field.Position] = _record.Length;
    }

    public void AddNull()
    {
        _record.Array[RecordLayout.NullsAt + (_column >> 3)] |= (byte)(1 << (_column & 7));
        Add(default);
    }

    public void AddOrNull(byte[]? value)
    {
        if (value is null)
            AddNull();
        else
            Add(value);
    }

    [MethodImpl(Portable.Inline)]
    public void Copy(in Field field, ReadOnlySpan<byte> record)
    {
        if (field.IsNull(record))
            AddNull();
        else
            Add(field.Bytes(record));
    }

    /// <summary>Good until the next <see cref="Begin"/>.</summary>
    [MethodImpl(Portable.Hot)]
    public ReadOnlySpan<byte> Finish()
    {
        while (_record.Length < RecordLayout.ShortestRecord)
            _record.Add(0);
        if (_record.Length > ushort.MaxValue)
            return Widen();
        Span<byte> record = _record.Span;
        for (int i = 0; i < _ends.Length; i++)
            record.PutUInt16(layout.DirectoryAt + (2 * i), _ends[i]);
        return record;
    }

    /// <summary>A record of values that already have their columns' types.</summary>
    public ReadOnlySpan<byte> Build(IReadOnlyList<object?> values)
    {
        Begin();
        for (int i = 0; i < _fields.Length; i++)
            AddOrNull(ValueCodec.ToBytes(_fields[i].Kind, values[i]));
        return Finish();
    }

    /// <summary>A record of another version that has the same columns.</summary>
    public ReadOnlySpan<byte> CopyAll(RecordLayout from, ReadOnlySpan<byte> record)
    {
        Begin();
        foreach (ref readonly Field field in from.Fields.AsSpan())
            Copy(field, record);
        return Finish();
    }

    /// <summary>A record with null in all but some columns.</summary>
    public ReadOnlySpan<byte> Keep(int[] positions, ReadOnlySpan<byte> record)
    {
        Begin();
        for (int i = 0; i < _fields.Length; i++)
        {
            if (Array.IndexOf(positions, i) >= 0)
                Copy(_fields[i], record);
            else
                AddNull();
        }

        return Finish();
    }

    private ReadOnlySpan<byte> Widen()
    {
        int growth = 2 * _ends.Length;
        _record.Extend(growth);
        Span<byte> record = _record.Span;
        record[_headLength..^growth].CopyTo(record[(_headLength + growth)..]);
        record.PutUInt16(0, layout.Version | RecordLayout.WideFlag);
        for (int i = 0; i < _ends.Length; i++)
            record.PutInt32(layout.DirectoryAt + (4 * i), _ends[i] + growth);
        return record;
    }
}
