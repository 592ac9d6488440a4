using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

// Text to numbers, in whichever notation the column shows.
internal sealed partial class CellConverter
{
    [MethodImpl(Portable.Hot)]
    private Fit ReadNumber(ReadOnlySpan<byte> text)
    {
        bool parsed = NumberText.TryParse(text, Notation.DecimalComma == true, out NumberText number);
        if (
            !parsed
            || (Notation.DecimalComma is null && number.Has(NumberTraits.Grouped | NumberTraits.Fraction) && IsDoubtful(text, number))
        )
            return ReadDoubtfulNumber(text);
        return TakeNumber(text, number);
    }

    [MethodImpl(Portable.Hot)]
    private Fit TakeNumber(ReadOnlySpan<byte> text, in NumberText number)
    {
        if (Findings is not null && Findings.NoteNumber(text, number) && KeepsStrays)
            return Refuse($"would not stay as it is written if it were {type.WithArticle}.");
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
        (
            number.Has(NumberTraits.Grouped)
            || type.IsInteger
            || conventions.DecimalCommaIsLikely
            || (FallsBackOnEarlier && Earlier.DecimalComma == true)
        )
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
        {
            Findings?.NoteOtherText(text);
            return ReadAmount(text);
        }

        if (Notation.DecimalComma is null && !OnTrial && SettleMark(text) is bool isComma)
        {
            if (Survey is not null)
                Notation = Notation with { DecimalComma = isComma };
            if (NumberText.TryParse(text, isComma, out NumberText number))
                return TakeNumber(text, number);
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

    /// <summary>Whether the decimal mark is a comma. A lone '1,5' does not show that, since it is as likely a slip or a list.</summary>
    private bool? SettleMark(ReadOnlySpan<byte> text)
    {
        bool? shown = Settle(text).DecimalComma;
        if (shown == false || (shown == true && (conventions.DecimalCommaIsLikely || Earlier.DecimalComma == true)))
            return shown;
        if (!FallsBackOnEarlier || Earlier.DecimalComma is not bool isComma || shown is not null)
            return null;
        Doubt(
            text,
            $"is read with a decimal {(isComma ? "comma" : "point")}, as earlier input was, since this input does not show one mark. "
                + $"If that is right, -Culture {(isComma ? "de-DE" : "en-US")} says so."
        );
        return isComma;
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
            if (IsGuessed)
                Doubt(text, $"is stored as a number, without its unit. If that is right, Set-RdbColumn -Type {type.Name} says so.");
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
            case var _ when KeepsStrays && TryWriteWiderNumber(number):
                return Fit.Value;
            default:
                return Refuse(
                    type.IsInteger
                        ? $"is not {type.WithArticle}: it has a fraction or is out of range."
                        : $"is not {type.WithArticle}: it has more digits than that holds."
                );
        }
    }
}
