namespace PSRecordDb.Postgres;

/// <summary>A column on the server.</summary>
/// <param name="Type">As format_type spells it.</param>
internal sealed record SqlColumn(string Name, string Type, NpgsqlDbType DbType, Type ArrayOf)
{
    public string Quoted { get; } = Statement.Quote(Name);

    public string Declaration => $"{Quoted} {Type}{(DbType == NpgsqlDbType.Text ? " COLLATE \"C\"" : "")}";

    public static SqlColumn KeyOf(IndexDefinition index) => Bytes(SqlNames.OfKey(index));

    public static SqlColumn Bytes(string name) => new(name, "bytea", NpgsqlDbType.Bytea, typeof(byte[]));
}

/// <summary>
/// Values in the server's natural types. A time has a hidden remainder: its last tick in the low four bits, and above them its kind or
/// its offset in minutes. An object has its bytes there if its JSON would not give them back.
/// </summary>
internal static class SqlValues
{
    public const int TickMask = 15;
    private const int TickBits = 4;
    private const int TicksPerMicrosecond = 10;
    private static readonly long Epoch = new DateTime(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc).Ticks;

    /// <summary>The value's own, and perhaps one for the remainder.</summary>
    public static SqlColumn[] ColumnsOf(Column column)
    {
        string name = SqlNames.OfColumn(column);
        SqlColumn remainder = new(SqlNames.OfRemainder(column), "smallint", NpgsqlDbType.Smallint, typeof(short?));
        return column.Type.Kind switch
        {
            DataType.Int => [new(name, "integer", NpgsqlDbType.Integer, typeof(int?))],
            DataType.Long => [new(name, "bigint", NpgsqlDbType.Bigint, typeof(long?))],
            DataType.Float => [new(name, "real", NpgsqlDbType.Real, typeof(float?))],
            DataType.Double => [new(name, "double precision", NpgsqlDbType.Double, typeof(double?))],
            DataType.Decimal => [new(name, "numeric", NpgsqlDbType.Numeric, typeof(decimal?))],
            DataType.Bool => [new(name, "boolean", NpgsqlDbType.Boolean, typeof(bool?))],
            DataType.String => [new(name, "text", NpgsqlDbType.Text, typeof(string))],
            DataType.Guid => [new(name, "uuid", NpgsqlDbType.Uuid, typeof(Guid?))],
            DataType.DateTime => [new(name, "timestamp without time zone", NpgsqlDbType.Timestamp, typeof(long?)), remainder],
            DataType.DateTimeOffset => [new(name, "timestamp with time zone", NpgsqlDbType.TimestampTz, typeof(long?)), remainder],
            DataType.TimeSpan => [new(name, "interval", NpgsqlDbType.Interval, typeof(NpgsqlInterval?)), remainder],
            DataType.Bytes => [SqlColumn.Bytes(name)],
            _ => [new(name, "json", NpgsqlDbType.Json, typeof(string)), SqlColumn.Bytes(remainder.Name)],
        };
    }

    public static object ToServer(DataType kind, ReadOnlySpan<byte> value, out object? remainder)
    {
        remainder = null;
        switch (kind)
        {
            case DataType.String:
                return SqlText.Escape(StoredText.Read(value));
            case DataType.DateTime or DataType.DateTimeOffset or DataType.TimeSpan:
                long ticks = ValueCodec.ReadOrdinal(kind, value) - (kind == DataType.TimeSpan ? 0 : Epoch);
                (long micro, long tick) = Math.DivRem(ticks, TicksPerMicrosecond);
                (micro, tick) = tick < 0 ? (micro - 1, tick + TicksPerMicrosecond) : (micro, tick);
                int above = kind switch
                {
                    DataType.DateTime => value[7] >> 6,
                    DataType.DateTimeOffset => (short)value.UInt16At(8),
                    _ => 0,
                };
                remainder = (short)((above << TickBits) | (int)tick);
                return kind == DataType.TimeSpan ? new NpgsqlInterval(0, 0, micro) : micro;
            case DataType.Object:
                string json = ObjectJson.Format(ObjectCodec.Read(value));
                bool comesBack =
                    ObjectJsonReader.TryParse(json, out object? parsed) && value.SequenceEqual(ValueCodec.ToBytes(kind, parsed));
                remainder = comesBack ? null : value.ToArray();
                return json;
            default:
                return ValueCodec.Read(kind, value)!;
        }
    }

    /// <summary>Writes the value that a row has at an ordinal, which is not null.</summary>
    public static void FromServer(DataType kind, NpgsqlDataReader row, int ordinal, ByteBuffer value)
    {
        switch (kind)
        {
            case DataType.Int:
                value.AddInt32(row.GetInt32(ordinal));
                break;
            case DataType.Long:
                value.AddInt64(row.GetInt64(ordinal));
                break;
            case DataType.String:
                StoredText.Write(SqlText.Unescape(row.GetString(ordinal)), value);
                break;
            case DataType.DateTime or DataType.DateTimeOffset or DataType.TimeSpan:
                ReadTime(kind, row, ordinal, value);
                break;
            case DataType.Object when !row.IsDBNull(ordinal + 1):
                value.Add(row.GetFieldValue<byte[]>(ordinal + 1));
                break;
            case DataType.Object:
                ObjectCodec.Write(
                    ObjectJsonReader.TryParse(row.GetString(ordinal), out object? parsed)
                        ? parsed
                        : throw new InvalidCastException("It is not this module's JSON."),
                    value
                );
                break;
            default:
                ValueCodec.Write(row.GetValue(ordinal), value);
                break;
        }
    }

    private static void ReadTime(DataType kind, NpgsqlDataReader row, int ordinal, ByteBuffer value)
    {
        long micro = kind == DataType.TimeSpan ? row.GetFieldValue<NpgsqlInterval>(ordinal).Time : row.GetFieldValue<long>(ordinal);
        int remainder = row.IsDBNull(ordinal + 1) ? 0 : row.GetInt16(ordinal + 1);
        long ticks = (micro * TicksPerMicrosecond) + (remainder & TickMask);
        if (kind == DataType.TimeSpan)
            value.AddInt64(ticks);
        else if (kind == DataType.DateTime)
            ValueCodec.WriteDateTime(ticks + Epoch, (DateTimeKind)(remainder >> TickBits), value);
        else
            ValueCodec.WriteOffset(ticks + Epoch, remainder >> TickBits, value);
        if (!ValueCodec.IsInRange(kind, value.Span))
            throw new OverflowException("A time is out of range.");
    }
}
