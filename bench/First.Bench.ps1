# The first command of a new process, as in a scheduled task.
$data::WriteStaff('small.csv', 50000, $false, 0)
foreach ($case in @{ Csv = 'small.csv'; Work = 'First command of a new process: import 50,000 rows'; Target = 1.25; Rounds = 11 }, @{ Csv = 'staff.csv'; Work = 'The same, a million rows'; Target = 0.4; Rounds = 5 }) {
    $sides = Get-ImportSide { (Invoke-NewProcess "Import-RdbCsv $($case.Csv) T -Database work -PrimaryKey Id")[0] } $case.Csv
    Write-Row $case.Work -Target $case.Target (Measure-Side $sides -SelfTimed -Rounds $case.Rounds -Before { Clear-Work })
}

Write-Row 'The same, a plain scan' -Target 0.5 (Measure-Side -SelfTimed -Rounds 11 ([ordered]@{
            Ours        = {
                $time, $null, $ids = Invoke-NewProcess 'Get-RdbRecord T { $_.Dept -eq ''it'' -and $_.Salary -gt 149000 } -Database base; $clock.Stop(); $output = $output.Id'
                $time, "$ids"
            }
            '`sqlite3`' = { "$((Invoke-Sqlite base.sqlite "select * from t where Dept = 'it' and Salary > 149000") -replace '\|.*')" }
        }))

$shell = Get-PowerShellCommand
Write-Row 'A new `pwsh`: import the module, fetch one key' -Target 1.5 (Measure-Side -Rounds 11 ([ordered]@{
            Ours                         = { Invoke-Program @shell -Command "Import-Module '$module'; (Get-RdbRecord T -Key 654321 -Database base).Id" }
            'A `pwsh` that does nothing' = { Invoke-Program @shell -Command '654321' }
        }))
