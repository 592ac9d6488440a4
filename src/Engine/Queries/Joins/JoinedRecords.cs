using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Makes a join's records from rows of its sides. Each thread needs its own.</summary>
internal sealed class JoinedRecords
{
    private readonly Part[] _parts;
    private readonly RecordBuilder _builder;
    private readonly ByteBuffer _widened = new();

    public JoinedRecords(JoinPlan plan)
    {
        Field[] left = new Trimmer(plan.Left.Schema, plan.Left.Kept).Layout.Fields;
        Field[] right = new Trimmer(plan.Right.Schema, plan.Right.Kept).Layout.Fields;
        _builder = RecordBuilder.ForReading(plan.Schema.Layout);
        _parts =
        [
            .. plan.Sources.Select(
                (source, i) =>
                    new Part(
                        FieldOf(left, plan.Left, source.Left),
                        FieldOf(right, plan.Right, source.Right),
                        plan.Schema.Layout.Fields[i].Kind
                    )
            ),
        ];

        static Field FieldOf(Field[] fields, JoinSide side, int position) =>
            Array.IndexOf(side.Kept, position) is int kept and >= 0 ? fields[kept] : default;
    }

    /// <summary>Good until the next call.</summary>
    /// <param name="left">Empty where the right's row has no match, and the other way round.</param>
    [MethodImpl(Portable.Hot)]
    public ReadOnlySpan<byte> Of(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        _builder.Begin();
        foreach (ref readonly Part part in _parts.AsSpan())
        {
            if (part.Left.Kind != DataType.Null && !left.IsEmpty)
                Copy(part.Left, left, part.Kind);
            else if (part.Right.Kind != DataType.Null && !right.IsEmpty)
                Copy(part.Right, right, part.Kind);
            else
                _builder.AddNull();
        }

        return _builder.Finish();
    }

    [MethodImpl(Portable.Inline)]
    private void Copy(in Field field, ReadOnlySpan<byte> row, DataType kind)
    {
        if (field.Kind == kind || field.IsNull(row))
        {
            _builder.Copy(field, row);
            return;
        }

        if (kind == DataType.Object)
            ObjectCodec.Write(field.Read(row), _widened.Clear());
        else
            _widened.Clear().AddInt64(field.Bytes(row).Int32At(0));
        _builder.Add(_widened.Span);
    }

    /// <summary>A field of no kind is one that its side does not give.</summary>
    private readonly record struct Part(Field Left, Field Right, DataType Kind);
}
