using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>What a sort or a measurement has met among the values of one term. Each thread needs its own.</summary>
/// <param name="isOrdered">The values are put in order, so an array or an object in a column is an error.</param>
internal sealed class TermSurvey(TableSchema schema, Term term, bool isOrdered)
{
    private const int TextBit = 1 << (int)DataType.String;

    // A bit for each type that was met. All numbers count as long.
    private int _kinds;
    private byte[]? _firstNumeric;
    private bool _isUnaligned;

    public Term Term => term;

    /// <summary>The column may have been widened for a stray such as 'unknown', so its text is kept apart from its other values.</summary>
    public bool IsObjectColumn { get; } = term.IsColumnOf(DataType.Object, schema);

    /// <summary>False if no further value could tell anything new.</summary>
    public bool IsOpen => IsNumericText || IsObjectColumn || term.Position < 0;

    /// <summary>The term is ordered as text, though all its values so far look like versions, addresses or numbers.</summary>
    public bool IsNumericText { get; private set; } = isOrdered && term.MayWantNatural(schema);

    /// <summary>Whether -Natural is worth suggesting, should it give another answer.</summary>
    public bool MayDifferNaturally => IsNumericText && _isUnaligned;

    /// <summary>The first text that was met.</summary>
    public string? Text { get; private set; }

    public bool HasOnlyText => _kinds == TextBit;

    public bool HasOnlyTimeSpans => OtherKinds == 1 << (int)DataType.TimeSpan;

    /// <summary>Whether values were ordered by their types, which says nothing of the values.</summary>
    public bool HasSeveralTypes => IsObjectColumn ? (OtherKinds & (OtherKinds - 1)) != 0 : Text is not null && OtherKinds != 0;

    private int OtherKinds => _kinds & ~TextBit;

    /// <summary>For each term, what all the threads have met.</summary>
    public static TermSurvey[] Merge(IEnumerable<TermSurvey[]> parts) =>
        parts.Aggregate((all, part) => [.. all.Select((survey, i) => survey.Absorb(part[i]))]);

    /// <param name="number">The term's number among the values.</param>
    [MethodImpl(Portable.Hot)]
    public void Observe(TermValues values, int number, ReadOnlySpan<byte> record)
    {
        DataType kind = values.KindOf(number, record);
        if (kind == DataType.Null)
            return;
        if (kind is DataType.Bytes or DataType.Object && IsObjectColumn && isOrdered)
            throw schema.Unordered(schema.Columns[term.Position].Name);

        _kinds |= 1 << (int)(ColumnType.IsNumeric(kind) ? DataType.Long : kind);
        if (kind == DataType.String)
            Text ??= (string?)values.ValueOf(number, record);

        IsNumericText &= kind == DataType.String;
        if (IsNumericText)
            ObserveNumeric(values.TextOf(number, record));
    }

    [MethodImpl(Portable.Inline)]
    private void ObserveNumeric(ReadOnlySpan<byte> text)
    {
        IsNumericText &= NaturalOrder.LooksNumeric(text);
        if (!_isUnaligned && !text.IsEmpty)
            _isUnaligned = !NaturalOrder.AreAligned(text, _firstNumeric ??= text.ToArray());
    }

    private TermSurvey Absorb(TermSurvey other)
    {
        _kinds |= other._kinds;
        Text ??= other.Text;
        IsNumericText &= other.IsNumericText;
        _isUnaligned |= other._isUnaligned;
        ObserveNumeric(other._firstNumeric);
        return this;
    }
}
