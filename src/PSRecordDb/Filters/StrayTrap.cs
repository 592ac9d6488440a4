using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>Text among the numbers or dates of an object column, as when { $_.Ram -gt 50 } matches 'unknown'.</summary>
/// <param name="IsNegated">The comparison stands under -not, so that a record matches if it is false.</param>
internal sealed record StrayTrap(Ordering Ordering, Column Column, bool IsNegated) : DataTrap(Ordering.Node, Column)
{
    private readonly object _value = HostValues.Widen(Ordering.Value)!;

    private DataType Kind => ValueCodec.KindOf(_value) is var kind && ColumnType.IsNumeric(kind) ? DataType.Double : kind;

    public override Trap? Confirmed(ColumnSurvey survey, Filter[] conditions)
    {
        if (survey.Texts(conditions).FirstOrDefault(each => Correction(each) is not null) is not { } text)
            return null;
        bool isAllText = survey.Kind is DataType.String or DataType.Object;
        if (isAllText && _value is string)
            return null;
        string remedy = isAllText
            ? Ordering.SpelledAs(Kind == DataType.Double ? "double" : ComparisonTrap.NameOf(_value.GetType()), Ordering.Other)
            : $"{Ordering.Property} -isnot [string] -and {(IsNegated ? $"-not ({Node.Extent.Text})" : Node.Extent.Text)}";
        return this with
        {
            Explanation = $"the column holds the text {Wording.Quote(text)}, which PowerShell compares letter by letter. Write {remedy}.",
            HasClearMeaning = true,
        };
    }

    /// <summary>Text that spells no such value is neither above nor below it, and so is not meant to match either way.</summary>
    public override bool? Correction(object? stored)
    {
        if (stored is not string text)
            return null;
        bool meant = ReadingOf(text) is { } reading ? Ordering.Holds(ValueOrder.Compare(reading, _value, caseSensitive: false)) : IsNegated;
        return meant == Ordering.HoldsAsText(text) ? null : meant;
    }

    private object? ReadingOf(string text)
    {
        if (Kind < DataType.Bytes)
            return Kind == DataType.String ? null : CellConverter.TryConvertOne(ColumnType.Of(Kind), text);
        return LanguagePrimitives.TryConvertTo(text, _value.GetType(), CultureInfo.InvariantCulture, out object typed) ? typed : null;
    }
}
