using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

// Text to dates, with the day or the month first as the column shows.
internal sealed partial class CellConverter
{
    [MethodImpl(Portable.Hot)]
    private Fit ReadDate(ReadOnlySpan<byte> text)
    {
        bool parsed = DateText.TryParse(text, Notation.DayFirst != false, conventions, out DateText date);
        if ((!parsed || (date.DependsOnOrder && Notation.DayFirst is null)) && !ReadDoubtfulDate(text, out date))
            return _kind == DataType.DateTime && !OnTrial ? ReadSerialDate(text) : Fit.Refused;
        if (
            !date.HasUsualYear
            && OnDoubt is not null
            && conventions.DateFormats.Length == 0
            && DateSpelling.CalendarOf(date.Year) is { } culture
        )
            Doubt(text, $"is stored in the year {date.Year}. If it is in another calendar, name the -Culture, such as {culture}.");
        if (_kind == DataType.DateTimeOffset)
        {
            if (date.Zone == Zone.None)
                return Refuse(
                    "has no offset from UTC, which a datetimeoffset needs.",
                    "Use a datetime column (-ColumnType) for such times."
                );
            ValueCodec.WriteOffset(date.UtcTicks, date.OffsetMinutes, _scratch);
            return Fit.Value;
        }

        if (OnTrial && date.Zone == Zone.Offset)
            return Fit.Refused;
        if (IsGuessed && date is { Zone: Zone.Offset, OffsetMinutes: not 0 })
            Doubt(text, "is stored in UTC, without its offset. If that is right, Set-RdbColumn -Type datetime says so.");
        ValueCodec.WriteDateTime(date.UtcTicks, date.Zone == Zone.None ? DateTimeKind.Unspecified : DateTimeKind.Utc, _scratch);
        return Fit.Value;
    }

    private Fit ReadSerialDate(ReadOnlySpan<byte> text)
    {
        if (conventions.SerialFormat is { } format)
            return Store(SerialDate.Read(text, CaseFold.Names.Equals(format, SerialDate.Format1904)));
        if (!SerialDate.IsLikely(text))
            return Fit.Refused;
        if (!ExpectsSerialDates)
            return Refuse("is not a datetime.", $"If it is a date as Excel counts them, say so with -DateFormat {SerialDate.Format}.");
        Doubt(text, $"is read as a date as Excel counts them. If that is right, -DateFormat {SerialDate.Format} says so.");
        return Store(SerialDate.Read(text, from1904: false));
    }

    private bool ReadDoubtfulDate(ReadOnlySpan<byte> text, out DateText date)
    {
        bool day = DateText.TryParse(text, dayFirst: true, conventions, out date);
        bool month = DateText.TryParse(text, dayFirst: false, conventions, out DateText other);
        if (day && month && date == other)
            return true;
        if ((day || month) && Notation.DayFirst is null && !OnTrial && SettleOrder(text) is bool proved)
        {
            if (Survey is not null)
                Notation = Notation with { DayFirst = proved };
            return DateText.TryParse(text, proved, conventions, out date);
        }

        RefuseDate(text, day, month);
        return false;
    }

    private bool? SettleOrder(ReadOnlySpan<byte> text)
    {
        bool? shown = Settle(text).DayFirst;
        if (Earlier.DayFirst is not bool earlier || shown == earlier || (shown is null && !FallsBackOnEarlier))
            return shown;
        bool dayFirst = shown ?? earlier;
        Doubt(
            text,
            $"is read with the {(dayFirst ? "day" : "month")} first, "
                + (shown is null ? "as earlier input was, since this input does not show one order. " : "unlike earlier input. ")
                + $"If that is right, -Culture {(dayFirst ? "en-GB" : "en-US")} says so."
        );
        return dayFirst;
    }

    private Fit RefuseDate(ReadOnlySpan<byte> text, bool day, bool month)
    {
        if (day && month)
            return Refuse(
                "is ambiguous: the day or the month may come first.",
                "Say which with -Culture, such as -Culture en-GB or -Culture en-US, or with -DateFormat."
            );
        if (day || month)
            return Refuse(
                $"has the {(day ? "day" : "month")} first, which other values or the culture contradict.",
                "Say which is right with -Culture or -DateFormat."
            );
        if (DateSpelling.Impossibility(text) is { } reason)
            return Refuse($"is not {type.WithArticle}: {reason}.", "Correct the cell, or name it in -NullValue.");
        return Refuse($"is not {type.WithArticle}.", "If it is a date in an unusual form, describe that with -DateFormat or -Culture.");
    }
}
