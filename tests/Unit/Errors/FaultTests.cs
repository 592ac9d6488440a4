namespace PSRecordDb.Tests.Errors;

public sealed class FaultTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_bad_cell_is_known_by_its_table_row_column_value_and_remedy(bool skipsInvalid)
    {
        using IStore database = Databases.InMemory();
        using var rows = new StagedRows("T", database.Scratch(CancellationToken.None), new());
        foreach (string cell in new[] { "2025-04-25", "03/04/2025" })
        {
            rows.Add(rows.Ordinal("Seen"), cell);
            rows.EndRow();
        }

        using IWriteSession session = database.BeginWrite(Databases.Patience);
        session.CreateTable("T", [Databases.Column("Seen", "datetime")]);
        using var loader = new Loader(rows, new("T", new(_ => { })) { SkipInvalid = skipsInvalid });
        Fault fault = Assert.Throws<EngineException>(() => loader.Run(session).Rejected.Replay((error, _) => throw error)).Fault;
        Assert.Equal(
            (ErrorKind.InvalidValue, "T", 2L, "Seen", "03/04/2025"),
            (fault.Kind, fault.Table, fault.Place.Row.Value, fault.Column, fault.Value)
        );
        Assert.StartsWith("Say which with -Culture", fault.Remedy);
    }

    [Fact]
    public void The_parts_are_worded_in_one_order()
    {
        var fault = new Fault(ErrorKind.InvalidValue, "is not an int.")
        {
            Value = "lo\nts",
            Outcome = "Outcome.",
            Remedy = "Remedy.",
        };
        Assert.Equal(
            "hosts.csv, line 3, column 'Ram': 'lo\\nts' is not an int. Outcome. Remedy. Advice.",
            fault.InColumn("Ram").At(ErrorPlace.InFile("hosts.csv", 3)).Advising("Advice.").ToError().Message
        );
    }

    [Fact]
    public void A_second_row_is_named_without_its_table_whatever_that_is_called() =>
        Assert.Equal("row 4", new Blame(row => new() { Table = "a', b", Row = row }, null).Other(4));
}
