using PSRecordDb.Engine.Stores;

namespace PSRecordDb;

/// <summary>What Repair-RdbDatabase has made of one table.</summary>
public sealed class RdbRepairResult
{
    internal RdbRepairResult(RecoveredTable table)
    {
        Table = table.Name;
        Recovered = table.Recovered;
        Lost = table.Lost;
        Problems = new(table.Problems);
        LostKeys = AsKeys(table.LostKeys);
        OutdatedKeys = AsKeys(table.OutdatedKeys);
    }

    public string Table { get; }

    public long Recovered { get; }

    /// <summary>Null if that is not known.</summary>
    public long? Lost { get; }

    public RdbList<string> Problems { get; }

    /// <summary>The primary keys of lost records, in the form that -Key takes.</summary>
    public object[] LostKeys { get; }

    /// <summary>The primary keys of recovered records that may lack their last change.</summary>
    public object[] OutdatedKeys { get; }

    private static object[] AsKeys(List<object[]> keys) => [.. keys.Select(key => key.Length == 1 ? key[0] : key)];
}
