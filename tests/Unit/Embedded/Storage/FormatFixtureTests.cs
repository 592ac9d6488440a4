namespace PSRecordDb.Tests.Embedded.Storage;

public sealed class FormatFixtureTests
{
    [Fact]
    public void Format_2_opens_with_its_history()
    {
        using IStore database = Databases.Open(Fixture.Load(checkpointed: false, version: 2));
        string[] expected =
        [
            "# Past Id:int Tag:string Size:int Later:int PK_Tag",
            "1|t1False|1|9",
            "2|t0True|2|9",
            "4|new|null|9",
            "## history",
            "2: 3|t1False|3|9 > ",
            "2: 2|t0True|null|9 > 2|t0True|2|9",
            "3:  > 4|new|null|9",
            "# Site Code:char(3) Parent:char(3) Tag:string PK_Code UQ_Tag FK_Parent",
            "osl|null|a",
            "ber|osl|A",
            "## history",
            "4: tok|null|null > ",
            "",
        ];
        Assert.EndsWith(string.Join('\n', expected), database.Dump(), StringComparison.Ordinal);
        Assert.Empty(database.Problems());

        using ISession session = database.BeginRead(Databases.Patience);
        Commit first = CommitLog.Require(session).WithId(2);
        Assert.Equal(
            ("First", "Host", new Tally(0, 1, 1), 2026),
            (first.Comment, first.Unrecorded.Single(), first.Tallies.Values.Single(), first.Time.Year)
        );
        HistoryState[] states = [.. HistoryState.All(session).OrderBy(state => state.Since)];
        Assert.Equal(
            [(0, 0L, 0L, 2L), (36500, 1L, 1L, 1L)],
            states.Select(state => (state.KeepDays, state.Since, state.FirstKept, state.KeyedSince))
        );
    }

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
