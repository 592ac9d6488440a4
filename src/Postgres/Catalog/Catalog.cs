namespace PSRecordDb.Postgres;

/// <summary>The definitions of all tables at one time, and the two tables that they are stored in.</summary>
/// <param name="Cookie">A random number that each change replaces. Only version 0.2 replaces its upper half too.</param>
internal sealed record Catalog(long DatabaseId, long Cookie, TableSchema[] Tables)
{
    /// <summary>
    /// Of a row that a snapshot shows: whether a transaction that the snapshot does not see has replaced it and committed. The row has only
    /// the lower 32 bits of that transaction's id, which lies at most 2^31 after the snapshot's oldest.
    /// </summary>
    public const string IsReplaced =
        "(SELECT CASE WHEN xmax::text <> '0' AND _rdb_ahead < 2147483648 "
        + "THEN pg_xact_status((_rdb_oldest + _rdb_ahead)::text::xid8) = 'committed' "
        + "ELSE false END FROM (SELECT pg_snapshot_xmin(pg_current_snapshot())::text::bigint) AS _rdb_snapshot(_rdb_oldest), "
        + "LATERAL (SELECT (xmax::text::bigint - _rdb_oldest) & 4294967295) AS _rdb_distance(_rdb_ahead))";

    public const int Version = 1;
    private const string OwnSchemaComment = "Made by PSRecordDb, which drops it with its database.";

    public int Lineage => (int)(Cookie >> 32);

    /// <param name="first">Go in the same request.</param>
    public static Reading Read(Transaction transaction, params Statement[] first)
    {
        SqlNames names = transaction.Names;
        Catalog? known = transaction.Catalog ?? transaction.Store.LastCatalog;
        (int Version, long Id, long Cookie, DateTime Clock, bool IsOutdated)? head = null;
        List<byte[]> definitions = [];
        Statement question = Statement
            .With(
                $"SELECT version, id, cookie, clock_timestamp(), {(transaction.Writes ? "false" : IsReplaced)}, CASE WHEN cookie <> $1 "
                    + $"THEN array(SELECT definition FROM {names.Definitions} ORDER BY id) END FROM {names.Gate}",
                known?.Cookie ?? 0
            )
            .Reading(row =>
            {
                head = (row.GetInt32(0), row.GetInt64(1), row.GetInt64(2), row.GetDateTime(3), row.GetBoolean(4));
                definitions.AddRange(row.IsDBNull(5) ? [] : row.GetFieldValue<byte[][]>(5));
            });

        // Going back to the savepoint lets go of the gate.
        transaction.Link.Run([.. first, "SAVEPOINT rdb_catalog", question, "ROLLBACK TO rdb_catalog", "RELEASE rdb_catalog"]);

        (int version, long id, long cookie, DateTime clock, bool isOutdated) = head ?? throw DefinitionCodec.Nonsense();
        if (version > Version)
            throw new EngineException(
                ErrorKind.UnsupportedFormat,
                $"'{transaction.Store.Location}' has server format {version}, and this PSRecordDb reads up to version {Version}."
            )
            {
                Remedy = "Update the module.",
            };
        if (known?.Cookie == cookie)
            return new(known, clock, isOutdated);

        // A table that is unchanged keeps its instance, by which those who hold it know that.
        Dictionary<string, TableSchema> unchanged = (known?.Tables ?? []).ToDictionary(TextOf);
        TableSchema[] tables =
        [
            .. definitions.Select(bytes => unchanged.GetValueOrDefault(Convert.ToBase64String(bytes)) ?? new(DefinitionCodec.Read(bytes))),
        ];
        return new(transaction.Store.LastCatalog = new(id, cookie, tables), clock, isOutdated);
    }

    /// <summary>False if someone else has made it meanwhile.</summary>
    public static bool TryCreate(Transaction transaction)
    {
        SqlNames names = transaction.Names;
        string schema = transaction.Store.Address.Schema;
        (string Encoding, bool HasSchema, bool HasGate) found = default;
        transaction.Link.Run(
            Statement.With("SELECT pg_advisory_xact_lock(hashtext('PSRecordDb'), hashtext($1))", schema).IgnoringRows(),
            Statement
                .With(
                    "SELECT current_setting('server_encoding'), EXISTS (SELECT FROM pg_namespace WHERE nspname = $1), "
                        + "EXISTS (SELECT FROM pg_tables WHERE schemaname = $1 AND tablename = '_rdb_database')",
                    schema
                )
                .Reading(row => found = (row.GetString(0), row.GetBoolean(1), row.GetBoolean(2)))
        );
        if (found.HasGate)
            return false;
        if (found.Encoding != "UTF8")
            throw new EngineException(
                ErrorKind.NotSupported,
                $"The database of '{transaction.Store.Location}' has the encoding {found.Encoding}, which cannot hold all text."
            )
            {
                Remedy = "Have it made with ENCODING 'UTF8'.",
            };

        if (!found.HasSchema)
        {
            transaction.Link.Defer($"CREATE SCHEMA {names.Schema}");
            transaction.Link.Defer($"COMMENT ON SCHEMA {names.Schema} IS '{OwnSchemaComment}'");
        }

        transaction.Link.Run(
            $"CREATE TABLE {names.Gate} (version integer NOT NULL, id bigint NOT NULL, cookie "
                + "bigint NOT NULL, next_table integer NOT NULL)",
            $"ALTER TABLE {names.Gate} REPLICA IDENTITY FULL",
            $"CREATE TABLE {names.Definitions} (id integer CONSTRAINT _rdb_tables_id PRIMARY KEY, definition bytea NOT NULL)",
            Statement.With(
                $"INSERT INTO {names.Gate} VALUES ($1, $2, $3, $4)",
                Version,
                NewCookie(),
                NewCookie(),
                TableDefinition.FirstUserId
            ),
            $"CREATE FUNCTION {names.Guard}() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN "
                + "IF current_setting(''rdb.writer'', true) IS DISTINCT FROM ''on'' THEN RAISE ''only "
                + "PSRecordDb may write to this table''; END IF; RETURN NULL; END'"
        );
        return true;
    }

    /// <summary>Version 0.2 left no comment on a schema that it made, but made the guard in the same transaction.</summary>
    public static bool HasOwnSchema(Transaction transaction) =>
        transaction.Link.Scalar<bool>(
            Statement.With(
                "SELECT coalesce(obj_description(pg_namespace.oid, 'pg_namespace') = $1, "
                    + "pg_namespace.xmin = pg_proc.xmin AND nspname <> 'public') "
                    + "FROM pg_proc JOIN pg_namespace ON pg_namespace.oid = pronamespace WHERE pg_proc.oid = to_regproc($2)",
                OwnSchemaComment,
                transaction.Names.Guard
            )
        );

    /// <summary>The server updates no published table that lacks a key, as version 0.2 made the gate, unless it is told this.</summary>
    public static void AllowForPublication(Transaction transaction)
    {
        string gate = transaction.Names.Gate;
        Statement isNeeded = Statement.With(
            "SELECT relreplident = 'd' AND EXISTS (SELECT FROM pg_publication) AND pg_has_role(relowner, 'USAGE') "
                + "FROM pg_class WHERE oid = $1::regclass",
            gate
        );
        if (transaction.Link.Scalar<bool>(isNeeded))
            transaction.Link.Defer($"ALTER TABLE {gate} REPLICA IDENTITY FULL");
    }

    /// <summary>Adds or replaces a table's definition; null removes it.</summary>
    public static void Save(Transaction transaction, int id, TableDefinition? definition)
    {
        SqlNames names = transaction.Names;
        long cookie = ((long)transaction.Catalog.Lineage << 32) | (uint)NewCookie();
        transaction.Link.Defer(Statement.With($"DELETE FROM {names.Definitions} WHERE id = $1", id));
        if (definition is not null)
            transaction.Link.Defer(
                Statement.With($"INSERT INTO {names.Definitions} VALUES ($1, $2)", id, DefinitionCodec.ToBytes(definition))
            );
        transaction.Link.Run(Statement.With($"UPDATE {names.Gate} SET cookie = $1", cookie));

        IEnumerable<TableSchema> others = transaction.Catalog.Tables.Where(table => table.Definition.Id != id);
        TableSchema[] tables = [.. (definition is null ? others : others.Append(new(definition))).OrderBy(table => table.Definition.Id)];
        transaction.Catalog = transaction.Catalog with { Cookie = cookie, Tables = tables };
    }

    /// <summary>It has every table of an earlier one, unchanged, and no new table of the history's.</summary>
    public bool Extends(Catalog earlier) =>
        Array.TrueForAll(earlier.Tables, Has) && Array.TrueForAll(Tables, table => !table.Definition.IsSystem || earlier.Has(table));

    public bool Has(TableSchema table) => Array.Find(Tables, table.IsSameAs) is { } own && (own == table || TextOf(own) == TextOf(table));

    /// <summary>A table, those that it refers to, and those that refer to it.</summary>
    public IEnumerable<TableDefinition> WithTied(TableDefinition table) =>
        Tables.Select(each => each.Definition).Where(other => other.Id == table.Id || RefersTo(table, other) || RefersTo(other, table));

    private static bool RefersTo(TableDefinition child, TableDefinition parent) =>
        Array.Exists(child.Indexes, index => index.Reference?.TableId == parent.Id);

    private static string TextOf(TableSchema table) => Convert.ToBase64String(DefinitionCodec.ToBytes(table.Definition));

    private static long NewCookie() => (long)Portable.RandomNumber() | 1;

    /// <param name="IsOutdated">The transaction's snapshot is older than the last change of the catalog.</param>
    internal sealed record Reading(Catalog Catalog, DateTime Clock, bool IsOutdated);
}
