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
internal sealed partial class CellConverter(ColumnType type, TextConventions conventions)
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

    /// <summary>How earlier input for this column was written.</summary>
    public Notation Earlier { get; set; }

    /// <summary>Input that does not show how it is written is read as earlier input was, with a doubt, and is not refused.</summary>
    public bool FallsBackOnEarlier { get; set; }

    /// <summary>Reads the whole column, when a cell turns out to need that. Without it, each value stands alone.</summary>
    public Func<Notation>? Survey { get; set; }

    /// <summary>For a type guessed from a sample: refuses whatever might have led to another guess, such as 00417.</summary>
    public bool OnTrial { get; set; }

    /// <summary>For a type inferred from earlier rows, which are stored already: refuses 00417 and +47123.</summary>
    public bool RefusesCodes { get; set; }

    /// <summary>Nobody chose the column's type, so nobody has agreed to what that type drops from a cell, such as its unit.</summary>
    public bool IsGuessed { get; set; }

    /// <summary>Stores a local time in UTC where its clock time would stand for another instant.</summary>
    public bool KeepsInstants { get; set; }

    /// <summary>For a key: told of text such as 00417 that becomes a number.</summary>
    public Action<string>? OnCode { get; set; }

    /// <summary>Told once of a cell that is stored though it may not mean what it seems to: its text, and why.</summary>
    public Action<string, string>? OnDoubt { get; set; }

    /// <summary>The user named this column's type, which shows that a number such as 45772 is meant as a date.</summary>
    public bool ExpectsSerialDates { get; set; }

    /// <summary>Asked about a number with a comma or a point. It gives what else that may be, or null.</summary>
    public Func<NumberTraits, string?>? OtherMeaning { get; set; }

    /// <summary>Null if nobody will ask.</summary>
    public CellFindings? Findings { get; set; }

    public static object? ConvertOne(ColumnType type, object? value, TextConventions? conventions = null) =>
        new CellConverter(type, conventions ?? TextConventions.None).ConvertOne(value);

    /// <summary>Null if the text is no value of the type.</summary>
    public static object? TryConvertOne(ColumnType type, string text) =>
        new CellConverter(type, TextConventions.None).Convert(DataType.String, StoredText.ToBytes(text), out ReadOnlySpan<byte> bytes)
        == Fit.Value
            ? ValueCodec.Read(type.Kind, bytes)
            : null;

    public object? ConvertOne(object? value)
    {
        var input = new ByteBuffer(32);
        DataType from = ValueCodec.WriteInput(value, input);
        return Convert(from, input.Span, out ReadOnlySpan<byte> bytes) switch
        {
            Fit.Value => ValueCodec.Read(KeepsStrays ? DataType.Object : _kind, bytes),
            Fit.Null => null,
            _ => throw Refusal(from, input.Span).ToError(),
        };
    }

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
        if (from != _kind || KeepsStrays)
        {
            _scratch.Clear();
            Fit fit =
                _kind == DataType.Object ? ToObject(from, cell, conventions.ObjectsAreJson)
                : KeepsStrays ? ToUsualTypeOrObject(from, cell)
                : from == DataType.String ? FromText(StoredText.Trim(cell))
                : FromOtherType(ValueCodec.Read(from, cell));
            if (fit != Fit.Value)
                return fit == Fit.Refused && SpellsNull(from, cell) ? Fit.Null : fit;
            value = _scratch.Span;
        }

        if (Findings is not null && _kind == DataType.String && !KeepsStrays)
            Findings.NoteText(value);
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
        return RefusalOf(ValueText.Format(ValueCodec.Read(from, cell)));
    }

    private Fault RefusalOf(string value) =>
        new(ErrorKind.InvalidValue, _why ?? $"is not {type.WithArticle}.") { Value = value, Remedy = _remedy };

    /// <summary>For a value that is not text and does not fit, such as the -1 that JSON gives for "unknown".</summary>
    private bool SpellsNull(DataType from, ReadOnlySpan<byte> cell) =>
        from is not DataType.String and < DataType.Bytes
        && conventions.IsNull(StoredText.ToBytes(ValueText.Format(ValueCodec.Read(from, cell))));

    private Fit Refuse(string why, string? remedy = null)
    {
        _why = why;
        _remedy = remedy;
        return Fit.Refused;
    }

    private void Doubt(ReadOnlySpan<byte> text, string problem)
    {
        OnDoubt?.Invoke(StoredText.Read(text), problem);
        OnDoubt = null;
    }

    private Fit RefuseLength(ReadOnlySpan<byte> value) =>
        Refuse($"has {StoredText.CountCharacters(value)} characters, too many for {type.WithArticle}.");

    private Fit Store(object? value) => value is not null && ValueCodec.Write(value, _scratch) == _kind ? Fit.Value : Fit.Refused;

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
