using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Tests.Changes.Drift;

/// <summary>Tables as earlier releases stored them, with nothing on where their types came from.</summary>
[Trait("Stores", "Both")]
public sealed class EarlierTablesTests : IDisposable
{
    private readonly Shell _shell = new();
    private readonly IStore _store = Databases.OfEitherStore();

    public EarlierTablesTests()
    {
        Column[] columns =
        [
            Databases.Column("Id", "long"),
            Databases.Column("Zip", "long"),
            Databases.Column("Cost", "string"),
            Databases.Column("Up", "object"),
        ];
        _store.Write(session => session.CreateTable("T", columns, ["Id"]));
        _shell.Use(_store).Run("Add-RdbRecord T @{ Id = 1; Zip = 10115; Up = 'False' }, @{ Id = 2; Up = 'unknown' }");
    }

    public void Dispose() => _shell.Dispose();

    [Theory]
    [InlineData("Sync-RdbRecord T -WidenColumn")]
    [InlineData("Add-RdbRecord T -WidenColumn")]
    [InlineData("Sync-RdbRecord T")]
    public void Their_types_may_have_been_chosen_so_they_stay_and_each_doubt_is_a_warning(string load)
    {
        _shell.Run($"'Id,Zip,Cost,Up', '3,01067,9,True' | ConvertFrom-Csv | {load}");
        List<string> warnings = _shell.Warnings;

        Assert.Equal(["long", "long", "string", "object"], _shell.Run("(Get-RdbTable T).Columns.Type"));
        Assert.Equal(3, warnings.Count);
        Assert.All(
            ["'Zip'", "'Cost'", "'Up'"],
            column => Assert.Contains(warnings, text => text.Contains(column) && text.Contains("Set-RdbColumn"))
        );
    }

    [Fact]
    public void Set_RdbColumn_mends_them_and_ends_the_warnings()
    {
        _shell.Run("Set-RdbColumn T Up -Type bool -NullValue unknown; Set-RdbColumn T Cost -Type long; Set-RdbColumn T Zip -Type long");

        _shell.Run("'Id,Zip,Cost,Up', '3,01067,9,True' | ConvertFrom-Csv | Sync-RdbRecord T -WidenColumn");

        Assert.Empty(_shell.Warnings);
        Assert.Equal([false, null, true], _shell.Run("Get-RdbRecord T -OrderBy Id | ForEach-Object { , $_.Up }"));
    }

    [Fact]
    public void A_stray_leaves_the_other_values_their_type_there_too()
    {
        _shell.Run("'Id,Zip', '3,none', '4,20095' | ConvertFrom-Csv | Sync-RdbRecord T -WidenColumn");

        Assert.Equal([10115L, "none", 20095L], _shell.Run("(Get-RdbRecord T -Key 1, 3, 4).Zip"));
    }

    [Fact]
    public void What_a_column_remembers_has_no_place_in_any_record_that_they_would_read()
    {
        _shell.Run("'Id,Zip,New', '3,none,25/04/2025' | ConvertFrom-Csv | Sync-RdbRecord T -WidenColumn -AddColumn");
        using ISession session = _store.BeginRead(Databases.Patience);

        DroppedColumn[] entries = TypeMemoryCodec.EntriesOf(session.Schemas.Require("T").Definition);

        Assert.Equal([new(-2, DataType.Long, 0b100, 0), new(-5, DataType.Object, 0b100_0010, 0)], entries);
    }
}
