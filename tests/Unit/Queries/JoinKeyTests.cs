namespace PSRecordDb.Tests.Queries;

/// <summary>Keys that match without being stored alike, by every method of joining, against nested loops.</summary>
[Trait("Stores", "Both")]
public sealed class JoinKeyTests
{
    /// <summary>Local and UTC differ only outside UTC. There it tests that the right's kinds are all searched, and in order.</summary>
    [Theory]
    [InlineData(false, 1)]
    [InlineData(false, 3)]
    [InlineData(true, 1)]
    [InlineData(true, 3)]
    public void Local_and_utc_times_match_by_the_instant_and_others_by_the_clock(bool isTiny, int kindsOfRight)
    {
        var random = new Random(kindsOfRight);
        object[] left = [.. Enumerable.Range(0, 60).Select(_ => Time(random.Next(3)))];
        object[] right = [.. Enumerable.Range(0, 500).Select(_ => Time((1 + random.Next(kindsOfRight)) % 3))];

        AssertJoins(isTiny, ("datetime", left), ("datetime", right), (a, b) => Match((DateTime)a, (DateTime)b));

        object Time(int kind) => new DateTime(2025, 6, 1, 0, 0, 0, (DateTimeKind)kind).AddHours(random.Next(300));

        static bool Match(DateTime a, DateTime b) =>
            a.Kind == DateTimeKind.Unspecified || b.Kind == DateTimeKind.Unspecified ? a == b : a.ToUniversalTime() == b.ToUniversalTime();
    }

    [Theory]
    [InlineData(false, "object", "long")]
    [InlineData(false, "int", "object")]
    [InlineData(false, "object", "datetime")]
    [InlineData(false, "guid", "object")]
    [InlineData(false, "object", "bool")]
    [InlineData(true, "object", "object")]
    [InlineData(true, "datetime", "object")]
    public void An_object_column_joins_as_the_type_that_it_holds_and_other_values_match_nothing(bool isTiny, string left, string right)
    {
        var random = new Random(1);

        AssertJoins(isTiny, (left, Keys(left, 60)), (right, Keys(right, 500)), (a, b) => a is not string && $"{a}" == $"{b}");

        object[] Keys(string type, int count) =>
            [.. Enumerable.Range(0, count).Select(i => type == "object" && i % 9 == 0 ? "unknown" : Key(type, random.Next(300)))];

        object Key(string type, int number) =>
            (left == "object" ? right : left) switch
            {
                "datetime" => new DateTime(2025, 1, 1).AddDays(number),
                "guid" => new Guid(number, 0, 0, new byte[8]),
                "bool" => number % 2 == 0,
                _ => type == "int" || (type == "object" && number % 2 == 0) ? number : (object)(long)number,
            };
    }

    private static void AssertJoins(
        bool isTiny,
        (string Type, object[] Keys) left,
        (string Type, object[] Keys) right,
        Func<object, object, bool> match
    )
    {
        using var shell = new Shell();
        IStore store = Databases.OfEitherStore(isTiny ? Databases.Tiny : StoreOptions.Default);
        MakeTable(store, "L", left.Type, left.Keys);
        MakeTable(store, "R", right.Type, right.Keys);
        shell.Use(store);
        int[] lefts = [.. Enumerable.Range(0, left.Keys.Length)];
        int[] rights = [.. Enumerable.Range(0, right.Keys.Length)];
        (int? L, int? R)[] pairs =
        [
            .. lefts.SelectMany(
                l => rights.Where(r => match(left.Keys[l], right.Keys[r])).Select(r => (int?)r).DefaultIfEmpty(),
                (l, r) => (l, r)
            ),
            .. rights.Where(r => !left.Keys.Any(key => match(key, right.Keys[r]))).Select(r => ((int?)null, r)),
        ];

        Assert.Equal(Show(pairs), Run("Join-RdbRecord L R K -JoinType Full"));
        Assert.Equal(Show(pairs.Where(pair => pair is (not null, not null))), Run("Join-RdbRecord L R K"));
        Assert.Equal(Show(pairs.Where(pair => pair is ( < 20, not null))), Run("Join-RdbRecord L R K -LeftWhere { $_.L -lt 20 }"));
        Assert.Equal(Show(pairs.Where(pair => pair is (not null, < 7))), Run("Join-RdbRecord L R K -RightWhere { $_.R -lt 7 }"));
        Assert.Equal(Show(pairs), Run("Get-RdbRecord L | Join-RdbRecord -Right R -On K -JoinType Full"));
        Assert.Equal(Show(pairs.Where(pair => pair is (not null, not null))), Run("Get-RdbRecord L | Join-RdbRecord -Right R -On K"));
        object[] steps = shell.Run("(Join-RdbRecord L R K -JoinType Full -Explain).Steps");
        Assert.Equal(isTiny && Databases.Server is null, steps.Any(step => $"{step}".Contains("temporary files")));

        static string[] Show(IEnumerable<(int? L, int? R)> rows) => [.. rows.Select(row => $"{row.L}|{row.R}")];

        string[] Run(string join) =>
            [.. shell.Run($"{join} | ForEach-Object {{ $_.L, $_.R -join '|' }}").Cast<string>()];
    }

    /// <summary>A column of the table's name numbers the records.</summary>
    private static void MakeTable(IStore store, string name, string type, object[] keys) =>
        store.Write(session =>
        {
            TableSchema schema = session.CreateTable(name, [Databases.Column(name, "int"), Databases.Column("K", type)]);
            session.Change(name, table => Enumerable.Range(0, keys.Length).ToList().ForEach(i => table.Add([i, keys[i]])));
            if (type != "object")
                session.AddIndex(schema, IndexKind.Index, ["K"], null);
        });
}
