using System.Globalization;

namespace PSRecordDb.Engine.Values;

/// <summary>These numbers are stored, in objects and in filter trees.</summary>
internal enum DataType : byte
{
    Null = 0,
    Int = 1,
    Long = 2,
    Float = 3,
    Double = 4,
    Decimal = 5,
    Bool = 6,
    String = 7,
    DateTime = 8,
    DateTimeOffset = 9,
    TimeSpan = 10,
    Guid = 11,
    Bytes = 12,
    Object = 13,

    /// <summary>
    /// Only in input, never stored: a local time in the hour that a clock shows twice, with the bytes of a datetimeoffset.
    /// </summary>
    RepeatedTime = 16,
}

/// <param name="Keyword">The name without a length: varchar for varchar(63).</param>
/// <param name="Length">The most characters a text may have, or 0 for any number.</param>
internal sealed record ColumnType(DataType Kind, string Keyword, int Length = 0)
{
    private static readonly string[] Keywords =
    [
        "null",
        "int",
        "long",
        "float",
        "double",
        "decimal",
        "bool",
        "string",
        "datetime",
        "datetimeoffset",
        "timespan",
        "guid",
        "byte[]",
        "object",
    ];

    public static IEnumerable<string> Names => Keywords.Skip(1);

    public string Name => Length == 0 ? Keyword : $"{Keyword}({Length})";

    public string WithArticle => (Keyword[0] is 'i' or 'o' ? "an " : "a ") + Name;

    /// <summary>Bytes in a record, or 0 if that varies.</summary>
    public int Width => WidthOf(Kind);

    public bool IsInteger => Kind is DataType.Int or DataType.Long;

    public bool IsNumber => IsNumeric(Kind);

    public bool IsText => Kind == DataType.String;

    public bool IsOrdered => Kind is not (DataType.Bytes or DataType.Object);

    public static ColumnType Of(DataType kind) => new(kind, Keywords[(int)kind]);

    public static bool IsNumeric(DataType kind) => kind is >= DataType.Int and <= DataType.Decimal;

    public static int WidthOf(DataType kind) =>
        kind switch
        {
            DataType.Bool => 1,
            DataType.Int or DataType.Float => 4,
            DataType.Long or DataType.Double or DataType.DateTime or DataType.TimeSpan => 8,
            DataType.DateTimeOffset => 10,
            DataType.Decimal => 13,
            DataType.Guid => 16,
            _ => 0,
        };

    public static ColumnType Parse(string name) =>
        TryParse(name)
        ?? throw new EngineException(ErrorKind.InvalidSchema, $"{Wording.Quote(name)} is not a column type.")
        {
            Remedy = $"Use one of {string.Join(", ", Names)}, varchar(n) or char(n), with n from 1 to {Limits.ValueBytes}.",
        };

    public static ColumnType? TryParse(string name)
    {
        string text = name.Replace(" ", "").ToLowerInvariant();
        if (text.StartsWith("[", StringComparison.Ordinal) && text.EndsWith("]", StringComparison.Ordinal))
            text = text[1..^1];
        if (text.StartsWith("system.", StringComparison.Ordinal))
            text = text["system.".Length..];
        int open = text.IndexOf('(');
        if (open > 0 && text[..open] is "varchar" or "char" && text[^1] == ')')
        {
            bool valid = int.TryParse(text[(open + 1)..^1], NumberStyles.None, CultureInfo.InvariantCulture, out int length);
            return valid && length is > 0 and <= Limits.ValueBytes ? new(DataType.String, text[..open], length) : null;
        }

        int index = Array.IndexOf(
            Keywords,
            text switch
            {
                "int32" or "integer" => "int",
                "int64" => "long",
                "single" => "float",
                "real" => "double",
                "boolean" => "bool",
                "text" => "string",
                _ => text,
            }
        );
        return index > 0 ? Of((DataType)index) : null;
    }
}
