Write-Row '`Import-RdbCsv`, types inferred, with a key' -Target 0.67 (Measure-Side -Before { Clear-Work } ([ordered]@{
            Ours                = { (Import-RdbCsv staff.csv T -Database work -PrimaryKey Id).Added }
            '`sqlite3 .import`' = { Import-Sqlite staff.csv work.sqlite }
            DuckDB              = { Import-DuckDb work.duckdb }
            LiteDB              = { Import-LiteDb work.litedb }
        }))

$data::WriteStaff('shuffled.csv', $rows, $true, $false)
Write-Row 'The same, in random key order' (Measure-Side -Before { Clear-Work } ([ordered]@{
            Ours                = { (Import-RdbCsv shuffled.csv T -Database work -PrimaryKey Id).Added }
            '`sqlite3 .import`' = { Import-Sqlite shuffled.csv work.sqlite }
        }))

$data::WriteWide('wide.csv', 200000, 50)
$wide = "Id integer primary key, $((1..49).ForEach({ "C$_ $($_ % 2 ? 'integer' : 'text')" }) -join ', ')"
Write-Row 'The same, 50 columns and 200,000 rows' (Measure-Side -Before { Clear-Work } ([ordered]@{
            Ours                = { (Import-RdbCsv wide.csv T -Database work -PrimaryKey Id).Added }
            '`sqlite3 .import`' = { Import-Sqlite wide.csv work.sqlite $wide }
        }))

Clear-Work
$null = (Import-DuckDb work.duckdb), (Import-LiteDb work.litedb)
Write-Row 'Size on disk' -Unit MB -Target 1.5 ([ordered]@{ Ours = Get-Size base; SQLite = Get-Size base.sqlite; DuckDB = Get-Size work.duckdb; LiteDB = Get-Size work.litedb })
