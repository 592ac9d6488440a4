# The filters, sorts and updates that people write. SQLite gets the quickest spelling that gives the same answer.
$db, $sqlite = (Open-RdbDatabase base), $sql::Sqlite('base.sqlite')
$filters = @(
    @{ Ours = { $_.Hired.Year -eq 2020 }; Sql = "Hired >= '2020-' and Hired < '2021-'" }
    @{ Ours = { $_.Mail.StartsWith('ebaker77') }; Sql = "Mail glob 'ebaker77*'" }
    @{ Ours = { $_.Bytes / 1GB -gt 50 }; Sql = 'Bytes / 1073741824.0 > 50' }
)
foreach ($filter in $filters) {
    Write-Row "Sum where ``$("$($filter.Ours)".Trim())``" -Target 0.5 (Measure-Side -Rounds 9 ([ordered]@{
                Ours           = { (Measure-RdbRecord T $filter.Ours -Property Id -Sum).Sum }
                '`sqlite3`'    = { Invoke-Sqlite base.sqlite "select sum(Id) from t where $($filter.Sql)" }
                'SQLite, open' = { $sqlite.Run("select sum(Id) from t where $($filter.Sql)") }
            }))
}

$tops = @(
    @{ Ours = { Get-RdbRecord T -OrderBy Salary -Descending -First 10 }; Sql = 'Salary desc'; Target = 0.75 }
    @{ Ours = { Get-RdbRecord T -OrderBy Name -First 10 }; Sql = 'Name'; Target = 2 }
)
foreach ($top in $tops) {
    Write-Row "``$("$($top.Ours)".Trim() -replace '^Get-RdbRecord T ')``" -Target $top.Target (Measure-Side -Rounds 9 ([ordered]@{
                Ours           = { ((& $top.Ours).Id | Measure-Object -Sum).Sum }
                '`sqlite3`'    = { ((Invoke-Sqlite base.sqlite "select * from t order by $($top.Sql) limit 10") -replace '\|.*' | Measure-Object -Sum).Sum }
                'SQLite, open' = { $sqlite.Run("select * from t order by $($top.Sql) limit 10") }
            }))
}
$db, $sqlite | ForEach-Object Dispose

$sum = { Invoke-Sqlite work.sqlite 'select sum(Bytes) from t' }
Write-Row '`-All -Set @{ Bytes = { $_.Bytes + 1 } }`' -Target 1 (Measure-Side -Rounds 7 -Before { Copy-Base } ([ordered]@{
            Ours               = { Set-RdbRecord T -All -Set @{ Bytes = { $_.Bytes + 1 } } -Database work }, { (Measure-RdbRecord T -Property Bytes -Sum -Database work).Sum }
            '`sqlite3`#wal'    = { Invoke-Sqlite work.sqlite 'update t set Bytes = Bytes + 1' wal }, $sum
            '`sqlite3`#delete' = { Invoke-Sqlite work.sqlite 'update t set Bytes = Bytes + 1' delete }, $sum
        }))
