namespace PSRecordDb.Postgres;

/// <summary>The definitions of all tables at one time, and the two tables that they are stored in.</summary>
/// <param name="Cookie">A random number that each change replaces.</param>
internal sealed record Catalog(long DatabaseId, long Cookie, TableSchema[] Tables)
{
    public const int Version = 1;
    private const string OwnSchemaComment = "Made by PSRecordDb, which drops it with its database.";

    /// <param name="first">Go in the same request.</param>
    public static Catalog Read(Transaction transaction, params Statement[] first)
    {
        SqlNames names = transaction.Names;
        Catalog? known = transaction.Catalog ?? transaction.Store.LastCatalog;
        (int Version, long Id, long Cookie)? head = null;
        List<byte[]> definitions = [];
        Statement question = Statement
            .With(
                "SELECT version, id, cookie, CASE WHEN cookie <> $1 THEN array(SELECT definition FROM "
                    + $"{names.Definitions} ORDER BY id) END FROM {names.Gate}",
                known?.Cookie ?? 0
            )
            .Reading(row =>
            {
                head = (row.GetInt32(0), row.GetInt64(1), row.GetInt64(2));
                definitions.AddRange(row.IsDBNull(3) ? [] : row.GetFieldValue<byte[][]>(3));
            });
        transaction.Link.Run([.. first, question]);

        (int version, long id, long cookie) = head ?? throw DefinitionCodec.Nonsense();
        if (version > Version)
            throw new EngineException(
                ErrorKind.UnsupportedFormat,
                $"'{transaction.Store.Location}' has server format {version}, and this PSRecordDb reads up to version {Version}."
            )
            {
                Remedy = "Update the module.",
            };
        if (known?.Cookie == cookie)
            return known;
        var catalog = new Catalog(id, cookie, [.. definitions.Select(bytes => new TableSchema(DefinitionCodec.Read(bytes)))]);
        return transaction.Store.LastCatalog = catalog;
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
        long cookie = NewCookie();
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

    /// <summary>It has every table of an earlier one, unchanged.</summary>
    public bool Extends(Catalog earlier) =>
        Cookie == earlier.Cookie || earlier.Tables.Select(DefinitionText).ToHashSet().IsSubsetOf(Tables.Select(DefinitionText));

    private static string DefinitionText(TableSchema table) => Convert.ToBase64String(DefinitionCodec.ToBytes(table.Definition));

    private static long NewCookie() => (long)Portable.RandomNumber() | 1;
}
