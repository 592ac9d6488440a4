using PSRecordDb.Engine.Embedded.Catalog;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Embedded.Writing;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Repair;

/// <summary>
/// Gives a recovered table its rules and indexes again. A rule that the records no longer keep is left out and reported, and never costs
/// a record.
/// </summary>
/// <param name="wanted">The definition with all of them.</param>
internal sealed class ConstraintSalvage(StoredTables tables, WriteTransaction transaction, TableSchema wanted, List<string> problems)
{
    private TableSchema Current => tables.Schemas.Find(wanted.Definition.Id)!;

    /// <param name="areBroken">Some record breaks a rule of its own, so each such rule is tried by itself.</param>
    public void AddOwnRules(bool areBroken)
    {
        TableDefinition definition = wanted.Definition;
        TableDefinition lax = definition with
        {
            Columns = Array.ConvertAll(definition.Columns, column => column with { NotNull = false, Identity = false }),
            Indexes = [],
            Checks = [],
        };
        Column[] columns = areBroken ? Array.ConvertAll(definition.Columns, column => Loosened(column, lax)) : definition.Columns;
        Check[] checks = Array.FindAll(definition.Checks, check => Holds(lax with { Checks = [check] }, $"The check '{check.Name}'"));
        tables.Save(lax with { Columns = columns, Checks = checks });
        foreach (IndexDefinition index in definition.Indexes.Where(index => index.Reference is null))
        {
            if (Holds(lax with { Indexes = [index] }, $"The key '{index.Name}'") && TryAdd(index) is { } fault)
                Report($"The key '{index.Name}'", fault, $"Remove or change those records, and run {CommandFor(index)}.");
        }

        bool Holds(TableDefinition rule, string subject) => !areBroken || IsKept(rule, subject);
    }

    /// <summary>Once every table has its own rules.</summary>
    public void AddForeignKeys()
    {
        foreach (IndexDefinition key in wanted.Definition.Indexes.Where(index => index.Reference is not null))
        {
            string subject = $"The foreign key '{key.Name}'";
            if (tables.Schemas.Find(key.Reference!.TableId) is not { } parent || CatalogRules.TargetOf(key, parent) is not { } target)
            {
                problems.Add($"{subject} was left out, since the table or the key that it refers to was not recovered.");
            }
            else if (TryAdd(key) is { } fault)
            {
                string references = $"-References {Wording.Literal(parent.Name)} -ReferencedColumn {Listed(parent.NamesOf(target))}";
                string command = $"{CommandFor(key)} {references} -OnDelete {key.Reference.OnDelete}";
                Report(subject, fault, $"Add the missing records to table '{parent.Name}', and run {command}.");
            }
        }
    }

    private static string Listed(string[] names) => string.Join(", ", names.Select(Wording.Literal));

    private string CommandFor(IndexDefinition index)
    {
        string table = Wording.Literal(wanted.Name);
        string columns = Listed(wanted.NamesOf(index));
        return index.IsConstraint ? $"Add-RdbConstraint {table} -{index.Kind} {columns}" : $"New-RdbIndex {table} {columns} -Unique";
    }

    private Fault? TryAdd(IndexDefinition index)
    {
        TableSchema before = Current;
        TableDefinition after = before.Definition with
        {
            Indexes = [.. before.Definition.Indexes.Append(index).OrderBy(each => each.Slot)],
        };
        try
        {
            transaction.Atomically(() => new Alteration(tables, transaction, before, after).Apply(null));
            return null;
        }
        catch (EngineException error) when (error.Kind is ErrorKind.DuplicateKey or ErrorKind.ConstraintViolation)
        {
            return error.Fault;
        }
    }

    private Column Loosened(Column column, TableDefinition lax)
    {
        TableDefinition strict = lax with { Columns = Array.ConvertAll(lax.Columns, each => each.Id == column.Id ? column : each) };
        if ((column.NotNull || column.Identity) && !IsKept(strict, $"The rule that '{column.Name}' is never null"))
            column = column with { NotNull = false, Identity = false };
        using var records = new ScanStream(tables.Open(Current));
        while (column.Type.Length > 0 && records.Next())
        {
            if (StoredText.CountCharacters(wanted.FieldOf(column.Id).Bytes(records.Record)) <= column.Type.Length)
                continue;
            problems.Add($"Column '{column.Name}' has values that are too long for {column.Type.WithArticle}, and is a string now.");
            return column with { Type = ColumnType.Of(DataType.String) };
        }

        return column;
    }

    private bool IsKept(TableDefinition rule, string subject)
    {
        var rules = new RowRules(new(rule), tables.Wildcards);
        using var records = new ScanStream(tables.Open(Current));
        while (records.Next())
        {
            if (rules.Judge(records.Record) is not { } fault)
                continue;
            Report(subject, fault.At(new() { Part = wanted.Identify(records.Record) }), "Correct those records, and add it again.");
            return false;
        }

        return true;
    }

    private void Report(string subject, Fault fault, string remedy)
    {
        Fault cause = fault with
        {
            Place = fault.Place?.Part is null ? null : fault.Place with { Table = null },
            Outcome = null,
            Advice = null,
        };
        problems.Add($"{subject} no longer holds, and was left out: {ErrorText.Of(cause with { Remedy = remedy })}");
    }
}
