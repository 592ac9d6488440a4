using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>The ways to break a key, in the words that every store reports them in.</summary>
internal static class KeyFaults
{
    /// <param name="record">One of the two that have the key. Empty if neither is at hand.</param>
    /// <param name="otherRow">Where the key is too, or null if both records are in the table.</param>
    public static Fault Duplicate(TableSchema schema, IndexDefinition index, ReadOnlySpan<byte> record, string? otherRow)
    {
        string values = record.IsEmpty ? "A key" : schema.Show(index.Columns, record);
        string where = otherRow is null ? "would occur twice" : $"is also in {otherRow}";
        string key = index.Kind == IndexKind.PrimaryKey ? "the primary key" : $"'{index.Name}'";
        IEnumerable<string> ignored = index.Columns.Select(column => IgnoredIn(schema.ColumnOf(column.Id).Type.Kind, column.CaseSensitive));
        string remedy = otherRow is null
            ? "Change or remove one of the records, or use a key of more columns."
            : "To keep one of the two, load with -OnConflict Skip or Update; to keep both, use a key of more columns.";
        return new(ErrorKind.DuplicateKey, $"{values} {where}, and {key} allows it once{string.Concat(ignored.Distinct())}.")
        {
            Table = schema.Name,
            Remedy = record.IsEmpty ? remedy : WithAdviceOnCase(remedy, schema, index.Columns, record),
        };
    }

    /// <summary>The remedy for a key that occurs twice. If it looks like a Base64 id, keeping one of the two could lose a record.</summary>
    public static string WithAdviceOnCase(string remedy, TableSchema schema, IndexColumn[] key, ReadOnlySpan<byte> record)
    {
        foreach (IndexColumn part in key)
        {
            if (!part.CaseSensitive && schema.FieldOf(part.Id).Read(record) is string text && CaseTokens.LooksLikeOne(text))
                return $"If the two differ in letter case, they may be two ids. {HowToRegardCase(schema, schema.ColumnOf(part.Id).Name)} "
                    + $"Otherwise, {char.ToLowerInvariant(remedy[0])}{remedy[1..]}";
        }

        return remedy;
    }

    public static string HowToRegardCase(TableSchema schema, string column) =>
        $"To tell such keys apart, run Set-RdbColumn {Wording.Literal(schema.Name)} {Wording.Literal(column)} -CaseSensitive, or for a new "
        + $"table give -ColumnType @{{ {Wording.Literal(column)} = @{{ Type = 'string'; CaseSensitive = $true }} }}.";

    public static Fault Orphan(Referrer child, TableSchema parent, ReadOnlySpan<byte> record)
    {
        string values = child.Table.Show(child.Key.Columns, record);
        string problem = $"{values} would refer to no record of table '{parent.Name}', which foreign key '{child.Key.Name}' forbids.";
        return new(ErrorKind.ConstraintViolation, problem) { Table = child.Table.Name };
    }

    /// <param name="isRemoved">False if the parent was given another key.</param>
    public static Fault StillReferredTo(Referrer child, Target parent, ReadOnlySpan<byte> firstChild, long children, bool isRemoved)
    {
        string[] names = parent.Table.NamesOf(parent.Key);
        List<string> values = [];
        for (int i = 0; i < names.Length; i++)
            values.Add($"{names[i]} = {ValueText.Show(child.Table.FieldOf(child.Key.Columns[i].Id).Read(firstChild))}");
        string problem =
            $"the record with {string.Join(", ", values)} cannot {(isRemoved ? "be removed" : "get another key")}, "
            + $"because foreign key '{child.Key.Name}' refers to it from {Wording.Count(children, "record")} of table '{child.Table.Name}' "
            + $"with {child.Table.Show(child.Key.Columns, firstChild)}, such as {child.Table.Identify(firstChild)}.";
        return new(ErrorKind.ConstraintViolation, problem)
        {
            Place = ErrorPlace.InTable(parent.Table.Name),
            Outcome = Outcomes.NothingChanged,
            Remedy = isRemoved
                ? "Remove or change those records first, or make the foreign key anew with -OnDelete Cascade or SetNull."
                : "Add a record with the new key, change those records to refer to it, and then remove the old one.",
        };
    }

    private static string IgnoredIn(DataType kind, bool caseSensitive) =>
        kind switch
        {
            DataType.String when !caseSensitive => ", in any letter case",
            DataType.DateTime => ", by its clock time whatever its Kind",
            DataType.DateTimeOffset => ", as an instant whatever its offset",
            _ => "",
        };
}
