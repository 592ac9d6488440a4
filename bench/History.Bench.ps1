# Thirty nights that each change another hundredth of the rows, on a table with history and on one without.
$null = Import-RdbCsv staff.csv T -Database work -PrimaryKey Id
Copy-Item work work-plain -Recurse
$own = Get-Size work
Enable-RdbHistory T -Database work
$times = @{ work = @(); 'work-plain' = @() }
foreach ($night in 1..30) {
    # Only every fifth night is a whole sync, and timed. The others make the same kind of change more quickly.
    if ($night % 5 -ne 0) {
        $times.Keys | ForEach-Object { Set-RdbRecord T { $_.Id % 100 -eq $night } -Set @{ Salary = { $_.Salary + 1 } } -Database $_ }
        continue
    }
    $data::WriteStaff('work.csv', $rows, $false, $night)
    sync
    foreach ($folder in 'work', 'work-plain') {
        [GC]::Collect()
        $clock = [Diagnostics.Stopwatch]::StartNew()
        $changed = (Sync-RdbRecord T work.csv -Database $folder).Changed
        $times[$folder] += $clock.Elapsed.TotalMilliseconds
        if ($changed -ne $rows / 100) { throw "Night $night changed $changed rows." }
    }
}
if ((Get-RdbCommit -Database work | Measure-Object Changed -Sum).Sum -ne 30 * $rows / 100) { throw 'The history is incomplete.' }
Write-Row 'Sync with 1% changed, with history' -Target 1.5 ([ordered]@{ Ours = Get-Median $times.work; 'Without history' = Get-Median $times.'work-plain' })
Write-Row 'The table and thirty such nights' -Unit MB -Target 2 ([ordered]@{ Ours = Get-Size work; 'The table alone' = $own })
Write-Row 'Sum as of the first night' (Measure-Side -Rounds 3 ([ordered]@{
            Ours               = { (Measure-RdbRecord T -Property Id -Sum -AsOf 1 -Database work).Sum }
            'The present table' = { (Measure-RdbRecord T -Property Id -Sum -Database work).Sum }
        }))
