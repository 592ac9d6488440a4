$null = (Import-DuckDb work.duckdb), (Import-LiteDb work.litedb)
$db, $sqlite, $duck, $lite = (Open-RdbDatabase base), $sql::Sqlite('base.sqlite'), $sql::DuckDb('work.duckdb'), [PSRecordDb.Bench.LitePeer]::new('work.litedb')
$scans = Measure-Side -Rounds 9 ([ordered]@{
        Ours   = { $sum = 0; foreach ($record in Get-RdbRecord T { $_.Dept -eq 'it' -and $_.Salary -gt 149000 }) { $sum += $record.Id }; $sum }
        'SQLite, open' = { $sqlite.Run("select * from t where Dept = 'it' and Salary > 149000") }
        DuckDB = { $duck.Run("select * from t where Dept collate nocase = 'it' and Salary > 149000") }
        LiteDB = { $lite.SumIds("Dept = 'it' and Salary > 149000") }
    })
Write-Row 'Scan for `Dept -eq ''it'' -and Salary -gt 149000`' $scans -Target 0.5
$db, $sqlite, $duck, $lite | ForEach-Object Dispose

$found = { Invoke-Sqlite work.sqlite "select sum(Id) from t where Mail like 'ebaker77%'" }
Write-Row '`New-RdbIndex` on `Mail`' -Target 1.0 (Measure-Side -Before { Copy-Base } ([ordered]@{
            Ours               = { New-RdbIndex T Mail -Database work }, { (Get-RdbRecord T { $_.Mail -like 'ebaker77*' } -Database work | Measure-Object Id -Sum).Sum }
            '`sqlite3`#wal'    = { Invoke-Sqlite work.sqlite 'create index m on t (Mail)' wal }, $found
            '`sqlite3`#delete' = { Invoke-Sqlite work.sqlite 'create index m on t (Mail)' delete }, $found
        }))

$data::WriteStaff('changed.csv', $rows, $true, 1)
Write-Row '`Sync-RdbRecord`, 1% changed, random order' -Target 2 (Measure-Side -Before { Clear-Work; Copy-Item base work -Recurse; sync } ([ordered]@{
            Ours                          = { $result = Sync-RdbRecord T -Path changed.csv -Database work; $result.Changed * 100; if ($result.Added) { throw 'Rows were added.' } }
            '`Import-RdbCsv` of the file' = { (Import-RdbCsv changed.csv T -Database work2 -PrimaryKey Id).Added }
        }))

Clear-Work
Copy-Item base work -Recurse
Get-RdbRecord T -Database base -First 10 | Add-RdbRecord T -Database work2 -Create -PrimaryKey Id
function Edit-Column([string]$Database) {
    Add-RdbColumn T Extra int -Default 1 -Database $Database
    Set-RdbColumn T Extra -NewName Other -Database $Database
    Remove-RdbColumn T Other -Database $Database
}
sync
Write-Row 'Add, rename and remove a column' (Measure-Side -Rounds 31 ([ordered]@{ Ours = { Edit-Column work }; 'The same on ten records' = { Edit-Column work2 } }))
