using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

// Input for object columns, of which those that were widened from another type still give that type to what fits it.
internal sealed partial class CellConverter
{
    private ByteBuffer? _unboxed;
    private DataType _writtenKind;

    /// <summary>The column holds objects, and this converter's type is only its usual one. What does not fit is kept as it is.</summary>
    public bool KeepsStrays { get; init; }

    private Fit ToObject(DataType from, ReadOnlySpan<byte> cell, bool mayBeJson)
    {
        _scratch.Clear();
        if (mayBeJson && from == DataType.String)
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

        if (from == DataType.Object)
        {
            _scratch.Add(cell);
            return Fit.Value;
        }

        if (from == DataType.String && !KeepsStrays)
            Findings?.NoteText(cell);
        _scratch.Add((byte)from);
        _scratch.AddCounted(cell);
        return Fit.Value;
    }

    private Fit ToUsualTypeOrObject(DataType from, ReadOnlySpan<byte> cell)
    {
        if (IsUsual(from) || from is DataType.Bytes or DataType.Object)
            return ToObject(from, cell, IsMarkedAsJson(cell));
        _writtenKind = _kind;
        Fit fit = from == DataType.String ? FromText(StoredText.Trim(cell)) : FromOtherType(ValueCodec.Read(from, cell));
        if (fit == Fit.Refused)
            return SpellsNull(from, cell) ? Fit.Null : KeepStray(from, cell);
        if (fit == Fit.Null)
            return fit;
        (_unboxed ??= new(32)).Set(_scratch.Span);
        return ToObject(_writtenKind, _unboxed.Span, mayBeJson: false);
    }

    private bool IsUsual(DataType kind) => kind == _kind || (type.IsNumber && ColumnType.IsNumeric(kind));

    /// <summary>A bare word or number in a file is text of its own. Only what is marked as JSON comes from an export.</summary>
    private bool IsMarkedAsJson(ReadOnlySpan<byte> cell) => conventions.ObjectsAreJson && cell is [(byte)'{' or (byte)'[' or (byte)'"', ..];

    private Fit KeepStray(DataType from, ReadOnlySpan<byte> cell)
    {
        Fit fit = ToObject(from, cell, IsMarkedAsJson(cell));
        var kept = (DataType)_scratch.Span[0];
        if (Findings is not null && kept < DataType.Bytes && !IsUsual(kept))
        {
            string text = ValueText.Format(ObjectCodec.Read(_scratch.Span));
            Findings.NoteStray(text, () => RefusalOf(text));
        }

        return fit;
    }

    /// <summary>Among objects, a number that is too large or too fine for the usual type is no stray.</summary>
    private bool TryWriteWiderNumber(in NumberText number)
    {
        bool isReal = _kind is DataType.Float or DataType.Double;
        _scratch.Clear();
        if (!isReal && number.TryGetLong(out long whole))
            _writtenKind = ValueCodec.Write(whole, _scratch);
        else if (!isReal && number.TryWriteDecimal(_scratch))
            _writtenKind = DataType.Decimal;
        else if ((isReal || number.Has(NumberTraits.Exponent)) && number.TryGetDouble(out double real))
            _writtenKind = ValueCodec.Write(real, _scratch);
        if (_scratch.Length > 0)
            Findings?.NoteWiderKind(_writtenKind);
        return _scratch.Length > 0;
    }
}
