using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Expressions;

internal enum DatePart
{
    None,
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Date,
}

/// <summary>The properties of a date that records are most often chosen and grouped by.</summary>
internal static class DateParts
{
    public static DatePart Named(string name) =>
        name.ToUpperInvariant() switch
        {
            "YEAR" => DatePart.Year,
            "MONTH" => DatePart.Month,
            "DAY" => DatePart.Day,
            "HOUR" => DatePart.Hour,
            "MINUTE" => DatePart.Minute,
            "DATE" => DatePart.Date,
            _ => DatePart.None,
        };

    [MethodImpl(Portable.Inline)]
    public static Value Of(DateTime time, DatePart part) =>
        part switch
        {
            DatePart.Year => Value.Of(time.Year),
            DatePart.Month => Value.Of(time.Month),
            DatePart.Day => Value.Of(time.Day),
            DatePart.Hour => Value.Of(time.Hour),
            DatePart.Minute => Value.Of(time.Minute),
            _ => Value.Of(time.Date),
        };
}
