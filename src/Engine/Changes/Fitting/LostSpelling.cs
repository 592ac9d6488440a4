using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>A cell such as 01067 or the version 2.10, which a column of numbers would not keep as it is written.</summary>
/// <param name="NeedsText">A new column with this cell would have been text. Otherwise it would have been numbers, with a warning.</param>
internal sealed record LostSpelling(string Cell, bool NeedsText)
{
    /// <summary>A small load looks at this many stored values, so that a loop of them does not read the whole table each time.</summary>
    private const int FewestStored = 1000;

    /// <summary>Findings that look for what inference would have left a column like this one as text for.</summary>
    public static CellFindings Watch(Column column, TextConventions conventions)
    {
        NumberTraits groups = NumberTraits.LooselyGrouped | (NameHints.SaysList(column.Name) ? NumberTraits.Grouped : NumberTraits.None);
        NumberTraits possible = NumberTraits.Exponent | (conventions.Culture is null ? groups : NumberTraits.None);
        return new()
        {
            WatchesNumbers = true,
            CodeTraits = NumberTraits.Plus | NumberTraits.LeadingZero,
            PossibleCodeTraits = column.UsualType.IsInteger ? possible : NumberTraits.None,
            AllowsTwoDigits = column.Memory.CameTyped,
        };
    }

    /// <summary>For an encoder that has read its input. Null if the column loses nothing.</summary>
    public static LostSpelling? Find(ISession session, RowEncoder encoder, int position)
    {
        Column column = encoder.Schema.Columns[position];
        if (encoder.FindingsIn(position) is not { WatchesNumbers: true } findings)
            return null;
        if (findings.FirstCode is { } code)
            return new(code, NeedsText: true);
        if ((!findings.HasPaddedFraction && findings.Rescaled.Count == 0) || NameHints.SaysQuantity(column.Name))
            return null;
        bool isKey = encoder.Schema.PrimaryKey?.Uses(column.Id) == true;
        return isKey && findings.Rescaled is [string merged, ..]
            ? new(merged, NeedsText: true)
            : AmongVersions(session.Open(encoder.Schema), column, encoder.Source, findings.Rescaled);
    }

    /// <summary>Goes by the verdict of inference on the input and the stored values together.</summary>
    private static LostSpelling? AmongVersions(Table table, Column column, RowSource source, List<string> replaced)
    {
        var versions = new VersionEvidence(column.Name);
        string? padded = null;
        int ordinal = source.Find(column.Name);
        long rowCount = 0;
        using (RowCursor rows = source.Open())
        {
            for (; !versions.IsDisproved && rows.Next(); rowCount++)
            {
                if (rows.Fault is null && rows.KindOf(ordinal) == DataType.String)
                    Observe(StoredText.Trim(rows[ordinal]));
            }
        }

        // What is doubtful within the input alone was said on the first night.
        bool isNew = replaced.Count > 0 || versions.Review(new(DataType.Decimal)).Caution is null;
        IEnumerable<string> stored = versions.IsDisproved ? [] : StoredValues.Of(table, column, FewestStored + rowCount);
        foreach (string text in replaced.Concat(stored).TakeWhile(_ => !versions.IsDisproved))
            Observe(StoredText.ToBytes(text));
        Verdict verdict = versions.Review(new(DataType.Decimal));
        if (verdict.Kind == DataType.String)
            return new(verdict.Doubt?.Cell ?? padded!, NeedsText: true);
        return isNew && verdict.Caution is { } caution ? new(caution.Cell, NeedsText: false) : null;

        void Observe(ReadOnlySpan<byte> text)
        {
            // A column with decimal commas holds no versions.
            if (text.IndexOf((byte)',') >= 0)
                versions.Observe(text, NumberTraits.Grouped, row: 0);
            if (!NumberText.TryParse(text, decimalComma: false, out NumberText number))
                return;
            versions.Observe(text, number.Traits, row: 0);
            if (number.Has(NumberTraits.PaddedFraction))
                padded ??= StoredText.Read(text);
        }
    }
}
