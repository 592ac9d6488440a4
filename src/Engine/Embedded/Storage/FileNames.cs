using System.Globalization;
using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>A table's file is named by a number, so no name from a user or a catalog ever becomes a path.</summary>
internal static class FileNames
{
    public const string Log = "database.wal";
    public const string NextLog = "restore.wal";
    public const string WriteLock = "write.lock";
    public const string QueueLock = "queue.lock";
    public const string ReadLock = "read.lock";
    public const string CommitLock = "commit.lock";
    public const int FirstFileId = 1;
    private const string Prefix = "table-";
    private const string Suffix = ".rdb";

    public static string Table(int fileId) => Prefix + fileId.ToString("D4", CultureInfo.InvariantCulture) + Suffix;

    public static int? ParseTable(string name) =>
        name.Length > Prefix.Length + Suffix.Length
        && int.TryParse(name[Prefix.Length..^Suffix.Length], NumberStyles.None, CultureInfo.InvariantCulture, out int id)
        && id > 0
        && name == Table(id)
            ? id
            : null;

    /// <summary>Whatever state they are in. A log alone is not enough, since other programs have files of that name too.</summary>
    public static bool HasDatabaseFiles(this IFolder files) =>
        files.List() is var names
        && (names.Any(name => ParseTable(name) is not null) || (names.Contains(Log) && names.Contains(QueueLock)));

    public static string Describe(this IFolder files, string name) => $"'{Path.Combine(files.Location, name)}'";

    public static EngineException Damage(this IFolder files, int fileId, int page, string what) =>
        files.Damage($"{files.Describe(Table(fileId))}, {(page == Page.Header ? "header page" : $"page {page}")},", what);

    public static EngineException LogDamage(this IFolder files, string what) => files.Damage(files.Describe(Log), what);

    /// <summary>What mends any damage, as commands that can be pasted.</summary>
    public static string Remedy(this IFolder files)
    {
        string damaged = Wording.Literal(files.Location);
        string copy = Wording.Literal(files.Location + "-repaired");
        return $"To copy all that can still be read, run Repair-RdbDatabase {damaged} {copy}. Read what it reports, since the next step "
            + $"discards the damaged files. Then run Restore-RdbDatabase {copy} {damaged}, or restore a backup in the same way.";
    }

    private static EngineException Damage(this IFolder files, string place, string what) =>
        new(ErrorKind.DatabaseCorrupt, $"{place} is damaged: {what}.") { Remedy = files.Remedy() };
}
