using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

internal static class ColumnValues
{
    public static Evaluator Of(Field field) =>
        field.Kind switch
        {
            DataType.Int => [MethodImpl(Portable.Hot)]
            (record) => field.IsNull(record) ? Value.OfNull() : Value.Of(record.Int32At(field.Position)),
            DataType.Long => [MethodImpl(Portable.Hot)]
            (record) => field.IsNull(record) ? Value.OfNull() : Value.Of(record.Int64At(field.Position)),
            DataType.Double => [MethodImpl(Portable.Hot)]
            (record) => field.IsNull(record) ? Value.OfNull() : Value.Of(BitConverter.Int64BitsToDouble(record.Int64At(field.Position))),
            DataType.DateTime => [MethodImpl(Portable.Hot)]
            (record) => field.IsNull(record) ? Value.OfNull() : Value.Of(ValueCodec.ReadDateTime(field.Bytes(record))),
            DataType.String => [MethodImpl(Portable.Hot)]
            (record) => field.IsNull(record) ? Value.OfNull() : Value.Of(StoredText.Read(field.Bytes(record))),
            _ => [MethodImpl(Portable.Hot)] (record) => Value.Unbox(field.Read(record)),
        };
}
