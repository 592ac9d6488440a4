using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

internal enum Fit
{
    Value,
    Null,
    Refused,
}

/// <summary>Turns input into the bytes of one column's type. A value fits exactly or is refused.</summary>
internal sealed class CellConverter(ColumnType type, TextConventions conventions)
{
    private readonly DataType _kind = type.Kind;
    private readonly ByteBuffer _scratch = new(32);
    private NumberTraits _overturning =
        NumberTraits.Plus
        | NumberTraits.LeadingZero
        | NumberTraits.LooselyGrouped
        | (type.IsInteger ? NumberTraits.Fraction : 0)
        | (type.Kind == DataType.Double ? 0 : NumberTraits.Exponent);

    private string? _why;
    private string? _remedy;
    private Notation? _surveyed;

    public Notation Notation { get; set; } = conventions.Stated;

    /// <summary>Reads the whole column, when a cell turns out to need that. Without it, each value stands alone.</summary>
    public Func<Notation>? Survey { get; set; }

    /// <summary>For a type guessed from a sample: refuses whatever might have led to another guess, such as 00417.</summary>
    public bool OnTrial { get; set; }

    /// <summary>For a type inferred from earlier rows, which are stored already: refuses 00417 and +47123.</summary>
    public bool RefusesCodes { get; set; }

    /// <summary>Stores a local time in UTC where its clock time would stand for another instant.</summary>
    public bool KeepsInstants { get; set; }

    /// <summary>For a key: told of text such as 00417 that becomes a number.</summary>
    public Action<string>? OnCode { get; set; }

    /// <summary>Told once of a cell that is stored though it may not mean what it seems to, and why.</summary>
    public Action<string>? OnDoubt { get; set; }

    /// <summary>The user named this column's type, which shows that a number such as 45772 is meant as a date.</summary>
    public bool ExpectsSerialDates { get; set; }

    /// <summary>Asked about a number with a comma or a point. It gives what else that may be, or null.</summary>
    public Func<NumberTraits, string?>? OtherMeaning { get; set; }

    public static object? ConvertOne(ColumnType type, object? value, TextConventions? conventions = null)
    {
        var converter = new CellConverter(type, conventions ?? TextConventions.None);
        var input = new ByteBuffer(32);
        DataType from = ValueCodec.WriteInput(value, input);
        return converter.Convert(from, input.Span, out ReadOnlySpan<byte> bytes) switch
        {
            Fit.Value => ValueCodec.Read(type.Kind, bytes),
            Fit.Null => null,
            _ => throw converter.Refusal(from, input.Span).ToError(),
        };
    }

    /// <summary>Null if the text is no value of the type.</summary>
    public static object? TryConvertOne(ColumnType type, string text) =>
        new CellConverter(type, TextConventions.None).Convert(DataType.String, StoredText.ToBytes(text), out ReadOnlySpan<byte> bytes)
        == Fit.Value
            ? ValueCodec.Read(type.Kind, bytes)
            : null;

    /// <summary>On trial, it also refuses numbers with these traits.</summary>
    public void OverturnBy(NumberTraits traits) => _overturning |= traits;

    /// <param name="value">Valid until the next call.</param>
    [MethodImpl(Portable.Hot)]
    public Fit Convert(DataType from, ReadOnlySpan<byte> cell, out ReadOnlySpan<byte> value)
    {
        value = cell;
        if (from == DataType.Null || (from == DataType.String && conventions.IsNull(cell)))
            return Fit.Null;
        _why = null;
        _remedy = null;
        if (from != _kind)
        {
            _scratch.Clear();
            Fit fit =
                _kind == DataType.Object ? ToObject(from, cell)
                : from == DataType.String ? FromText(StoredText.Trim(cell))
                : FromOtherType(ValueCodec.Read(from, cell));
            if (fit != Fit.Value)
                return fit;
            value = _scratch.Span;
        }

        bool tooLong =
            value.Length > Limits.ValueBytes
            || (type.Length > 0 && value.Length > type.Length && StoredText.CountCharacters(value) > type.Length);
        return tooLong ? RefuseLength(value) : Fit.Value;
    }

    /// <summary>Why the cell that was just converted was refused.</summary>
    public Fault Refusal(DataType from, ReadOnlySpan<byte> cell)
    {
        if (Math.Max(cell.Length, _scratch.Length) > Limits.ValueBytes)
            return Limits.ValueTooLarge().Fault;
        return new(ErrorKind.InvalidValue, _why ?? $"is not {type.WithArticle}.")
        {
            Value = ValueText.Format(ValueCodec.Read(from, cell)),
            Remedy = _remedy,
        };
    }

    private Fit Refuse(string why, string? remedy = null)
    {
        _why = why;
        _remedy = remedy;
        return Fit.Refused;
    }

    private void Doubt(ReadOnlySpan<byte> text, string problem)
    {
        OnDoubt?.Invoke($"{Wording.Quote(StoredText.Read(text))} {problem}");
        OnDoubt = null;
    }

    private Fit RefuseLength(ReadOnlySpan<byte> value) =>
        Refuse($"has {StoredText.CountCharacters(value)} characters, too many for {type.WithArticle}.");

    private Fit Store(object? value) => value is not null && ValueCodec.Write(value, _scratch) == _kind ? Fit.Value : Fit.Refused;

    private Fit ToObject(DataType from, ReadOnlySpan<byte> cell)
    {
        if (conventions.ObjectsAreJson && from == DataType.String)
        {
            if (cell.IsEmpty)
                return Fit.Null;
            if (ObjectJsonReader.TryParse(StoredText.Read(cell), out object? parsed))
            {
                ObjectCodec.Write(parsed, _scratch);
                return parsed is null ? Fit.Null : Fit.Value;
            }
        }

        if (from == DataType.RepeatedTime)
        {
            ObjectCodec.Write(ValueCodec.Read(from, cell), _scratch);
            return Fit.Value;
        }

        _scratch.Add((byte)from);
        _scratch.AddCounted(cell);
        return Fit.Value;
    }

    [MethodImpl(Portable.Inline)]
    private Fit FromText(ReadOnlySpan<byte> text)
    {
        if (text.IsEmpty)
            return Fit.Null;
        if (ColumnType.IsNumeric(_kind))
            return ReadNumber(conventions.PlainNumber(text));
        if (_kind is DataType.DateTime or DataType.DateTimeOffset)
            return ReadDate(text);
        if (_kind != DataType.Bool)
            return ReadOther(text);
        if ((OnTrial ? PlainText.ParseTrueOrFalse(text) : PlainText.ParseBool(text)) is not bool truth)
            return Fit.Refused;
        _scratch.Add(truth ? (byte)1 : (byte)0);
        return Fit.Value;
    }

    private Fit ReadOther(ReadOnlySpan<byte> text) =>
        _kind switch
        {
            DataType.Guid => OnTrial && text.Length != 36 ? Fit.Refused : Store(PlainText.ParseGuid(text)),
            DataType.TimeSpan => PlainText.ParseTimeSpan(text) is TimeSpan span
                ? Store(span)
                : Refuse("is not a timespan, which is written like 1.02:30:00 or 02:30:00."),
            _ => PlainText.TryParseHex(text, _scratch) ? Fit.Value : Refuse("is not a byte[], which is written like 0x0AFF."),
        };

    private Fit FromOtherType(object? value)
    {
        DataType from = ValueCodec.KindOf(value);
        if (from is DataType.Bytes or DataType.Object)
            return Refuse($"is not {type.WithArticle}.", "Arrays, hashtables and objects need an object column.");
        if (_kind == DataType.String)
            return Store(ValueText.Format(value));
        if (_kind == DataType.DateTimeOffset && value is DateTime time)
            return ToOffset(time);
        if (_kind == DataType.DateTime && value is DateTime repeated)
            return Store(KeepsInstants && ValueCodec.IsOtherPass(repeated) ? repeated.ToUniversalTime() : repeated);
        if (_kind == DataType.DateTime && value is DateTimeOffset zoned)
            return Store(zoned.UtcDateTime);
        if (!ColumnType.IsNumeric(from))
            return Fit.Refused;
        if (_kind == DataType.Double && value is float single && (float.IsNaN(single) || float.IsInfinity(single)))
            return Store((double)single);
        if (_kind == DataType.Float && value is double wide && wide.Equals((double)(float)wide))
            return Store((float)wide);

        // By way of its shortest text, so that the double 0.1 is the decimal 0.1.
        byte[] text = StoredText.ToBytes(ValueText.Format(value));
        if (_kind == DataType.Bool)
            return Store(PlainText.ParseBool(text));
        if (_kind == DataType.DateTime)
            return ReadSerialDate(text);
        if (!type.IsNumber || !NumberText.TryParse(text, decimalComma: false, out NumberText number))
            return Fit.Refused;
        if (WriteNumber(number) == Fit.Value)
            return Fit.Value;
        string wider = _kind == DataType.Float ? "double" : "decimal";
        string other = _kind is DataType.Double or DataType.Decimal ? "" : $", or make the column a {wider} with Set-RdbColumn -Type";
        return Refuse(_why!, $"Round it with a cast, as in [{type.Name}](...){other}.");
    }

    private Fit ToOffset(DateTime time)
    {
        TimeSpan offset = time.Kind == DateTimeKind.Utc ? TimeSpan.Zero : TimeZoneInfo.Local.GetUtcOffset(time);
        return ValueCodec.IsTime(time.Ticks - offset.Ticks) ? Store(new DateTimeOffset(time)) : Fit.Refused;
    }

    [MethodImpl(Portable.Hot)]
    private Fit ReadNumber(ReadOnlySpan<byte> text)
    {
        bool parsed = NumberText.TryParse(text, Notation.DecimalComma == true, out NumberText number);
        if (
            !parsed
            || (Notation.DecimalComma is null && number.Has(NumberTraits.Grouped | NumberTraits.Fraction) && IsDoubtful(text, number))
        )
            return ReadDoubtfulNumber(text);
        if (OnTrial && number.Has(_overturning))
            return Fit.Refused;
        if (RefusesCodes && number.Has(NumberTraits.Plus | NumberTraits.LeadingZero))
        {
            return Refuse(
                $"would lose its first character as {type.WithArticle}, the type that the first batch gave the column.",
                "Name the type with -ColumnType."
            );
        }

        if (OnCode is not null && number.Has(NumberTraits.Plus | NumberTraits.LeadingZero))
            OnCode(StoredText.Read(text));
        if (
            number.Has(NumberTraits.SignedExponent)
            && OnDoubt is not null
            && _kind is DataType.Long or DataType.Decimal
            && number.LooksRounded
        )
            Doubt(
                text,
                "looks like a number that lost its last digits in a spreadsheet, and is stored with zeros for them. "
                    + "Export it again from its source."
            );
        if (OtherMeaning is not null && number.Has(NumberTraits.Grouped | NumberTraits.Fraction))
            AskForOtherMeaning(text, number.Traits);
        return WriteNumber(number);
    }

    private void AskForOtherMeaning(ReadOnlySpan<byte> text, NumberTraits traits)
    {
        if (OtherMeaning!(traits) is not { } meaning)
            return;
        Doubt(text, $"is read as a number, but may be {meaning}. If it is, make the column text with Set-RdbColumn -Type string.");
        OtherMeaning = null;
    }

    private bool IsDoubtful(ReadOnlySpan<byte> text, in NumberText number) =>
        (number.Has(NumberTraits.Grouped) || type.IsInteger || conventions.DecimalCommaIsLikely)
        && text.IndexOfAny((byte)'.', (byte)',') >= 0
        && NumberText.TryParse(text, decimalComma: true, out _);

    private Fit ReadDoubtfulNumber(ReadOnlySpan<byte> text)
    {
        if (_kind is DataType.Double or DataType.Float && NumberText.ParseNonFinite(text) is double special)
        {
            return OnTrial ? Fit.Refused : Store(_kind == DataType.Float ? (float)special : (object)special);
        }

        bool point = NumberText.TryParse(text, decimalComma: false, out _);
        bool comma = NumberText.TryParse(text, decimalComma: true, out _);
        if (!point && !comma)
            return ReadAmount(text);
        if (Notation.DecimalComma is null && !OnTrial)
        {
            // A lone '1,5' is as likely a slip or a list as a fraction.
            bool? proved = Settle(text).DecimalComma;
            if (proved == false || (proved == true && conventions.DecimalCommaIsLikely))
            {
                if (Survey is not null)
                    Notation = Notation with { DecimalComma = proved };
                if (NumberText.TryParse(text, proved.Value, out NumberText number))
                {
                    if (OtherMeaning is not null)
                        AskForOtherMeaning(text, number.Traits);
                    return WriteNumber(number);
                }
            }
        }

        if (point && comma)
            return Refuse(
                "is ambiguous: the mark may set off thousands or decimals.",
                "Say which with -Culture, such as -Culture en-US or -Culture de-DE."
            );
        return Refuse(
            $"is not {type.WithArticle} with a decimal {(comma ? "point" : "comma")}.",
            $"If the column has decimal {(comma ? "commas" : "points")}, say so with -Culture, "
                + $"such as -Culture {(comma ? "de-DE" : "en-US")}."
        );
    }

    /// <summary>Only in a whole column, which shows whether all its amounts have one unit.</summary>
    private Fit ReadAmount(ReadOnlySpan<byte> text)
    {
        if (OnTrial || RefusesCodes || Survey is null || Amount.Split(text, conventions) is not { } amount)
            return Fit.Refused;
        if (amount.Unit.Length > 0)
        {
            Notation = Notation with { Unit = Notation.Unit ?? Settle(text).Unit };
            if (amount.Unit != Notation.Unit)
                return Refuse(
                    $"has a unit that other cells of the column do not share, and {type.WithArticle} would lose it.",
                    "Use a text column, or convert the cells to one unit."
                );
        }

        return ReadNumber(amount.Number);
    }

    [MethodImpl(Portable.Hot)]
    private Fit WriteNumber(in NumberText number)
    {
        switch (_kind)
        {
            case DataType.Long when number.TryGetLong(out long value):
                _scratch.AddInt64(value);
                return Fit.Value;
            case DataType.Int when number.TryGetLong(out long value) && value == (int)value:
                _scratch.AddInt32((int)value);
                return Fit.Value;
            case DataType.Decimal when number.TryWriteDecimal(_scratch):
                return Fit.Value;
            case DataType.Double
                when number.TryGetDouble(out double value)
                    && (!OnTrial || number.Has(NumberTraits.Exponent) || number.TryWriteDecimal(new(16))):
                return Store(value);
            case DataType.Float when number.TryGetFloat(out float value):
                return Store(value);
            default:
                return Refuse(
                    type.IsInteger
                        ? $"is not {type.WithArticle}: it has a fraction or is out of range."
                        : $"is not {type.WithArticle}: it has more digits than that holds."
                );
        }
    }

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
        if ((day || month) && Notation.DayFirst is null && !OnTrial && Settle(text).DayFirst is bool proved)
        {
            if (Survey is not null)
                Notation = Notation with { DayFirst = proved };
            return DateText.TryParse(text, proved, conventions, out date);
        }

        RefuseDate(text, day, month);
        return false;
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

    private Notation Settle(ReadOnlySpan<byte> text)
    {
        if (Survey is null)
        {
            var alone = new NotationSurvey(type, conventions);
            alone.Observe(text);
            return alone.Result;
        }

        return _surveyed ??= Survey();
    }
}
