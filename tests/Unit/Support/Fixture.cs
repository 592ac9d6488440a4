namespace PSRecordDb.Tests.Support;

/// <summary>The checked-in database of format version 1.</summary>
internal static class Fixture
{
    public static string Folder { get; } = Path.Combine(Repository.Root, "tests", "fixtures", "format-1");

    /// <param name="checkpointed">Moves the commits that are in its log on to its files.</param>
    public static SimulatedDisk Load(bool checkpointed)
    {
        var disk = new SimulatedDisk();
        foreach (string path in Directory.GetFiles(Folder))
            disk[Path.GetFileName(path)] = File.ReadAllBytes(path);
        if (!checkpointed)
            return disk;
        using (IStore database = Databases.Open(disk))
            database.Write(session => session.RenameTable(session.Schemas.Require("Site"), "Site"));
        return disk;
    }
}
