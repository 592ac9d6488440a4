using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>A foreign key, with the table that it belongs to.</summary>
internal sealed record Referrer(TableSchema Table, IndexDefinition Key)
{
    public bool IsSameAs(Referrer other) => Table.IsSameAs(other.Table) && Key.Slot == other.Key.Slot;

    /// <summary>A record of its table with null in its columns.</summary>
    public ReadOnlySpan<byte> WithoutReference(ReadOnlySpan<byte> record) =>
        new RecordBuilder(Table.Layout).Keep(
            [.. Enumerable.Range(0, Table.Columns.Length).Where(i => !Key.Uses(Table.Columns[i].Id))],
            record
        );

    public override string ToString() => $"foreign key '{Key.Name}' of table '{Table.Name}'";
}

/// <summary>The unique key that a foreign key refers to, with its table.</summary>
internal sealed record Target(TableSchema Table, IndexDefinition Key);
