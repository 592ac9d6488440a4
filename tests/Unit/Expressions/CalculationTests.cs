namespace PSRecordDb.Tests.Expressions;

/// <summary>Blocks in other places than -Where, beside filters with and without effects, against the cmdlets that do the same job.</summary>
[Trait("Soak", "Filters")]
[Trait("Stores", "Both")]
public sealed class CalculationTests
{
    private const int PerTable = 60;

    // Each gives a whole number for every record, so that it can be stored, sorted and grouped.
    private static readonly string[] Blocks =
    [
        "$_.Id % 5",
        "if ($_.B) { $label = 7 }; [int]$label",
        "$plain += 2; $plain + $_.Id % 2",
        "($script:plain += 3) % 4",
        "[int]$parsed.Value",
        "if ([int]::TryParse($_.C, $parsed)) { $parsed.Value } else { -1 }",
        "[int]$letters[0]",
        "$seen.Count",
        "(Get-Next) % 3",
        "if ($_.S -match '^(.+)') { $Matches[1].Length } else { 0 }",
        "$bags[$_.Id % 7].Count",
        "$args.Count + [int]($null -eq $this)",
        "('{0}' -f $typed).Length + $_.Id % 2",
    ];

    private const string Judge = """
        function Get-Outcome([scriptblock]$Run) {
            Reset-State
            $label = $null
            try { $answer = (. $Run) -join ' ' } catch { return 'fails' }
            "$answer, leaving $(Get-State) $label"
        }
        """;

    [Theory]
    [InlineData("(Get-RdbRecord Plain {0} -Property @{{ n = 'V'; e = {1} }}).V", "Select-Object @{{ n = 'V'; e = {1} }} | ForEach-Object V")]
    [InlineData(
        "(Get-RdbRecord Indexed {0} -OrderBy {1}).Id",
        "Select-Object Id, @{{ n = 'V'; e = {1} }} | Sort-Object V -Stable | ForEach-Object Id"
    )]
    [InlineData(
        "Measure-RdbRecord Plain {0} -GroupBy @{{ n = 'V'; e = {1} }} | ForEach-Object {{ $_.V, $_.Count }}",
        "Select-Object @{{ n = 'V'; e = {1} }} | Group-Object V | Sort-Object {{ [int]$_.Name }} | ForEach-Object {{ $_.Name, $_.Count }}"
    )]
    [InlineData("(Set-RdbRecord Plain {0} -Set @{{ Result = {1} }} -PassThru).Result", "ForEach-Object {1}")]
    public void A_block_gives_what_it_gives_in_a_pipeline(string command, string pipeline)
    {
        Compare(
            Seeded.Scale(120, 6000),
            (filter, block) => Fill(command, filter, block),
            (filter, block) => Fill($"$all | Where-Object {{0}} | {pipeline}", filter, block)
        );
    }

    [Fact]
    public void A_view_that_outlives_its_function_gives_what_its_filter_gave_there()
    {
        const string Maker = "& {{ [CmdletBinding()] param($Least) $five = 2; {0} }} -Least 3";
        Compare(
            Seeded.Scale(120, 6000),
            (filter, _) =>
                $"(Get-RdbRecord ({Fill(Maker, $"Join-RdbRecord Plain Ids Id -LeftWhere {WithParameter(filter)} -AsView")}) -OrderBy Id).Id",
            (filter, _) => Fill(Maker, $"($all | Where-Object {WithParameter(filter)}).Id"),
            isForView: true
        );

        static string WithParameter(string filter) => $"{{ $_.Id -ge $PSBoundParameters.Least -and $({filter[1..^1]}) }}";
    }

    private static string Fill(string template, params object[] parts) =>
        string.Format(System.Globalization.CultureInfo.InvariantCulture, template, parts);

    private static void Compare(int cases, Func<string, string, string> ours, Func<string, string, string> theirs, bool isForView = false)
    {
        using var shell = new Shell();
        shell.Run(FilterMaker.Preamble + '\n' + Judge + "\n$WarningPreference = 'SilentlyContinue'");
        List<string> differences = [];
        int compared = 0;
        for (int seed = 1; seed <= cases / PerTable; seed++)
        {
            var random = new Random(seed);
            var maker = new FilterMaker(random);
            shell.Use(Databases.OfEitherStore()).Run(maker.Tables(20));
            shell.Run("Add-RdbColumn Plain Result int; Get-RdbRecord Plain -Property Id | Add-RdbRecord Ids -Create -Key Id");
            for (int i = 0; i < PerTable; i++)
            {
                // A view's filter assigns in the scope of its reader, and a pipeline's in that of the function.
                string test = isForView || random.Next(2) == 0 ? random.Pick(FilterMaker.Scripted) : random.Pick(FilterMaker.Stateful);
                string filter = $"{{ {random.Pick("", "", "$_.Id -gt 2 -and ")}$({test}) }}";
                string block = $"{{ {random.Pick(Blocks)} }}";
                string expected = (string)shell.Run($"Get-Outcome {{ {theirs(filter, block)} }}")[0];
                if (expected == "fails")
                    continue;
                compared++;
                string actual = (string)shell.Run($"Get-Outcome {{ {ours(filter, block)} }}")[0];
                if (actual != expected)
                    differences.Add($"seed {seed}: {ours(filter, block)} gives {actual}, not {expected}");
            }
        }

        Assert.True(differences.Count == 0, $"{differences.Count} differences:\n{string.Join('\n', differences.Take(12))}");
        Assert.True(compared > cases / 2);
    }
}
