using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>Reads and fills in a table's identity column.</summary>
internal sealed class Numberer(TableSchema schema, int position)
{
    private readonly Field[] _fields = schema.Layout.Fields;
    private RecordBuilder? _builder;

    /// <summary>Null for a table without one.</summary>
    public static Numberer? For(TableSchema schema) =>
        Array.FindIndex(schema.Columns, column => column.Identity) is int position and >= 0 ? new(schema, position) : null;

    public bool Lacks(ReadOnlySpan<byte> record) => _fields[position].IsNull(record);

    public long NumberOf(ReadOnlySpan<byte> record) => ValueCodec.ReadOrdinal(_fields[position].Kind, _fields[position].Bytes(record));

    /// <summary>The record with the number after this one. Good until the next call.</summary>
    public ReadOnlySpan<byte> After(long last, ReadOnlySpan<byte> record)
    {
        if (last >= (_fields[position].Kind == DataType.Int ? int.MaxValue : long.MaxValue))
            throw Limits.Exceeded(
                $"Identity column '{schema.Columns[position].Name}' of table '{schema.Name}' has run out of numbers.",
                Outcomes.NothingStored
            );

        byte[] next = new byte[8];
        LittleEndian.PutInt64(next, 0, last + 1);
        (_builder ??= new(schema.Layout)).Begin();
        for (int i = 0; i < _fields.Length; i++)
        {
            if (i == position)
                _builder.Add(next.AsSpan(0, _fields[i].Width));
            else
                _builder.Copy(_fields[i], record);
        }

        return _builder.Finish();
    }
}
