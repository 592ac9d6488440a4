using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Adds and removes indexes, keys and checks. Each is tried on the records that are already there.</summary>
internal static class ConstraintEditor
{
    /// <param name="name">Null for a name made from the columns'.</param>
    public static TableSchema AddIndex(
        this IWriteSession session,
        TableSchema schema,
        IndexKind kind,
        string[] columns,
        string? name,
        bool ifNotExists = false
    )
    {
        if (ifNotExists && Has(schema, kind, KeyMaker.ColumnsNamed(schema, columns), name, null))
            return schema;
        if (kind == IndexKind.PrimaryKey && schema.PrimaryKey is { } existing)
            throw Invalid($"Table '{schema.Name}' already has the primary key '{existing.Name}'.", remedy: "Remove that first.");
        return Add(session, schema, kind, KeyMaker.ColumnsNamed(schema, columns), name, null);
    }

    /// <param name="parentColumns">Null for the parent's primary key.</param>
    public static TableSchema AddForeignKey(
        this IWriteSession session,
        TableSchema schema,
        string[] columns,
        TableSchema parent,
        string[]? parentColumns,
        DeleteRule rule,
        string? name,
        bool ifNotExists = false
    )
    {
        IndexDefinition target = parentColumns is null
            ? parent.RequirePrimaryKey("for a foreign key to refer to")
            : UniqueKeyOn(parent, parentColumns);
        IndexColumn[] own = KeyMaker.ColumnsNamed(schema, columns);
        if (own.Length != target.Columns.Length)
            throw Invalid(
                $"The key of table '{parent.Name}' is {string.Join(", ", parent.NamesOf(target))}, "
                    + $"so the foreign key needs {Wording.Count(target.Columns.Length, "column")}."
            );
        for (int i = 0; i < own.Length; i++)
        {
            Column child = schema.ColumnOf(own[i].Id);
            Column referred = parent.ColumnOf(target.Columns[i].Id);
            if (!KeyMaker.KeysAgree(child.Type, referred.Type))
            {
                throw Invalid(
                    $"Column '{child.Name}' is {child.Type.WithArticle} and cannot refer to '{referred.Name}' "
                        + $"of table '{parent.Name}', {referred.Type.WithArticle}.",
                    remedy: "Change one with Set-RdbColumn -Type, or name another key with -ReferencedColumn."
                );
            }

            if (rule == DeleteRule.SetNull && (child.NotNull || child.Identity || schema.PrimaryKey?.Uses(child.Id) == true))
                throw Invalid($"Column '{child.Name}' cannot be null, so -OnDelete cannot be SetNull.");
            own[i] = own[i] with { CaseSensitive = target.Columns[i].CaseSensitive };
        }

        var reference = new Reference(parent.Definition.Id, target.Slot, rule);
        return ifNotExists && Has(schema, IndexKind.ForeignKey, own, name, reference)
            ? schema
            : Add(session, schema, IndexKind.ForeignKey, own, name, reference);
    }

    public static TableSchema AddCheck(
        this IWriteSession session,
        TableSchema schema,
        Filter filter,
        string? name,
        bool ifNotExists = false
    )
    {
        if (
            ifNotExists
            && Array.Exists(
                schema.Definition.Checks,
                check =>
                    Names.Same(check.Name, name ?? check.Name)
                    && FilterCodec.ToBytes(check.Filter).SequenceEqual(FilterCodec.ToBytes(filter))
            )
        )
            return schema;

        string[] used = [.. schema.Columns.Where(column => filter.Uses(column.Id)).Select(column => column.Name)];
        var check = new Check(NameFor(schema, name, "CK", used), filter);
        Check[] checks = [.. schema.Definition.Checks.Append(check).OrderBy(each => each.Name, StringComparer.Ordinal)];
        TableDefinition after = schema.Definition with { Checks = checks };
        session.PrepareToAlter(schema);
        RequireRowRules(session.Open(schema), new(after));
        return session.Alter(schema, after);
    }

    public static TableSchema RemoveIndexOrConstraint(this IWriteSession session, TableSchema schema, string name, bool isConstraint)
    {
        TableDefinition table = schema.Definition;
        IndexDefinition? index = Array.Find(table.Indexes, each => Names.Same(each.Name, name));
        Check? check = Array.Find(table.Checks, each => Names.Same(each.Name, name));
        if (index is null && check is null)
        {
            IEnumerable<string> known = table
                .Indexes.Where(each => each.IsConstraint == isConstraint)
                .Select(each => each.Name)
                .Concat(isConstraint ? table.Checks.Select(each => each.Name) : []);
            throw Invalid(
                $"Table '{table.Name}' has no {(isConstraint ? "constraint" : "index")} {Wording.Quote(name)}.",
                remedy: Wording.Suggest(name, known)
            );
        }

        if ((index?.IsConstraint ?? true) != isConstraint)
            throw Invalid($"'{name}' is {(isConstraint ? "an index. Use Remove-RdbIndex" : "a constraint. Use Remove-RdbConstraint")}.");
        if (index is null)
            return session.Alter(schema, table with { Checks = [.. table.Checks.Where(each => each != check)] });
        TableEditor.RefuseIfNeeded(
            $"'{index.Name}'",
            "removed",
            session
                .Schemas.ReferrersOf(table.Id)
                .Where(referrer => referrer.Key.Reference!.Slot == index.Slot)
                .Select(referrer => referrer.ToString())
        );
        return session.Alter(schema, table with { Indexes = [.. table.Indexes.Where(each => each != index)] });
    }

    /// <param name="rulesOf">The table's schema, or one of the same columns that it is to get.</param>
    public static void RequireRowRules(Table table, TableSchema rulesOf)
    {
        var rules = new RowRules(rulesOf, table.Session.Wildcards);
        using RecordStream records = table.Run(Query.Everything);
        while (records.Next())
        {
            if (rules.Judge(records.Record) is { } fault)
                throw Blame.Plain.For(fault, rulesOf, Blame.NoRow, records.Record);
        }
    }

    /// <param name="name">Null for any.</param>
    private static bool Has(TableSchema schema, IndexKind kind, IndexColumn[] columns, string? name, Reference? reference)
    {
        IndexDefinition[] alike = Array.FindAll(
            schema.Definition.Indexes,
            index => index.Kind == kind && index.Columns.SequenceEqual(columns) && Names.Same(index.Name, name ?? index.Name)
        );
        if (alike.Length == 0 || Array.Exists(alike, index => index.Reference == reference))
            return alike.Length > 0;
        throw Invalid(
            $"Table '{schema.Name}' already has '{alike[0].Name}' on these columns, with another target or -OnDelete.",
            remedy: "Remove that first."
        );
    }

    private static TableSchema Add(
        IWriteSession session,
        TableSchema schema,
        IndexKind kind,
        IndexColumn[] columns,
        string? name,
        Reference? reference
    )
    {
        IndexDefinition[] others = schema.Definition.Indexes;
        if (others.Length == Limits.IndexesPerTable)
            throw Limits.Exceeded($"Table '{schema.Name}' has reached its limit of {Limits.IndexesPerTable} indexes and keys.");
        int slot = Enumerable.Range(0, Limits.IndexesPerTable).First(free => Array.TrueForAll(others, other => other.Slot != free));
        string prefix = kind switch
        {
            IndexKind.PrimaryKey => "PK",
            IndexKind.UniqueKey => "UQ",
            IndexKind.ForeignKey => "FK",
            _ => "IX",
        };
        var index = new IndexDefinition(
            NameFor(schema, name, prefix, Array.ConvertAll(columns, column => schema.ColumnOf(column.Id).Name)),
            kind,
            slot,
            columns,
            reference
        );
        if (
            name is null
            && Array.Find(others, other => other.Kind == kind && other.Reference == reference && other.Columns.SequenceEqual(columns))
                is { } twin
        )
        {
            throw Invalid($"Table '{schema.Name}' already has '{twin.Name}' on these columns.");
        }

        TableDefinition after = schema.Definition with { Indexes = [.. others.Append(index).OrderBy(each => each.Slot)] };
        session.PrepareToAlter(schema);
        if (kind == IndexKind.PrimaryKey)
            RequireRowRules(session.Open(schema), new(after));
        return session.Alter(schema, after);
    }

    private static IndexDefinition UniqueKeyOn(TableSchema parent, string[] columns)
    {
        int[] ids = Array.ConvertAll(columns, name => parent.Columns[parent.Require(name)].Id);
        return Array.Find(
                parent.Definition.Indexes,
                index => index.IsUnique && index.Columns.Select(column => column.Id).SequenceEqual(ids)
            )
            ?? throw Invalid(
                $"Table '{parent.Name}' has no unique key on {string.Join(", ", columns)}.",
                remedy: "Add one with Add-RdbConstraint -UniqueKey."
            );
    }

    private static string NameFor(TableSchema schema, string? given, string prefix, string[] columns)
    {
        const int LongestStem = Limits.NameLength - 8;
        HashSet<string> taken = new(
            schema.Definition.Indexes.Select(index => index.Name).Concat(schema.Definition.Checks.Select(check => check.Name)),
            CaseFold.Names
        );
        if (given is not null)
            return taken.Contains(Names.Require(given, "constraint or index"))
                ? throw Invalid($"Table '{schema.Name}' already has an index or constraint '{given}'.", remedy: "Choose another name.")
                : given;
        string stem = string.Join("_", columns.Prepend(prefix));
        if (stem.Length > LongestStem)
            stem = stem[..LongestStem];
        string name = stem;
        for (int number = 2; taken.Contains(name); number++)
            name = $"{stem}_{number}";
        return name;
    }

    private static EngineException Invalid(string problem, string? remedy = null) =>
        new(ErrorKind.InvalidSchema, problem) { Remedy = remedy };
}
