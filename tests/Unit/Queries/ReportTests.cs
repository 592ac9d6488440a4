using PSRecordDb.Tests.Expressions;

namespace PSRecordDb.Tests.Queries;

/// <summary>Calculated properties and windows against Select-Object, Sort-Object and Group-Object.</summary>
[Trait("Stores", "Both")]
public sealed class ReportTests
{
    // Each gives one kind of value, for which alone those commands have a consistent order.
    private static readonly string[] Keys =
    [
        "'I'",
        "'S'",
        "'M'",
        "'T'",
        "{ $_.I % 3 }",
        "{ $_.L / 4 }",
        "{ $_.I * 0.5 + $_.Id % 2 }",
        "{ $_.M }",
        "{ if ($_.B) { $_.I } else { $_.Id * 0.5d } }",
        "{ $_.T.Year }",
        "{ $_.T.DayOfWeek }",
        "{ $_.V -as [version] }",
        "{ \"$($_.W)\".ToUpper() }",
        "{ $_.S.Length }",
        "{ $x = $_.Id; $x % 4 }",
        "{ $_.Id -gt 9 }",
        "@{ Expression = { $_.P } }",
        "{ \"$($_.J.os.family)\" }",
        "{ $_.Id.Count + $_.I % 2 }",
    ];

    [Fact]
    public void A_calculated_property_is_what_Select_Object_makes_of_it()
    {
        using var shell = new Shell();
        shell.Use(Databases.OfEitherStore()).Run(FilterMaker.Preamble + '\n' + new FilterMaker(new(2)).Tables(12));
        shell.Run(
            "filter Show { $_.PSObject.Properties.ForEach({ \"$($_.Name) $(if ($null -ne $_.Value) { $_.Value.GetType().Name -replace 'String.+', 'Object[]' }) $(if ($null -ne $_.Value -and $_.Value -isnot [Collections.IEnumerable]) { $_.Value } else { @($_.Value).Where({ $_ -isnot [Collections.IEnumerable] -or $_ -is [string] }) })\" }) }"
        );
        var maker = new ExpressionMaker(new(2));
        for (int i = 0; i < Seeded.Scale(150, 3000); i++)
        {
            string properties =
                $"Id, {{ {maker.Any(1)} }}, @{{ n = 'Other'; e = {{ {maker.Any(1)} }} }}, @{{ Label = 'Text'; Expression = 'S' }}";
            object[] expected = shell.Run($"$all | Select-Object {properties} | Show");
            object[] actual = shell.Run($"Get-RdbRecord Plain -Property {properties} -WarningAction Ignore | Show");
            Assert.True(
                expected.SequenceEqual(actual),
                $"{properties}: {expected.Zip(actual).FirstOrDefault(pair => !pair.First.Equals(pair.Second))}"
            );
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Sorts_groups_and_windows_are_those_of_the_pipeline(bool isTiny)
    {
        using var shell = new Shell();
        for (int seed = 1; seed <= Seeded.Scale(1, 30); seed++)
        {
            var random = new Random(seed);
            shell
                .Use(Databases.OfEitherStore(isTiny ? Databases.Tiny : StoreOptions.Default))
                .Run(FilterMaker.Preamble + '\n' + new FilterMaker(random).Tables(90));
            shell.Run(
                "function Get-Group($Records, $By) { $Records | Select-Object *, @{ n = 'By'; e = { (@($_ | Select-Object $By)[0].PSObject.Properties.Value | ForEach-Object { \"$($_ -is [decimal] -or $_ -is [double] -or $_ -is [long] ? ([double]$_ + 0).ToString('R') : $_) $($null -eq $_)\" }) -join '|' } } | Group-Object By }"
            );
            for (int i = 0; i < 40; i++)
            {
                string order =
                    string.Join(", ", Keys.OrderBy(_ => random.Next()).Take(random.Next(1, 3))) + random.Pick("", " -Descending");
                string by = string.Join(", ", Keys.OrderBy(_ => random.Next()).Take(random.Next(1, 3)));
                string cut = random.Pick(
                    "-First 2",
                    "-Last 2",
                    "-Skip 1",
                    "-Skip 1 -Last 2",
                    "-First 1 -Last 1",
                    "-Skip 1 -First 1",
                    "-First 0 -Last 2 -Skip 1"
                );
                string context = $"seed {seed}: -OrderBy {order}, by {by}, {cut}";
                shell.Run($"$sorted = $all | Sort-Object {order} -Stable; $groups = Get-Group $sorted @({by})");
                AssertSame($"($sorted | Select-Object {cut}).Id", $"(Get-RdbRecord Indexed -OrderBy {order} {cut}).Id");
                AssertSame(
                    $"$kept = $groups | ForEach-Object {{ ($_.Group | Select-Object {cut}).Id }}; $sorted.Id | Where-Object {{ $_ -in $kept }}",
                    $"(Get-RdbRecord Indexed -OrderBy {order} {cut} -Per {by}).Id"
                );
                AssertSame(
                    "$kept = $groups | ForEach-Object { $_.Group[0].Id }; $sorted.Id | Where-Object { $_ -in $kept }",
                    $"$ids = Get-RdbRecord Plain -IncludeRecordId | Group-Object RecordId -AsHashTable -AsString; Get-RdbRecord Plain -OrderBy {order} -Property {by} -Unique -IncludeRecordId | ForEach-Object {{ $ids[\"$($_.RecordId)\"].Id }}"
                );
                AssertSame(
                    "$groups | ForEach-Object { $m = $_.Group | Measure-Object { $_.Id % 7 } -Sum -Maximum; \"$($_.Count) $($m.Sum) $($m.Maximum) $(@($_.Group | Group-Object { $_.Id % 7 }).Count)\" } | Sort-Object",
                    $"Measure-RdbRecord Plain -GroupBy {by} -Property {{ $_.Id % 7 }} -Sum -Maximum -Distinct | ForEach-Object {{ \"$($_.Count) $($_.Sum) $($_.Maximum) $($_.Distinct)\" }} | Sort-Object"
                );

                void AssertSame(string expected, string actual)
                {
                    object[] both = shell.Run($"\"$({expected})\"; \"$({actual})\"");
                    Assert.True(both[0].Equals(both[1]), $"{context}: {actual}\n{both[1]}\nnot {both[0]}");
                }
            }
        }
    }

    [Fact]
    public void Counts_and_sums_that_a_store_may_work_out_are_those_of_the_records()
    {
        // No store works out -Distinct, so with it the records are read.
        const string Show = """
            filter Show { $_.PSObject.Properties.Where({ $_.Name -ne 'Distinct' }).Value | ForEach-Object { $_ -is [datetime] -or $_ -is [datetimeoffset] ? $_.ToString('o') : "$_" } }
            function Get-Figures { try { "$(Measure-RdbRecord @args -WarningAction Ignore | Show)" } catch { $_.Exception.ErrorId } }
            """;
        using var shell = new Shell();
        for (int seed = 1; seed <= Seeded.Scale(2, 40); seed++)
        {
            var random = new Random(seed);
            var maker = new FilterMaker(random);
            shell.Use(Databases.OfEitherStore()).Run($"{FilterMaker.Preamble}\n{Show}\n{maker.Tables(90)}");
            for (int i = 0; i < 100; i++)
            {
                string by = string.Join(", ", FilterMaker.Sortable.OrderBy(_ => random.Next()).Take(random.Next(3)));
                string measure =
                    $"Get-Figures Indexed {{ {random.Pick("$true", maker.Filter(2))} }} -Property Id, {random.Pick("I", "L", "M")} -Sum -Average"
                    + (by.Length > 0 ? $" -GroupBy {by}" : "");
                object[] both = shell.Run($"Reset-State; {measure} -Distinct; Reset-State; {measure}");
                Assert.True(both[0].Equals(both[1]), $"seed {seed}: {measure}\n{both[1]}\nnot {both[0]}");
            }
        }
    }
}
