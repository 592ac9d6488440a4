using PSRecordDb.Engine.Embedded.Reading;

namespace PSRecordDb.Tests.Queries;

/// <summary>Tables and loads that are large enough to be shared among threads.</summary>
public sealed class SeveralThreadsTests : IDisposable
{
    private const string Rows = """
        $random = [random]::new(1)
        $rows = 1..12000 | ForEach-Object {
            [pscustomobject]@{
                Id = $_; N = if ($_ % 13) { $random.Next(-40, 40) } else { $null }; M = [decimal]$random.Next(-400, 400) / 8; D = $random.Next(-9, 9) / 2.0
                S = if ($_ % 17) { ('a', 'A', 'b', "$([char]0xE9)", 'a-b', 'ab', '')[$random.Next(7)] + $random.Next(5) } else { $null }; Pad = 'x' * 400
            }
        }
        """;

    private readonly Shell _shell = new Shell().Use(Databases.InMemory(new() { SortBytes = 1 << 20 }));

    public SeveralThreadsTests() => _shell.Run(Rows);

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void Progress_may_be_told_first_by_a_helping_thread()
    {
        Exception failure = null;
        using var shell = new Shell();
        shell.Use(
            new PlainStore(Databases.InMemory())
            {
                OnFind = session =>
                {
                    var helper = new Thread(() =>
                        failure = Record.Exception(() =>
                        {
                            session.Supervision.OnProgress?.Invoke("T", 0.1);
                            Thread.Sleep(600); // Until a bar is due.
                            session.Supervision.OnProgress?.Invoke("T", 0.9);
                        })
                    );
                    helper.Start();
                    helper.Join();
                },
            }
        );
        shell.Run("New-RdbTable T @{ A = 'int' }; Measure-RdbRecord T -Property A -Sum");
        Assert.Null(failure);
    }

    [Fact]
    public void A_sort_gives_what_Sort_Object_gives()
    {
        Assert.InRange(
            (long)_shell.Run("$rows | Add-RdbRecord T -Create; (Get-RdbTable T).PageCount")[0],
            5 * ParallelScan.PagesPerRange,
            long.MaxValue
        );

        // The engine has no answer to the second where N is 3, and none at all to the third.
        foreach (string filter in new[] { "$true", "$_.Id % 3 -or ($_.N -eq 3 -and $_.Id.Count)", "$_.N -in $_.D, 7" })
        {
            foreach (string order in new[] { "N", "M -Descending", "D", "S", "S -Descending", "S, N", "N, M -Descending" })
            {
                _shell.Run($"$sorted = ($rows | Where-Object {{ {filter} }} | Sort-Object {order} -Stable).Id");
                foreach (string cut in new[] { "-First 1", "-Skip 900 -First 20", "-Skip 0" })
                {
                    object[] both = _shell.Run(
                        $"($sorted | Select-Object {cut}) -join ' '; (Get-RdbRecord T {{ {filter} }} -OrderBy {order} {cut}).Id -join ' '"
                    );
                    Assert.True(both[0].Equals(both[1]), $"{filter} by {order} {cut}: {both[1]}, not {both[0]}");
                }
            }
        }
    }

    [Fact]
    public void An_update_reaches_every_record_that_its_filter_takes() =>
        Assert.Equal(
            [true],
            _shell.Run(
                """
                $rows | Add-RdbRecord T -Create
                Set-RdbRecord T { $_.Id % 5 } -Set @{ N = { $_.N + 1 }; M = { $_.M * 2 } }
                $expected = $rows | ForEach-Object { if ($_.Id % 5) { "$($_.N + 1) $($_.M * 2)" } else { "$($_.N) $($_.M)" } }
                "$expected" -ceq "$(Get-RdbRecord T | ForEach-Object { "$($_.N) $($_.M)" })"
                """
            )
        );

    [Theory]
    [InlineData(9000, 9001, "ConstraintViolation", "row 9000")]
    [InlineData(9001, 9000, "InvalidValue", "row 9000")]
    [InlineData(12000, 0, "ConstraintViolation", "row 12000")]
    public void A_load_reports_its_first_bad_row_and_stores_nothing(int breaksCheck, int isNoNumber, string id, string place)
    {
        _shell.Run("$rows[0] | Add-RdbRecord T -Create; Add-RdbConstraint T -Check { $_.Id -gt 0 }");
        RdbException error = _shell.ErrorOf(
            $"$rows[{breaksCheck} - 1].Id = -1; if ({isNoNumber}) {{ $rows[{isNoNumber} - 1].N = 'x' }}; $rows | Add-RdbRecord T"
        );
        Assert.Equal(id, error.ErrorId);
        Assert.Contains(place, error.Message, StringComparison.Ordinal);
        Assert.Equal([1L, true], _shell.Run("(Get-RdbTable T).RecordCount; (Test-RdbDatabase).IsValid"));
    }

    [Theory]
    [InlineData("S")]
    [InlineData("Id")]
    [InlineData("{ if ($_.N -eq 3) { $_.Id.Count } else { $_.N } }")]
    public void Groups_are_those_that_one_thread_makes(string by)
    {
        // A block with an assignment keeps all the work on one thread.
        string measure = $"-GroupBy {by} -Property M, D, {{ $_.N * 2 }} -Sum -Average -Minimum -Maximum -Distinct | ConvertTo-Csv";
        _shell.Run("$rows | Add-RdbRecord T -Create");
        Assert.Equal(_shell.Run($"Measure-RdbRecord T {{ $x = 1; $true }} {measure}"), _shell.Run($"Measure-RdbRecord T {measure}"));
    }

    [Theory]
    [InlineData("Inner", "Id, M")]
    [InlineData("Left", "Id, M, Pad")]
    [InlineData("Full", "Id, M, Pad")]
    [InlineData("LeftOnly", "Id")]
    public void A_join_is_that_of_piped_records(string type, string kept)
    {
        _shell.Run(
            $$"""
            $rows | Add-RdbRecord T -Create
            $rows | Select-Object @{ n = 'Id'; e = { $_.Id * 7 % 9001 + 5000 } }, M, Pad | Select-Object {{kept}} | Add-RdbRecord U -Create
            $view = Join-RdbRecord T U -On Id -JoinType {{type}} -AsView
            $piped = Get-RdbRecord T | Join-RdbRecord -Right U -On Id -JoinType {{type}}
            $shown = 'Id', 'N', $view.Columns[-1]
            """
        );
        Assert.Equal(
            _shell.Run("$piped | Select-Object $shown | ConvertTo-Csv"),
            _shell.Run("Get-RdbRecord $view -Property $shown | ConvertTo-Csv")
        );
        Assert.Equal(_shell.Run("($piped | Sort-Object N -Stable).Id"), _shell.Run("(Get-RdbRecord $view -OrderBy N).Id"));
        Assert.Equal(
            _shell.Run("$piped | Group-Object { $_.N -gt 0 } | ForEach-Object { [long]$_.Count }"),
            _shell.Run("(Measure-RdbRecord $view -GroupBy { $_.N -gt 0 } -Property $shown[-1] -Maximum).ForEach({ $_.Count })")
        );
    }
}
