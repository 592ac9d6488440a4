using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>Makes the key of some columns of a record.</summary>
internal sealed class KeyMaker(TableSchema schema, IndexColumn[] columns)
{
    private readonly Field[] _fields = Array.ConvertAll(columns, column => schema.FieldOf(column.Id));

    public Field[] Fields => _fields;

    /// <summary>The columns of these names, with the regard for case that each one has.</summary>
    public static IndexColumn[] ColumnsNamed(TableSchema schema, IReadOnlyList<string> names)
    {
        Column[] columns = [.. names.Select(name => schema.Columns[schema.Require(name)])];
        if (columns.Length > Limits.ColumnsPerIndex)
            throw Limits.Exceeded($"A key may have {Limits.ColumnsPerIndex} columns.");
        if (columns.Length == 0 || columns.Distinct().Count() < columns.Length)
            throw new EngineException(
                ErrorKind.InvalidSchema,
                $"A key of table '{schema.Name}' needs one or more columns, each named once."
            )
            {
                Table = schema.Name,
            };
        if (Array.Find(columns, column => column.Type.Kind == DataType.Object) is { } loose)
        {
            throw new EngineException(
                ErrorKind.InvalidSchema,
                $"Column '{loose.Name}' of table '{schema.Name}' holds objects, which cannot be part of a key."
            )
            {
                Table = schema.Name,
                Column = loose.Name,
                Remedy = "Give it another type.",
            };
        }

        return Array.ConvertAll(columns, column => new IndexColumn(column.Id, column.CaseSensitive));
    }

    /// <summary>Whether equal values of two types have the same key bytes.</summary>
    public static bool KeysAgree(ColumnType a, ColumnType b) => a.Kind == b.Kind || (a.IsInteger && b.IsInteger);

    /// <summary>Appends the key, and says whether it is free of nulls.</summary>
    [MethodImpl(Portable.Hot)]
    public bool Write(ReadOnlySpan<byte> record, ByteBuffer key)
    {
        bool complete = true;
        for (int i = 0; i < _fields.Length; i++)
        {
            ref readonly Field field = ref _fields[i];
            complete &= !field.IsNull(record);
            if (field.IsNull(record))
                key.Add(KeyCodec.Null);
            else
                KeyCodec.Write(field.Kind, field.Bytes(record), columns[i].CaseSensitive, key);
        }

        return complete;
    }
}
