namespace PSRecordDb.Tests.Embedded;

/// <summary>Work that once grew faster than its input. It is counted in file operations, not timed.</summary>
public sealed class GrowthTests
{
    private const string Staff = """
        New-RdbTable Staff ([ordered]@{ Id = 'int'; Boss = 'int' }) -PrimaryKey Id
        Add-RdbConstraint Staff -ForeignKey Boss -References Staff
        """;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_chain_of_orphans_takes_work_in_step_with_its_length(int copies)
    {
        Assert.InRange(OperationsFor(800), 1, 6 * OperationsFor(200));

        int OperationsFor(int length)
        {
            var disk = new SimulatedDisk();
            using Shell shell = new Shell().Use(Databases.Open(disk));
            shell.Run(Staff);
            int operations = 0;
            disk.Before = _ => operations++;
            object[] left = shell.Run(
                $$"""
                @(1..{{length}}) * {{copies}} | ForEach-Object { @{ Id = $_; Boss = $_ - 1 } } | Add-RdbRecord Staff -SkipInvalid -ErrorAction SilentlyContinue -ErrorVariable errors
                $errors.Count, (Measure-RdbRecord Staff).Count
                """
            );
            Assert.Equal([length * copies, 0L], left);
            return operations;
        }
    }

    [Fact]
    public void A_chain_of_orphans_ends_at_a_key_that_another_row_or_the_table_has()
    {
        using Shell shell = new Shell().Use(Databases.InMemory());
        shell.Run(Staff + "; Add-RdbRecord Staff @{ Id = 14 }");
        object[] stored = shell.Run(
            """
            $rows = @(1..6; 11..16) | ForEach-Object { @{ Id = $_; Boss = $_ - 1 } }
            $rows + @{ Id = 4; Boss = $null } | Add-RdbRecord Staff -SkipInvalid -OnConflict Update -ErrorAction Ignore
            (Get-RdbRecord Staff -OrderBy Id).Id
            """
        );
        Assert.Equal([4, 5, 6, 14, 15, 16], stored);
    }

    [Fact]
    public void Groups_past_the_budget_give_what_groups_in_memory_give()
    {
        const string Script = """
            1..2000 | ForEach-Object { @{ G = if ($_ % 97) { ('a', 'A', 'b')[$_ % 3] + ($_ * 11 % 301) }; H = $_ % 2; V = $_ / 4d; Pad = 'x' * 50 } } | Add-RdbRecord T -Create
            Measure-RdbRecord T -GroupBy G, H -Property V -Sum -Average -Minimum -Maximum | ConvertTo-Csv
            """;
        using var shell = new Shell();
        object[] expected = shell.Use(Databases.InMemory(StoreOptions.Default)).Run(Script);
        Assert.True(expected.Length > 1000);
        Assert.Equal(expected, shell.Use(Databases.InMemory()).Run(Script));
    }

    [Fact]
    public void One_table_is_used_without_decoding_the_others()
    {
        var disk = new SimulatedDisk();
        using (IStore maker = Databases.Open(disk))
        {
            maker.Write(session =>
            {
                session.CreateTable("Good", [Databases.Column("Id", "int")]);
                TableSchema other = session.CreateTable("Other", [Databases.Column("Id", "int")]);
                session.Alter(other, other.Definition with { Columns = [other.Columns[0] with { Name = " " }] });
            });
        }

        using Shell shell = new Shell().Use(Databases.Open(disk));
        Assert.Equal([1], shell.Run("Add-RdbRecord Good @{ Id = 1 }; (Get-RdbRecord Good).Id"));
        Assert.Equal("DatabaseCorrupt", shell.ErrorOf("Get-RdbRecord Other").ErrorId);
    }

    [Fact]
    public void A_writer_keeps_its_schemas_while_others_read()
    {
        using IStore database = Databases.InMemory();
        using IWriteSession writer = database.BeginWrite(Databases.Patience);
        TableSchema made = writer.CreateTable("T", [Databases.Column("Id", "int")]);
        Assert.Equal("", database.Dump());
        Assert.Same(made, writer.Schemas.Require("T"));
    }

    [Fact]
    public void A_long_log_is_read_once_by_users_who_come_and_go()
    {
        var disk = new SimulatedDisk();
        var options = new StoreOptions { CheckpointFrames = int.MaxValue, RemembersLongLogs = true };
        using IStore writer = Databases.Open(disk, options with { RemembersLongLogs = false });
        writer.Write(session => session.CreateTable("T", [Databases.Column("N", "int")]));
        for (int i = 0; i < 1000; i++)
            Add(i);

        Assert.InRange(OperationsToCount(1000), 125, int.MaxValue);
        Assert.InRange(OperationsToCount(1000), 1, 40);
        Add(1000);
        Assert.InRange(OperationsToCount(1001), 1, 40);

        void Add(int number) => writer.Write(session => session.Change("T", table => table.Add(number)));

        int OperationsToCount(int expected)
        {
            int operations = 0;
            disk.Before = _ => operations++;
            using IStore reader = Databases.Open(disk, options);
            using ISession session = reader.BeginRead(Databases.Patience);
            Assert.Equal(expected, session.Count(session.Schemas.Require("T")));
            return operations;
        }
    }
}
