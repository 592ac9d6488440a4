# One record at a time, in a script's loop.
$db, $peer = (Open-RdbDatabase base), $sql::Sqlite('base.sqlite')
$reads = (Get-RdbTable T).PageReads
if ((Get-RdbRecord T -Key 654321).Id -ne 654321) { throw 'The lookup found another record.' }
$reads = (Get-RdbTable T).PageReads - $reads
Write-Row "``Get-RdbRecord -Key``, database open ($reads pages read)" -Unit µs -Scale (1000 / 20000) -Target 4 (Measure-Side -Rounds 9 ([ordered]@{
            Ours                         = { $sum = 0L; foreach ($i in 1..20000) { $sum += (Get-RdbRecord T -Key ($i * 7919 % $rows + 1)).Id }; $sum }
            'A cmdlet that does nothing' = { foreach ($i in 1..20000) { $null = Get-Nothing T -Key ($i * 7919 % $rows + 1) } }
            'SQLite, open'               = { $sum = 0L; foreach ($i in 1..20000) { $sum += $peer.Run("select * from t where Id = $($i * 7919 % $rows + 1)") }; $sum }
        }))
$db, $peer | ForEach-Object Dispose

Write-Row 'The same, given a path' -Unit µs -Scale (1000 / 2000) (Measure-Side ([ordered]@{
            Ours                        = { $sum = 0; foreach ($i in 1..2000) { $sum += (Get-RdbRecord T -Key ($i * 499) -Database base).Id }; $sum }
            'SQLite, opened every time' = { $sum = 0; foreach ($i in 1..2000) { $peer = $sql::Sqlite('base.sqlite'); $sum += $peer.Run("select * from t where Id = $($i * 499)"); $peer.Dispose() }; $sum }
        }))

Copy-Base
$script:id = $rows
$row = @{ Id = 0; Name = 'Ada Aas'; Dept = 'IT'; Mail = 'aaas@example.org'; Salary = 50000.25d; Hired = [datetime]'2025-04-25'; Active = $true; Bytes = 1GB }
$values = "'Ada Aas', 'IT', 'aaas@example.org', 50000.25, '2025-04-25', 'True', 1073741824"
[IO.File]::WriteAllBytes('work.bare', [byte[]]::new(4096 * 2000))
sync
$db, $peer = (Open-RdbDatabase work), $sql::Sqlite('work.sqlite')
Write-Row '`Add-RdbRecord` of one record, database open' -Unit µs -Scale (1000 / 2000) -Target 1.25 (Measure-Side -Rounds 9 ([ordered]@{
            Ours                         = { foreach ($i in 1..2000) { $row.Id = ++$script:id; Add-RdbRecord T $row } }
            'SQLite, open'                = { foreach ($i in 1..2000) { $null = $peer.Run("insert into t values ($((++$script:id)), $values)") } }
            'A bare 4 KB write and sync' = { [PSRecordDb.Bench.BareDisk]::WriteAndSync('work.bare', 2000) }
        }))
$db, $peer | ForEach-Object Dispose

Write-Row 'The same, given a path' -Unit µs -Scale (1000 / 300) (Measure-Side ([ordered]@{
            Ours                        = { foreach ($i in 1..300) { $row.Id = ++$script:id; Add-RdbRecord T $row -Database work } }
            'SQLite, opened every time' = { foreach ($i in 1..300) { $peer = $sql::Sqlite('work.sqlite'); $null = $peer.Run("insert into t values ($((++$script:id)), $values)"); $peer.Dispose() } }
        }))
