$sides = Get-ImportSide { Import-RdbCsv staff.csv T -Database work -PrimaryKey Id } staff.csv
$sides.DuckDB = { Import-DuckDb work.duckdb }
$sides.LiteDB = { Import-LiteDb work.litedb }, { $peer = [PSRecordDb.Bench.LitePeer]::new('work.litedb'); $peer.SumIds('_id > 0'); $peer.Dispose() }
Write-Row '`Import-RdbCsv`, types inferred, with a key' -Target 0.67 (Measure-Side $sides -Rounds 3 -Before { Clear-Work })

$data::WriteStaff('shuffled.csv', $rows, $true, 0)
$sides = Get-ImportSide { Import-RdbCsv shuffled.csv T -Database work -PrimaryKey Id } shuffled.csv
Write-Row 'The same, in random key order' (Measure-Side $sides -Rounds 3 -Before { Clear-Work })

$data::WriteWide('wide.csv', 200000, 50)
$wide = "Id integer primary key, $((1..49).ForEach({ "C$_ $($_ % 2 ? 'integer' : 'text')" }) -join ', ')"
$sides = Get-ImportSide { Import-RdbCsv wide.csv T -Database work -PrimaryKey Id } wide.csv $wide
Write-Row 'The same, 50 columns and 200,000 rows' (Measure-Side $sides -Rounds 3 -Before { Clear-Work })

Clear-Work
$null = (Import-DuckDb work.duckdb), (Import-LiteDb work.litedb)
Write-Row 'Size on disk' -Unit MB -Target 1.5 ([ordered]@{ Ours = Get-Size base; SQLite = Get-Size base.sqlite; DuckDB = Get-Size work.duckdb; LiteDB = Get-Size work.litedb })
