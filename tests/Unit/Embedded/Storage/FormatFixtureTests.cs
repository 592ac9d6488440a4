namespace PSRecordDb.Tests.Embedded.Storage;

public sealed class FormatFixtureTests
{
    [Fact]
    public void Format_1_opens_whole()
    {
        using IStore database = Databases.Open(Fixture.Load(checkpointed: false));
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
}
