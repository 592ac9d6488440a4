using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Stores;

/// <summary>What follows from the seam's operations, on any store.</summary>
internal static class StoreExtensions
{
    public static bool Exists(this IStore store, Waiter waiter)
    {
        try
        {
            store.BeginRead(waiter).Dispose();
            return true;
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseNotFound)
        {
            return false;
        }
    }

    /// <summary>As <see cref="Exists"/>, but a database that is too damaged to open counts too.</summary>
    public static bool IsOccupied(this IStore store, Waiter waiter)
    {
        try
        {
            return store.Exists(waiter);
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
        {
            return true;
        }
    }

    /// <summary>False if it was there already. Only making it waits for other writers.</summary>
    public static bool CreateIfMissing(this IStore store, Waiter waiter)
    {
        if (store.Exists(waiter))
            return false;
        using IWriteSession session = store.BeginWrite(waiter, create: true);
        session.Commit();
        return session.IsNewDatabase;
    }

    /// <summary>Runs work that looks up tables and may make or alter some; again, if they have changed while it waited to do so.</summary>
    public static T Altering<T>(Func<T> work)
    {
        while (true)
        {
            try
            {
                return work();
            }
            catch (EngineException error) when (error.DefinitionsChanged)
            {
                // Nothing has been written yet.
            }
        }
    }

    public static EngineException AlreadyExists(this IStore store) =>
        new(ErrorKind.DatabaseExists, $"There is already a database at '{store.Location}'.")
        {
            Outcome = Outcomes.NothingChanged,
            Remedy = "Choose another folder.",
        };

    /// <param name="remedy">What to do in its place on a server.</param>
    public static IRecoverableStore RequireFolder(this IStore store, string remedy) =>
        store as IRecoverableStore
        ?? throw new EngineException(ErrorKind.NotSupported, $"'{store.Location}' is on a server, and this command works on folders.")
        {
            Remedy = remedy,
        };

    public static IEnumerable<TableSchema> UserTables(this ISchemas schemas) => schemas.Tables.Where(table => !table.Definition.IsSystem);

    public static TableSchema Require(this ISchemas schemas, string name) => schemas.Find(name) ?? throw schemas.NoSuchTable(name);

    public static TableSchema RequireUserTable(this ISession session, string name)
    {
        TableSchema table = session.Schemas.Require(name);
        return table.Definition.IsSystem ? throw Protected(name) : table;
    }

    public static EngineException NoSuchTable(this ISchemas schemas, string name)
    {
        if (Wording.IsMisplacedArgument(name))
            return new(ErrorKind.TableNotFound, "A hashtable or script block stands where the table's name belongs.")
            {
                Remedy = "Name the table first, and give the rest as -Where, -Set or -InputObject.",
            };
        if (ServerAddress.IsOne(name))
            return new(ErrorKind.TableNotFound, "An address stands where the table's name belongs.") { Remedy = "Give it as -Database." };
        return new(ErrorKind.TableNotFound, $"There is no table {Wording.Quote(name)}.")
        {
            Table = name,
            Remedy = Wording.Suggest(name, schemas.UserTables().Select(table => table.Name)),
        };
    }

    public static EngineException Protected(string name) =>
        new(ErrorKind.SystemTable, $"'{name}' is a system table. It can be queried, but not changed or dropped.")
        {
            Table = name,
            Remedy = "Give a table of your own another name.",
        };
}
