using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Makes records of only some columns. Each thread needs its own.</summary>
internal sealed class Trimmer
{
    private readonly Field[] _fields;
    private readonly RecordBuilder _builder;

    public Trimmer(TableSchema whole, int[] positions)
    {
        _fields = Array.ConvertAll(positions, position => whole.Layout.Fields[position]);
        Layout = new(0, Array.ConvertAll(positions, position => whole.Columns[position].Type));
        _builder = RecordBuilder.ForReading(Layout);
    }

    public RecordLayout Layout { get; }

    /// <summary>Good until the next call.</summary>
    [MethodImpl(Portable.Hot)]
    public ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> record)
    {
        _builder.Begin();
        foreach (ref readonly Field field in _fields.AsSpan())
            _builder.Copy(field, record);
        return _builder.Finish();
    }
}
