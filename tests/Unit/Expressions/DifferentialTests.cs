using Xunit.Abstractions;

namespace PSRecordDb.Tests.Expressions;

[Trait("Soak", "Filters")]
[Trait("Stores", "Both")]
public sealed class DifferentialTests(ITestOutputHelper output)
{
    private const int FiltersPerTable = 250;

    // Where PowerShell fails on a record, the engine fails too, unless another part of the filter has ruled that record out.
    // Its reason must be one that PowerShell gives. What the block leaves behind must be the same as well.
    // The one difference that is meant: a broken pattern is refused even if no record gets to it.
    private const string Judge = """
        function Test-BrokenPattern($failure, [scriptblock]$filter) {
            $failure.Exception.ErrorId -eq 'InvalidFilter' -and (
                ("$failure".StartsWith("'[' is not a regular expression") -and "$filter".Contains("match '['")) -or
                ("$failure".StartsWith("'[a' is not a wildcard pattern") -and "$filter".Contains("like '[a'")))
        }
        function Get-Verdict([scriptblock]$filter) {
            $reasons = @()
            Reset-State
            $expected = $(try { $all | Where-Object $filter } catch { $reasons = @('some') }).Id -join ','
            $state = Get-State
            if ($reasons) {
                Reset-State
                $reasons = @()
                $expected = $(foreach ($record in $all) { try { $record | Where-Object $filter } catch { $reasons += "$_" } }).Id -join ','
            }
            foreach ($table in 'Plain', 'Indexed') {
                Reset-State
                try { $actual = (Get-RdbRecord $table $filter -WarningAction Ignore).Id -join ',' }
                catch {
                    if (Test-BrokenPattern $_ $filter) { return 'fails' }
                    $isSameFailure = $_.Exception.ErrorId -eq 'InvalidFilter' -and $reasons -ccontains $_.Exception.InnerException.Message
                    $actual = if ($isSameFailure) { $expected } else { "$_" }
                }
                if ($actual -cne $expected) { return "${table}: $actual, but Where-Object: $expected $($reasons | Select-Object -First 1)" }
                if (-not $reasons -and (Get-State) -cne $state) { return "${table} leaves $(Get-State), but Where-Object: $state" }
            }
            if ($reasons) { return 'fails' }
            $plan = Get-RdbRecord Indexed $filter -Explain -WarningAction Ignore
            if ($plan.Index) { 'index' } elseif ($plan.PowerShell) { 'script' } else { 'scan' }
        }
        """;

    [Fact]
    public void A_scan_and_an_index_give_what_Where_Object_gives()
    {
        using var shell = new Shell();
        shell.Run(FilterMaker.Preamble + '\n' + Judge);
        Dictionary<string, int> kinds = new()
        {
            ["fails"] = 0,
            ["index"] = 0,
            ["script"] = 0,
            ["scan"] = 0,
        };
        List<string> differences = [];
        for (int seed = 1; seed <= Seeded.Scale(1500, 100_000) / FiltersPerTable; seed++)
        {
            var maker = new FilterMaker(new(seed));
            shell.Use(Databases.OfEitherStore()).Run(maker.Tables(40));
            for (int i = 0; i < FiltersPerTable; i++)
            {
                string filter = maker.Filter(),
                    verdict = (string)shell.Run($"Get-Verdict {{ {filter} }}")[0];
                if (kinds.TryGetValue(verdict, out int count))
                    kinds[verdict] = count + 1;
                else
                    differences.Add($"seed {seed}: {{ {filter} }} {verdict}");
            }
        }

        output.WriteLine($"{kinds.Values.Sum()} filters agree: {string.Join(", ", kinds.Select(kind => $"{kind.Value} {kind.Key}"))}");
        Assert.True(
            differences.Count == 0,
            $"{differences.Count} differences:\n{string.Join('\n', differences.OrderBy(each => each.Length).Take(25))}"
        );
        Assert.All(kinds.Values, count => Assert.True(count > 50));
    }

    [Theory]
    [InlineData("$_.D -ge $_.M")]
    [InlineData("$_.L -lt $_.F")]
    [InlineData("$_.S -lt [DayOfWeek]::Friday")]
    public void Null_beside_NaN_or_an_enum_is_judged_as_PowerShell_does(string filter)
    {
        using var shell = new Shell();
        shell.Use(Databases.OfEitherStore()).Run(FilterMaker.Preamble + '\n' + Judge + '\n' + new FilterMaker(new(1)).Tables(300));
        Assert.DoesNotContain("Where-Object", (string)shell.Run($"Get-Verdict {{ {filter} }}")[0]);
    }

    [Fact]
    public void Each_of_the_listed_tests_gives_what_Where_Object_gives_when_it_is_the_whole_block()
    {
        using var shell = new Shell();
        shell.Use(Databases.OfEitherStore()).Run(FilterMaker.Preamble + '\n' + Judge + '\n' + new FilterMaker(new(1)).Tables(40));
        foreach (string filter in FilterMaker.Stateful.Concat(FilterMaker.Scripted).Append("$_.Id -eq 0 -and $_.S -match '['"))
            Assert.DoesNotContain("Where-Object", (string)shell.Run($"Get-Verdict {{ {filter} }}")[0]);
    }

    [Fact]
    public void A_part_that_no_record_gets_to_is_never_run()
    {
        using var shell = new Shell();
        shell.Use(Databases.OfEitherStore()).Run(FilterMaker.Preamble + '\n' + Judge + '\n' + new FilterMaker(new(1)).Tables(40));
        foreach (string test in FilterMaker.Stateful)
        {
            foreach (string filter in new[] { $"$_.S -and $false -and ({test})", $"$_.S -or $true -or ({test})" })
                Assert.DoesNotContain("Where-Object", (string)shell.Run($"Get-Verdict {{ {filter} }}")[0]);
        }
    }

    [Fact]
    public void Script_with_state_meets_the_records_as_in_a_pipeline_whatever_the_order_asked_for()
    {
        using var shell = new Shell();
        shell.Use(Databases.OfEitherStore()).Run(FilterMaker.Preamble + '\n' + new FilterMaker(new(1)).Tables(60));
        foreach (string test in FilterMaker.Stateful)
        {
            foreach (string filter in new[] { test, $"$_.I -ge $floor -and ({test})", $"({test}) -and $_.B" })
            {
                object[] expected = shell.Run(
                    $"Reset-State; ($all | Where-Object {{ {filter} }} | Sort-Object L -Stable | Select-Object -First 5).Id"
                );
                Assert.True(
                    expected.SequenceEqual(shell.Run($"Reset-State; (Get-RdbRecord Indexed {{ {filter} }} -OrderBy L -First 5).Id")),
                    filter
                );
            }
        }
    }

    [Fact]
    public void An_index_gives_its_order_after_the_columns_that_the_filter_fixes()
    {
        using var shell = new Shell();
        int ordered = 0;
        for (int seed = 1; seed <= Seeded.Scale(2, 40); seed++)
        {
            var random = new Random(seed);
            var maker = new FilterMaker(random);
            shell.Use(Databases.OfEitherStore()).Run(FilterMaker.Preamble + '\n' + maker.Tables(200));
            for (int i = 0; i < 25; i++)
            {
                string lead = random.Pick("S", "C", "I", "B", "G");
                string[] order = [.. "LMTP".OrderBy(_ => random.Next()).Take(random.Next(1, 3)).Select(name => $"{name}")];
                string filter =
                    $"$_.{lead} -{random.Pick("", "c")}in {maker.Own(lead)}, {maker.Own(lead)}, {random.Pick("$null", maker.Own(lead))}"
                    + random.Pick("", $" -and $_.{order[0]} {random.Pick("-ge", "-lt", "-in")} {maker.Own(order[0])}");
                string query =
                    $"{{ {filter} }} -OrderBy {string.Join(", ", order)}{random.Pick("", " -Descending")} -Skip {random.Next(3)} -First 15";
                shell.Run($"New-RdbIndex Indexed {lead}, {string.Join(", ", order)} -IfNotExists");
                Assert.True(
                    shell.Run($"(Get-RdbRecord Plain {query}).Id").SequenceEqual(shell.Run($"(Get-RdbRecord Indexed {query}).Id")),
                    $"seed {seed}: {query}"
                );
                ordered += shell.Run($"(Get-RdbRecord Indexed {query} -Explain).Sort") is ["Index"] ? 1 : 0;
            }
        }

        Assert.True(ordered > 25);
    }

    [Fact]
    public void Wildcards_match_what_they_match_in_PowerShell()
    {
        string[] letters = ["a", "A", "k", "K", "i", "0", "%", "_", "\\", "\n", "\0", "\u212A", "\u0130", "\u00E9", "\U0001F600"];
        var random = new Random(1);
        using var shell = new Shell();
        shell.Set("texts", Enumerable.Range(0, 400).Select(_ => Text(letters)).ToArray());
        shell
            .Use(Databases.OfEitherStore())
            .Run(
                "New-RdbTable T @{ S = 'string' }; $texts + $null | ForEach-Object { @{ S = $_ } } | Add-RdbRecord T; $all = Get-RdbRecord T"
            );
        for (int i = 0; i < Seeded.Scale(200, 5000); i++)
        {
            string pattern = random.Pick("*", "?") + Text([.. letters, "*", "*", "*", "?"]) + random.Pick("", "*");
            string filter = $"{{ $_.S -{random.Pick("like", "clike", "notlike")} $pattern }}";
            shell.Set("pattern", pattern);
            object[] both = shell.Run($"@($all | Where-Object {filter}).Count; @(Get-RdbRecord T {filter}).Count");
            Assert.True(both[0].Equals(both[1]), $"{filter} with {pattern}: {both[1]}, not {both[0]}");
        }

        string Text(string[] from) => string.Concat(Enumerable.Range(0, random.Next(4)).Select(_ => random.Pick(from)));
    }

    [Fact]
    public void OrderBy_gives_what_Sort_Object_gives()
    {
        using var shell = new Shell();
        for (int seed = 1; seed <= Seeded.Scale(2, 40); seed++)
        {
            var random = new Random(seed);
            shell.Use(Databases.OfEitherStore()).Run(new FilterMaker(random).Tables(60));
            for (int i = 0; i < 60; i++)
            {
                string[] columns = [.. FilterMaker.Sortable.OrderBy(_ => random.Next()).Take(random.Next(1, 3))];
                string order = string.Join(", ", columns) + random.Pick("", " -Descending"),
                    cut = random.Pick("-Skip 0", "-First 7", "-Skip 5 -First 20");

                // Sort-Object has no consistent place for NaN beside null.
                const string Numbers = "{ $_.F -eq $_.F -and $_.D -eq $_.D }";
                object[] expected = shell.Run($"($all | Where-Object {Numbers} | Sort-Object {order} -Stable | Select-Object {cut}).Id");
                foreach (string table in new[] { "Plain", "Indexed" })
                {
                    Assert.True(
                        expected.SequenceEqual(shell.Run($"(Get-RdbRecord {table} {Numbers} -OrderBy {order} {cut}).Id")),
                        $"seed {seed}: {table} -OrderBy {order} {cut}"
                    );
                }
            }
        }
    }
}
