namespace PSRecordDb.Tests.Storage;

public sealed class FormatFixtureTests : IDisposable
{
    private readonly Shell _shell = new Shell().Use(Databases.Open(Fixture.Load(checkpointed: false)));

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void Format_1_opens_whole()
    {
        using Database database = Databases.Open(Fixture.Load(checkpointed: false));
        IEnumerable<string> hosts = Enumerable
            .Range(1, 60)
            .Where(id => id is not (4 or 5))
            .Select(id =>
                $"{id}|{(id % 2 == 0 ? "osl" : "ber")}|{string.Concat(id switch { 2 => Enumerable.Repeat("moved", 600), 3 => Enumerable.Repeat("large", 14000), _ => Enumerable.Repeat("n", 3 * id) })}|{(id == 1 ? 16 : 8)}"
            );
        string[] expected =
        [
            "# Every Id:int Long:long Float:float Double:double Decimal:decimal Bool:bool String:varchar(20) Time:datetime Offset:datetimeoffset Span:timespan Guid:guid Bytes:byte[] Object:object PK_Id IX_All CK_All",
            "1|-9007199254740993|1.5|0.1|-1.50|True|Gr\u00F6\u00DFe|2022-09-28T22:13:20.0000001Z|2025-04-25T12:00:00+05:45|1.02:03:04|00112233-4455-6677-8899-aabbccddeeff|0x0001FF|"
                + """[1,"two",{"$hashtable":["a",{"$long":"3"}]},{"$ordered":["b",null]},{"c":{"$double":"4.5"}}]""",
            "2|null|null|null|null|null|none|null|null|null|null|null|null",
            "# Host Id:int Site:char(3) Note:string Ram:int PK_Id FK_Site IX_Note",
            .. hosts,
            "# Site Code:char(3) Parent:char(3) Tag:string PK_Code UQ_Tag FK_Parent",
            "osl|null|a",
            "ber|osl|A",
            "tok|null|null",
            "",
        ];
        Assert.Equal(string.Join('\n', expected), database.Dump());
        Assert.Empty(database.Problems());
    }

    [Fact]
    public void It_holds_every_kind_of_page_that_a_small_table_has()
    {
        Assert.Equal(["Data", "Free", "IndexBranch", "IndexLeaf", "Overflow"], _shell.Run("(Get-RdbPage Host).Kind | Sort-Object -Unique"));
        Assert.Equal(["Forwarded", "Free", "Live", "Moved"], _shell.Run("(Get-RdbPage Host).Slots.State | Sort-Object -Unique"));
    }

    [Fact]
    public void Its_constraints_still_hold()
    {
        Assert.Equal("ConstraintViolation", _shell.ErrorOf("Add-RdbRecord Every @{ String = 'zz' }").ErrorId);
        Assert.Equal("DuplicateKey", _shell.ErrorOf("Add-RdbRecord Site @{ Code = 'OSL' }").ErrorId);
        Assert.Equal([3], _shell.Run("(Add-RdbRecord Every @{} -PassThru).Id"));
        Assert.Equal([29L, true], _shell.Run("Remove-RdbRecord Site -Key osl; (Measure-RdbRecord Host).Count; (Test-RdbDatabase).IsValid"));
    }
}
