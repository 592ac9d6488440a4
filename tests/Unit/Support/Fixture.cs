namespace PSRecordDb.Tests.Support;

/// <summary>The checked-in databases, one of each format version.</summary>
internal static class Fixture
{
    public static string FolderOf(int version) => Path.Combine(Repository.Root, "tests", "fixtures", $"format-{version}");

    /// <param name="checkpointed">Moves the commits that are in its log on to its files.</param>
    public static SimulatedDisk Load(bool checkpointed, int version = 1)
    {
        var disk = new SimulatedDisk();
        foreach (string path in Directory.GetFiles(FolderOf(version)))
            disk[Path.GetFileName(path)] = File.ReadAllBytes(path);
        if (!checkpointed)
            return disk;
        using (IStore database = Databases.Open(disk))
            database.Write(session => session.RenameTable(session.Schemas.Require("Site"), "Site"));
        return disk;
    }
}
